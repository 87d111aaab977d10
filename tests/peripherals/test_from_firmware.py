"""Small programs that use the peripherals through interrupts, sleep and DMA, or get them wrong."""

import numpy as np
import pytest

from emgrig import Board
from emgrig.checks.soundness import lapses
from emgrig.run.record import FirmwareFault
from emgrig.signals.pin import PinSignal
from support.engines import ENGINES
from support.named_registers import build_with_registers as build
from support.registers import register_map

PYTHON_ENGINES = ["builtin", "qemu"]


def ramp(count):
    return PinSignal(np.round(np.arange(count) * 3_300_000 / 4096).astype(np.int32), 1000.0)


SAMPLER = """
void TC0_Handler(void) { $TC0.INTFLAG = 1; $ADC.SWTRIG = 2; }
void ADC_Handler(void) { $DAC.DATA1 = $ADC.RESULT; }
void SERCOM3_Handler(void) { $SERCOM3.DATA = $SERCOM3.DATA ^ 0x20; }
int main(void) {
    $SERCOM3.CTRLA = 1;
    while ($SERCOM3.CTRLA & 1 || $SERCOM3.SYNCBUSY) {}
    $GCLK.PCHCTRL21 = $GCLK.PCHCTRL27 = $GCLK.PCHCTRL30 = $GCLK.PCHCTRL32 = 0x40;
    $SERCOM3.CTRLA = 0x40100004; $SERCOM3.BAUD = 62915; $SERCOM3.CTRLB = 0x30000; $SERCOM3.INTENSET = 4;
    $SERCOM3.CTRLA |= 2;
    $DAC.CTRLB = 2; $DAC.DACCTRL1 = 0x20A; $DAC.CTRLA = 2;
    while (!($DAC.STATUS & 2)) {}
    $ADC.REFCTRL = 5; $ADC.INPUTCTRL = 0x1806; $ADC.INTENSET = 1; $ADC.CTRLA = 2;
    $TC0.WAVE = 1; $TC0.CC0 = 3999; $TC0.INTENSET = 1;
    while ($ADC.SYNCBUSY || $TC0.SYNCBUSY) {}
    $TC0.CTRLA = 2;
    ISER = 1 << 11 | 1 << 17 | 1 << 22;
}
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_interrupts_and_a_sercom_reset_before_its_clock_is_on(engine):
    with Board(build(SAMPLER), engine=engine) as board:
        board.feed(ramp(100), by="conversion")
        board.send("echo")
        run = board.run("20.9 ms")
        assert board.uart_since(0) == b"ECHO"
    assert list(run.dac.codes) == list(range(20))
    assert np.diff(run.dac.times)[6:] == pytest.approx(1e-3, abs=2e-6)
    assert {each.id for each in run.findings} == {
        "pin-not-multiplexed",
        "adc-uncalibrated",
        "adc-first-result",
    }


SLEEPWALKER = """
unsigned short samples[8];
volatile unsigned blocks;
void DMAC_Handler(void) { $DMAC.CHINTFLAG = 2; blocks++; }
int main(void) {
    volatile unsigned *descriptor = (unsigned *)0x30000000;
    descriptor[0] = 8 << 16 | 0x909; descriptor[1] = (unsigned)&$ADC.RESULT;
    descriptor[2] = (unsigned)(samples + 8); descriptor[3] = 0x30000000;
    $DMAC.BASEADDR = 0x30000000; $DMAC.WRBADDR = 0x30000100; $DMAC.CTRL = 0xF02;
    $DMAC.CHCTRLB = 2 << 22 | 37 << 8; $DMAC.CHINTENSET = 2; $DMAC.CHCTRLA = 0x42;
    $GCLK.PCHCTRL27 = $GCLK.PCHCTRL30 = 0x40;
    $ADC.REFCTRL = 5; $ADC.INPUTCTRL = 0x1806; $ADC.EVCTRL = 2; $ADC.CTRLA = 0x42;
    $EVSYS.USER31 = 1; $EVSYS.CHANNEL0 = 0x4200 | 53;
    $TC0.WAVE = 1; $TC0.CC0 = 3999; $TC0.EVCTRL = 0x100; $TC0.CTRLA = 2 | %d << 6;
    ISER = 1 << 5;
    $PM.SLEEPCFG = 4;
}
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_a_timer_an_event_the_adc_and_dma_sample_with_no_cpu(engine):
    with Board(build((SLEEPWALKER % 0).replace("$PM.SLEEPCFG = 4;", "")), engine=engine) as board:
        board.feed(ramp(100), by="conversion")
        run = board.run("16.9 ms")
        assert list(np.frombuffer(board.read("samples"), "<u2")) == list(range(8, 16))
    assert run.interrupts["DMAC_Handler"].count == 2
    assert np.diff(run.adc.times) == pytest.approx([1e-3] * 15, abs=1e-9)


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
@pytest.mark.parametrize(("in_standby", "blocks", "samples"), [(1, 2, range(8, 16)), (0, 0, [0] * 8)])
def test_sampling_by_dma_in_standby(engine, in_standby, blocks, samples):
    with Board(build(SLEEPWALKER % in_standby), engine=engine) as board:
        board.feed(ramp(100), by="conversion")
        board.advance("16.9 ms")
        assert board.read_variable("blocks") == blocks
        assert list(np.frombuffer(board.read("samples"), "<u2")) == list(samples)
        run = board.run("0.3 s")
    assert [lapse.kind for lapse in lapses(run, handlers=run.interrupts)] == ["sampling-pause"] * (not blocks)


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_backup_sleep_ends_in_a_reset(engine):
    source = """
    int main(void) {
        $RTC.GP0 += 1;
        if ($RSTC.RCAUSE == 1) { $RTC.COMP0 = 1023; $RTC.INTENSET = 0x100; $RTC.CTRLA = 0x82; }
        $RTC.INTFLAG = 0x100;
        $PM.SLEEPCFG = 5;
        WFI;
        $RTC.GP0 = 99;
    }"""
    with Board(build(source), engine=engine) as board:
        board.advance("3.5 s")
        assert board.read(register_map()["RTC.GP0"][0], 4) == bytes([4, 0, 0, 0])


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_polling_sees_a_pin_and_a_flag_that_a_read_clears(engine):
    source = """
    volatile unsigned stage;
    int main(void) {
        $PORT.PINCFG0_2 = 2;
        while (!$PORT.IN0) {}
        $GCLK.PCHCTRL30 = 0x40; $ADC.CTRLA = 2; $ADC.SWTRIG = 2;
        while (!$ADC.INTFLAG) {}
        (void)$ADC.RESULT;
        stage = 1 + $ADC.INTFLAG;
    }"""
    with Board(build(source), engine=engine) as board:
        board.advance("5 ms")
        assert board.read_variable("stage") == 0
        board.drive_pin("PA02", True)
        board.advance("1 ms")
        assert board.read_variable("stage") == 1


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
@pytest.mark.parametrize(
    ("before", "mistake", "message"),
    [
        ("$PM.PLCFG = 2; $OSCCTRL.DFLLCTRL = 2;", "$GCLK.GENCTRL0 = 0x107;", "Too few flash wait states"),
        ("", "$OSCCTRL.OSC16MCTRL = 0x0E;", "16 MHz at performance level 0"),
        (
            "$GCLK.PCHCTRL30 = 0x40; $ADC.CTRLA = 2;",
            "$ADC.REFCTRL = 5;",
            "ADC.REFCTRL.REFSEL is enable-protected",
        ),
        ("$MCLK.APBCMASK = 0;", "$TC0.WAVE = 1;", "bus clock of TC0 is off"),
        ("$TC0.CTRLA = 2;", "while ($TC0.SYNCBUSY) {}", "polls TC0.SYNCBUSY.*channel 27, is off"),
        ("", "while (!($OSC32KCTRL.STATUS & 1)) {}", "no 32 kHz oscillator is starting"),
        ("", "*(volatile int *)0x43001400 = 1;", "PTC is not modelled"),
        ("", "*(volatile char *)0x8000 = 1;", "HardFault.*byte was stored to flash"),
    ],
)
def test_a_mistake_is_reported_with_its_source_line(engine, before, mistake, message):
    elf = build(f"int main(void) {{\n{before}\n{mistake}\nreturn 0; }}")
    with Board(elf, engine=engine) as board, pytest.raises(FirmwareFault, match=message) as caught:
        board.run("2 s")
    assert "main (program.c:3)" in str(caught.value)


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_fuses_in_the_image_start_the_watchdog(engine):
    source = """
    __attribute__((section(".fuses"))) const unsigned fuses[] = {0x37FE86FF, 0xFFFFFCBB};
    int main(void) { $RTC.GP0 += 1; }"""
    with Board(build(source, "-Wl,--section-start=.fuses=0x804000"), engine=engine) as board:
        board.advance("200 ms")
        assert board.read(register_map()["RTC.GP0"][0], 4) == bytes([4, 0, 0, 0])


@pytest.mark.parametrize("engine", PYTHON_ENGINES)
def test_a_run_that_ends_while_a_crystal_starts_says_so(engine):
    firmware = build("""int main(void) {
        $OSC32KCTRL.XOSC32K = 0x40E; $OSCCTRL.DPLLRATIO = 1464; $OSCCTRL.DPLLCTRLA = 2;
        while (!$OSCCTRL.DPLLSTATUS) {}
        *(volatile unsigned *)0x43001400 = 1;
    }""")
    with Board(firmware, engine=engine) as board:
        board.advance("1.5 s")
        assert "XOSC32K needs 2 s to start" in "".join(board.snapshot().notes)
        with pytest.raises(FirmwareFault, match="PTC is not modelled"):
            board.advance("1.5 s")
        assert not board.snapshot().notes
