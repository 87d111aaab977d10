"""What C serves for the peripherals leaves everything as the Python models would have."""

import gc
import random
import weakref

import numpy as np
import pytest

from emgrig import Board, read_recording
from emgrig.chip.dma_stream import DacStream
from emgrig.chip.shortcuts import VALUE, Fields, UsualCase
from emgrig.core._native import Timeline
from support.named_registers import build_with_registers

# PACE 0 is the DAC's own, 1 a timer's trigger, 2 and 3 its event by either path, and 4 its event and trigger.
# 5 is as 4, but past the buffer, as in Microchip's example.
STREAMING = """
#define DESCRIPTOR ((volatile unsigned *)0x30000000)
volatile unsigned short codes[64];
unsigned seen, blocks;
void DMAC_Handler(void) { $DMAC.CHINTFLAG = 7; blocks++; }
void SysTick_Handler(void) { seen = seen * 31 + (LOOK); }
int main(void) {
    for (int n = 0; n < 64; n++) codes[n] = 61 * n + 5;
    $GCLK.PCHCTRL32 = $GCLK.PCHCTRL27 = $GCLK.PCHCTRL25 = $GCLK.PCHCTRL5 = 0x40;
    $PORT.PMUX0_1 = $PORT.PINCFG0_2 = 1;
    $DAC.CTRLB = 2; $DAC.EVCTRL = PACE >= 2; $DAC.DACCTRL0 = 0xA | REFRESH << 8; $DAC.CTRLA = 2;
    while (!($DAC.STATUS & 1)) {}
    DESCRIPTOR[0] = BEATS << 16 | 0x501 | ACTION << 3;
    DESCRIPTOR[1] = (unsigned)(codes + BEATS);
    DESCRIPTOR[2] = (unsigned)(PACE >= 2 && PACE < 5 ? &$DAC.DATABUF0 : &$DAC.DATA0);
    DESCRIPTOR[3] = REPEATS * 0x30000000;
    $DMAC.BASEADDR = 0x30000000; $DMAC.WRBADDR = 0x30000100; $DMAC.CTRL = 0xF02;
    $DMAC.CHCTRLB = 2 << 22 | (PACE == 1 || PACE >= 4 ? 22 : 38) << 8;
    $DMAC.CHINTENSET = 2; $DMAC.CHCTRLA = 2;
    $EVSYS.USER35 = PACE >= 2; $EVSYS.CHANNEL0 = PACE == 3 ? 1 << 10 | 53 : PACE >= 2 ? 2 << 8 | 53 : 0;
    $TC0.EVCTRL = (PACE >= 2) << 8; $TC0.WAVE = 1; $TC0.CC0 = TICKS; $TC0.CTRLA = PACE ? 2 : 0;
    ISER = 1 << 5;
    *(volatile int *)0xE000E014 = DISTURBANCE; *(volatile int *)0xE000E010 = 7;
    for (volatile unsigned n = 0;; n++) { MAIN; }
}
"""
LOOKS = "0", "$DMAC.ACTIVE", "$DAC.INTFLAG", "$DAC.STATUS", "$TC0.INTFLAG", "($TC0.CC0 ^= 1)", "$DAC.SYNCBUSY"
MAINS = "WFI", "codes[n % 64] = n", "seen += DESCRIPTOR[0x40]", "if (n == 9000) $DMAC.CHCTRLA = 0"


def both_ways(monkeypatch, firmware, use, **options):
    outcomes = []
    for interpret in "10":
        monkeypatch.setenv("EMGRIG_INTERPRET", interpret)
        with Board(firmware, **options) as board:
            run = use(board)
            logs = run.dac.times, run.dac.codes, run.adc.times, run.adc.results, run.adc.overrun_times
            memories = board.read(0x20000000, 0x400), board.read(0x30000100, 16)
            findings = [(each.id, round(each.time_s, 5)) for each in run.findings]
            outcomes.append(([np.asarray(log).tolist() for log in logs], memories, findings, run.core_cycles))
    assert outcomes[0] == outcomes[1]
    return run


