"""A servo's pulse or a duty cycle in place of the DAC."""

import csv

import numpy as np
import pytest

from emgrig import Board, Channel, CheckError, InputError, checks
from emgrig.run.drive import read_drive
from emgrig.signals import Stretch, write_recording
from support.command import exit_status
from support.named_registers import build_with_registers

LABELS = Stretch(0, 0.4, "rest"), Stretch(0.4, 0.8, "contraction"), Stretch(0.8, 1.2, "rest")
SIGNAL = Channel("emg", np.repeat([0.0, 0.5, 0.0], 400), 1000.0, labels=LABELS)
KINDS = {
    "servo": ("1.5 ms", "$TCC0.PER = 79999", "$TCC0.CCBUF0 = on ? 8000 : 6000"),
    "servo that opens": ("1.4 to 1.6 ms", "$TCC0.PER = 79999", "$TCC0.CCBUF0 = on ? 4000 : 6000"),
    "duty": ("0 %", "$TCC0.PER = 199", "$TCC0.CCBUF0 = on ? 120 : 0"),
    "by hand": (
        "1 ms",
        "$PORT.PINCFG0_4 = 0; $PORT.DIRSET0 = 16",
        "if (ticks % 20 == 0) $PORT.OUTSET0 = 16; if (ticks % 20 == 1 + on) $PORT.OUTCLR0 = 16",
    ),
}


def hand(kind, fault=""):
    _, start, tick = KINDS[kind]
    return build_with_registers(f"""
        static int ticks;
        void SysTick_Handler(void) {{
            int on = $ADC.RESULT > 2300; $ADC.SWTRIG = 2; ticks++;
            {fault}; {tick};
        }}
        int main(void) {{
            $GCLK.PCHCTRL25 = $GCLK.PCHCTRL30 = 0x40;
            $PORT.PMUX0_2 = 4; $PORT.PMUX0_3 = 1; $PORT.PINCFG0_4 = $PORT.PINCFG0_6 = 1;
            $ADC.REFCTRL = 5; $ADC.INPUTCTRL = 0x1806; $ADC.CTRLA = 2;
            $TCC0.WAVE = 2; {start}; $TCC0.CTRLA = 2;
            *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7;
        }}""")


def run_of(kind, fault="", engine="builtin"):
    with Board(hand(kind, fault), engine) as board:
        board.feed(SIGNAL, gain=1)
        return checks.on_drive_pin(board.run("1.201 s"), "PA04", KINDS[kind][0])


@pytest.mark.parametrize("engine", ["builtin", "qemu"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_drive_follows(kind, engine):
    assert checks.drive_follows_labels(run_of(kind, engine=engine), LABELS, settling="50 ms") == 100


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "fault",
    [
        "on = 0",
        "on = 1",
        "if (ticks == 900) $PORT.PINCFG0_4 = 0, $PORT.DIRCLR0 = 16",
        "$PORT.PINCFG0_4 = 0; $PORT.DIRCLR0 = 16",
    ],
)
def test_a_stuck_or_released_drive_fails(kind, fault):
    with pytest.raises(CheckError):
        checks.drive_follows_labels(run_of(kind, fault), LABELS, settling="50 ms")


def test_a_servo_without_pulses_is_not_at_rest():
    run = run_of("servo", "if (ticks == 910) $TCC0.CTRLBSET = 2 << 5")
    with pytest.raises(CheckError, match=r"0\.9"):
        checks.drive_is_off(run, LABELS, "rest", settling="50 ms")


def test_the_pulses_are_measured():
    pulses = run_of("servo").pulses["PA04"]
    at = np.searchsorted(pulses.times, [0.2, 0.6]) - 1
    assert pulses.width_s[at] == pytest.approx([1.5e-3, 2e-3])
    assert pulses.period_s[at] == pytest.approx(20e-3)
    assert pulses.duty[at] == pytest.approx([0.075, 0.1])


def test_a_check_of_the_dac_points_to_the_pin():
    with Board(hand("duty")) as board, pytest.raises(CheckError, match="It has pulses on PA04"):
        board.feed(SIGNAL, gain=1)
        checks.drive_follows_labels(board.run("1.201 s"), LABELS)


def test_the_commands_score_and_plot_it(tmp_path):
    write_recording(recording := tmp_path / "emg.csv", SIGNAL)
    line = recording, "--gain", 1, "--drive", "PA04=1.5ms", "--out", tmp_path
    assert exit_status("run", hand("servo"), *line) == 0
    assert ",0.1,0.002\n" in (tmp_path / "pwm-PA04.csv").read_text()
    assert exit_status("sweep", f"{hand('servo')},{hand('servo', 'on = 0')}", *line, "--jobs", 1) == 0
    rows = csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines())
    assert [row["accuracy_percent"] for row in rows] == ["100.00", "66.67"]


@pytest.mark.parametrize("idle", ["1.5", "2 ms to 1 ms", "101 %", "1 ms to 5 %", "1 s", "1.5 V"])
def test_an_impossible_idle_value_is_refused(idle):
    with pytest.raises(InputError, match="cannot idle"):
        read_drive("PA04", idle)
