"""Each channel of a recording on a pin of its own."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from emgrig import Board, Channel, CheckError, InputError, Recording, checks
from emgrig.budget import budget_of
from emgrig.signals import write_recording
from support.command import exit_status
from support.engines import ENGINES
from support.named_registers import build_with_registers
from support.robot_runs import run_robot

EXAMPLES = Path(__file__).parents[2] / "examples"
PINS = {"PA06": "flexor", "PA07": "extensor"}
VOLTS_PER_CODE = 3.3 / 4096


def sampler(second="7"):
    return build_with_registers(f"""
        static int ticks;
        static void convert(int input) {{
            $ADC.INPUTCTRL = 0x1800 | input; while ($ADC.SYNCBUSY) {{}}
            $ADC.SWTRIG = 2; while (!($ADC.INTFLAG & 1)) {{}}
            $ADC.RESULT;
        }}
        void SysTick_Handler(void) {{ ticks++; convert(6); convert({second}); }}
        int main(void) {{
            $GCLK.PCHCTRL30 = 0x40; $PORT.PMUX0_3 = 0x11; $PORT.PINCFG0_6 = $PORT.PINCFG0_7 = 1;
            $ADC.REFCTRL = 5; $ADC.CTRLA = 2; while ($ADC.SYNCBUSY) {{}}
            *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7;
        }}""")


def ramps():
    """With a gain of 1, the flexor rises by a code a millisecond, and the extensor falls by two."""
    rise = np.arange(400) * VOLTS_PER_CODE
    return Recording((Channel("extensor", -2 * rise, 1000.0), Channel("flexor", rise, 1000.0)))


@pytest.mark.parametrize("by", ["time", "conversion"])
@pytest.mark.parametrize("engine", ENGINES)
def test_each_pin_has_its_own_channel(engine, by):
    with Board(sampler(), engine) as board:
        board.feed(ramps(), gain=1, by=by, pins=PINS)
        run = board.run("300.5 ms")
    steps = np.arange(300)
    assert run.adc.results[::2].tolist() == (2048 + steps).tolist()
    assert run.adc.results[1::2].tolist() == (2048 - 2 * steps).tolist()
    assert {pin: len(times) for pin, times in run.sampled.items()} == {"PA06": 300, "PA07": 300}
    checks.sample_rate_is(run, "1 kHz")


def test_the_jitter_is_each_inputs_own():
    with Board(sampler()) as board:
        board.feed(ramps(), gain=1, pins=PINS)
        sampling = budget_of(board.run("300 ms")).figures.sampling
    assert sampling.period_s == pytest.approx(1e-3)
    assert sampling.jitter_s < 2e-6


@pytest.mark.parametrize("second", ["6", "ticks < 50 ? 7 : 6"])
@pytest.mark.parametrize("engine", ENGINES)
def test_a_channel_that_is_left_out_makes_the_run_unsound(engine, second):
    with Board(sampler(second), engine) as board:
        board.feed(ramps(), gain=1, pins=PINS)
        with pytest.raises(CheckError, match="PA07"):
            checks.run_is_sound(board.run("390 ms"))


def test_a_picked_gain_keeps_the_channels_in_proportion():
    with Board(sampler()) as board:
        board.feed(ramps(), pins=PINS)
        assert len({signal.gain for signal in board.run("1 ms").inputs.values()}) == 1


@pytest.mark.parametrize(
    ("pins", "message"),
    [
        ({"PA06": "biceps"}, "has no channel 'biceps'"),
        ({"PA15": "flexor"}, "PA15 is no analog pin"),
        ({"PA06": 0, "pa6": 1}, "each pin one channel"),
        ({"afe.1": 0}, "no input 'afe.1'"),
    ],
)
def test_a_wrong_route_is_refused(pins, message):
    with Board(sampler()) as board, pytest.raises(InputError, match=message):
        board.feed(ramps(), pins=pins)


def test_the_command_line_and_the_page(tmp_path):
    write_recording(recording := tmp_path / "two.csv", ramps())
    line = recording, "--gain", 1, "--pin", "PA06=flexor", "--pin", "PA07=0"
    assert exit_status("run", sampler(), *line, "--out", tmp_path) == 0
    page = (tmp_path / "report.html").read_text()
    assert "PA06 flexor" in page
    assert "PA07 extensor" in page
    assert exit_status("run", sampler("6"), *line) == 1


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("copy") / "examples") / "two_site"
    subprocess.run(["make", "--always-make", "-C", folder, f"PYTHON={sys.executable}"], check=True)
    return folder


@pytest.mark.parametrize("engine", ENGINES)
def test_the_two_site_example(example, tmp_path, engine):
    results = run_robot(example / "two_site.robot", tmp_path, engine)
    assert [test.message for test in results.values()] == ["", "", ""]


def test_the_example_fails_with_its_electrodes_swapped(example, tmp_path):
    swapped = shutil.copytree(example, tmp_path / "swapped")
    board = (swapped / "board.toml").read_text()
    (swapped / "board.toml").write_text(
        board.replace("PA06", "@").replace("PA07", "PA06").replace("@", "PA07")
    )
    assert [test.passed for test in run_robot(swapped / "two_site.robot", tmp_path).values()] == [
        False,
        False,
        True,
    ]