@pytest.mark.parametrize("seed", range(42))
def test_a_stream_to_the_dac(monkeypatch, seed):
    chance, begun, begin = random.Random(seed), [], DacStream._begin
    monkeypatch.setattr(DacStream, "_begin", lambda *both: begun.append(begin(*both)) or begun[-1])
    settings = {
        "PACE": seed % 6, "BEATS": chance.choice([7, 33, 64]), "ACTION": chance.randrange(2),
        "REPEATS": int(chance.random() < 0.9), "REFRESH": chance.choice([0, 2]),
        "TICKS": chance.randrange(30, 90), "DISTURBANCE": chance.randrange(900, 20000),
    }  # fmt: skip
    source = STREAMING.replace("LOOK", chance.choice(LOOKS)).replace("MAIN", chance.choice(MAINS))
    firmware = build_with_registers(source, *(f"-D{name}={value}" for name, value in settings.items()))
    error = chance.choice([0, 0.0123])

    def use(board):
        board.set_clock_error(error)
        return [board.run(ms / 1e3) for ms in (1.234, 7, 31.7)][-1]

    assert len(both_ways(monkeypatch, firmware, use).dac.times) >= settings["BEATS"]
    assert any(begun)


@pytest.mark.parametrize("by", ["time", "conversion"])
@pytest.mark.parametrize("application", ["gate", "gesture"])
def test_an_application_with_faults_injected(monkeypatch, application, by):
    def use(board):
        board.feed(read_recording("fatigue"), by=by)
        for disturb in (lambda: board.stick_adc("high"), board.reset, lambda: board.set_clock_error(0.01)):
            board.run("150 ms")
            disturb()
        board.feed(read_recording("bursts"), by=by)
        return board.run("150 ms")

    assert len(both_ways(monkeypatch, application, use).adc.times) > 100


@pytest.mark.parametrize("engine", ["builtin", "qemu"])
def test_a_loop_that_copies_a_pin_misses_no_edge(engine):
    firmware = build_with_registers("""int main(void) {
        $PORT.PINCFG0_2 = 2; $PORT.DIRSET0 = 0x30;
        for (;;) { if ($PORT.IN0 & 4) $PORT.OUTSET0 = 16; else $PORT.OUTCLR0 = 16; $PORT.OUTCLR0 = 32; }
    }""")
    with Board(firmware, engine) as board:
        for level in (True, False) * 5:
            board.run("1 ms")
            board.drive_pin("PA02", level)
        pin = board.run("1 ms").pins["PA04"]
    assert pin.values.tolist() == [0, 1] * 5 + [0]
    assert pin.times[1:] == pytest.approx(np.arange(1, 11) / 1e3, abs=15e-6)  # A lap and a half.


def test_a_write_is_dropped_only_if_it_is_as_idle_as_the_last():
    firmware = build_with_registers("""volatile int pins[] = {16, 16, 48, 48};
        int main(void) { $PORT.DIRSET0 = 48; for (int n = 0; n < 4; n++) $PORT.OUTSET0 = pins[n]; }""")
    with Board(firmware) as board:
        assert board.run("1 ms").pins["PA05"].values.tolist() == [0, 1]


class Owner:
    __slots__ = ("__weakref__", "shortcut", "total")


def test_a_shortcut_leaves_other_cases_to_the_method_and_is_collected():
    owner = Owner()
    owner.total, own = 1, Fields(owner)
    usual = UsualCase([VALUE <= 9], [own.total.becomes(own.total + VALUE)], own.total >> 1)
    owner.shortcut = usual.or_else(lambda value: -value, Timeline())
    assert [owner.shortcut(9), owner.shortcut(10), owner.total] == [5, -10, 10]
    with pytest.raises(AttributeError, match="__slots__"):
        UsualCase([own.other], []).or_else(print, Timeline())
    alive = weakref.ref(owner)
    del owner, own, usual
    gc.collect()
    assert alive() is None
