"""Register-level behaviour that the Python and the C# models of the chip must both have."""

import numpy as np
import pytest

from emgrig import Board
from emgrig.chip.parts import RWWEE
from support.engines import ENGINES
from support.programs import build_c
from support.registers import OnBoard

MID = 1_650_000


@pytest.fixture(scope="module")
def firmware():
    return build_c("void store_word(volatile unsigned *address, unsigned word) { *address = word; }")


@pytest.fixture(params=ENGINES)
def chip(request, firmware):
    with Board(firmware, engine=request.param) as board:
        board.advance("1 ms")
        yield OnBoard(board)


def test_state_after_power_on(chip):
    expected = {
        "RSTC.RCAUSE": 1,
        "PM.SLEEPCFG": 2,
        "MCLK.CPUDIV": 1,
        "MCLK.APBCMASK": 0x7FFF,
        "OSCCTRL.OSC16MCTRL": 0x82,
        "OSCCTRL.STATUS": 0x110,
        "GCLK.GENCTRL0": 0x106,
        "NVMCTRL.CTRLB": 0x80,
        "NVMCTRL.PARAM": 0x08031000,
        "NVMCTRL.INTFLAG": 1,
        "WDT.CTRLA": 0,
        "WDT.CONFIG": 0xBB,
        "TC0.STATUS": 1,
        "DSU.DID": 0x10810219,
    }
    assert {name: chip.get(name) for name in expected} == expected


def test_a_timer_follows_the_clock_tree(chip):
    def ticks_in_a_millisecond():
        before = chip.count()
        chip.advance("990 us")
        return (chip.count() - before) % 65536

    chip.set("GCLK.GENCTRL1", SRC=6, GENEN=1)
    chip.clock("TC0", generator=1)
    chip.set("TC0.CTRLA", ENABLE=1, PRESCALER=1)
    assert ticks_in_a_millisecond() == 2000
    chip.set("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=1)
    assert ticks_in_a_millisecond() == 4000
    chip.set("GCLK.GENCTRL1", SRC=6, GENEN=1, DIVSEL=1, DIV=1)
    assert ticks_in_a_millisecond() == 1000

    chip.set("PM.PLCFG", PLSEL=2)
    chip.set("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=1, EN32K=1)
    assert not chip.get("OSC32KCTRL.STATUS", "XOSC32KRDY")
    chip.advance("63 ms")
    assert chip.get("OSC32KCTRL.STATUS", "XOSC32KRDY")
    assert chip.get("PM.INTFLAG", "PLRDY")
    chip.set("GCLK.GENCTRL2", SRC=5, GENEN=1)
    chip.set("GCLK.PCHCTRL0", GEN=2, CHEN=1)
    chip.set("OSCCTRL.DFLLMUL", MUL=1464)
    chip.set("OSCCTRL.DFLLCTRL", ENABLE=1, MODE=1)
    chip.advance("2 ms")
    assert chip.get("OSCCTRL.STATUS") & 0xD00 == 0xD00
    chip.set("GCLK.GENCTRL1", SRC=7, GENEN=1)
    assert ticks_in_a_millisecond() == pytest.approx(1464 * 32.768 / 2, abs=1)


def test_synchronisation_waits_for_the_generic_clock(chip):
    chip.put("ADC.CTRLA", ENABLE=1)
    chip.advance("1 ms")
    assert (chip.get("ADC.CTRLA"), chip.get("ADC.SYNCBUSY")) == (2, 2)
    chip.clock("ADC")
    assert chip.get("ADC.SYNCBUSY") == 0
    chip.set("ADC.WINLT", 123)
    chip.put("ADC.CTRLA", SWRST=1)
    assert (chip.get("ADC.CTRLA", "SWRST"), chip.get("ADC.SYNCBUSY", "SWRST")) == (1, 1)
    chip.advance("10 us")
    assert [chip.get(f"ADC.{name}") for name in ("CTRLA", "SYNCBUSY", "WINLT")] == [0, 0, 0]


def test_timer_flags_and_commands(chip):
    chip.clock("TC0")
    chip.set("TC0.CC1", 999)
    chip.start_timer(4000)
    flags = []
    for _ in range(5):
        chip.advance("220 us")
        flags.append(chip.get("TC0.INTFLAG"))
    assert flags == [0, 0x20, 0x20, 0x20, 0x31]
    chip.put("TC0.INTFLAG", OVF=1, MC1=1)
    assert chip.get("TC0.INTFLAG") == 0x10
    chip.set("TC0.CTRLBSET", CMD=2)
    stopped_at = chip.count()
    assert (chip.get("TC0.STATUS", "STOP"), chip.count()) == (1, stopped_at)
    chip.set("TC0.CTRLBSET", CMD=1)
    assert chip.count() == pytest.approx(40, abs=8)


def test_timer_widths(chip):
    chip.clock("TC0", "TC4")
    chip.set("TC4.CTRLA", MODE=1, PRESCALER=4)
    chip.set("TC4.COUNT8.PER", 99)
    chip.set("TC0.CTRLA", MODE=2)
    chip.put("TC4.CTRLA", MODE=1, PRESCALER=4, ENABLE=1)
    chip.put("TC0.CTRLA", MODE=2, ENABLE=1)
    chip.advance("20.2 ms")
    assert chip.count("TC0.COUNT32.COUNT") == pytest.approx(80800, abs=8)
    assert chip.count("TC4.COUNT8.COUNT") == pytest.approx(52, abs=1)
    assert (chip.get("TC0.INTFLAG", "OVF"), chip.get("TC4.INTFLAG", "OVF")) == (0, 1)
    assert chip.get("TC1.STATUS", "SLAVE")


def test_adc_codes(chip):
    microvolts = [0, 402, 403, MID, 3_298_791, 3_298_792, 3_300_000]
    chip.start_adc()
    assert chip.convert() == 2048
    chip.feed(*microvolts, 825_000)
    assert [chip.convert() for _ in microvolts] == [0, 0, 1, 2048, 4094, 4095, 4095]
    for resolution, code in (2, 256), (3, 64):
        chip.set("ADC.CTRLC", RESSEL=resolution)
        assert chip.convert() == code
    for reference, code in (0, 3379), (1, 1638), (2, 2048):
        chip.set("ADC.CTRLA", 0)
        chip.start_adc(reference=reference)
        assert chip.convert() == code


def test_adc_accumulation_and_its_time(chip):
    chip.start_adc(RESSEL=1)
    chip.feed(825_806)
    for doublings, adjustment, result in (2, 0, 4100), (2, 1, 2050), (4, 4, 1025), (6, 0, 16400):
        chip.set("ADC.AVGCTRL", SAMPLENUM=doublings, ADJRES=adjustment)
        chip.put("ADC.SWTRIG", START=1)
        chip.advance((13 << doublings) / 2e6 - 1e-6)
        assert not chip.get("ADC.INTFLAG")
        chip.advance("5 us")
        assert (chip.get("ADC.INTFLAG"), chip.get("ADC.RESULT"), chip.get("ADC.INTFLAG")) == (1, result, 0)


def test_adc_overrun_and_free_running(chip):
    chip.set("ADC.CTRLB", PRESCALER=2)
    chip.start_adc(FREERUN=1)
    chip.set("ADC.SAMPCTRL", SAMPLEN=12)
    chip.feed(0, 825_000, MID, 3_300_000)
    chip.put("ADC.SWTRIG", START=1)
    chip.advance("175 us")
    assert (chip.get("ADC.INTFLAG"), chip.get("ADC.RESULT"), chip.get("ADC.INTFLAG")) == (3, 2048, 2)
    chip.put("ADC.INTFLAG", OVERRUN=1)
    chip.advance("50 us")
    assert (chip.get("ADC.INTFLAG"), chip.get("ADC.RESULT")) == (1, 4095)


def test_a_recording_fed_by_time_starts_at_the_first_conversion(chip):
    chip.start_adc()
    chip.feed(*np.linspace(0, 3_300_000, 101).round(), by="time")
    chip.advance("7 ms")
    assert [chip.convert("25 ms") for _ in range(4)] == pytest.approx([0, 1024, 2048, 3072], abs=1)


def test_amplifier_gain(chip):
    chip.start_adc(0x181E)
    chip.feed(*[MID + 103_125] * 4, 0)
    chip.set("OPAMP.CTRLA", ENABLE=1)
    results = []
    for ladder in (2, 4, 6, 7, 7):
        chip.put(
            "OPAMP.OPAMPCTRL0", ENABLE=1, ANAOUT=1, MUXNEG=1, RES1MUX=1, RES1EN=1, RES2OUT=1, POTMUX=ladder
        )
        chip.advance("100 us")
        results.append(chip.convert())
    assert (results, chip.get("OPAMP.STATUS")) == ([2304, 2560, 3072, 3910, 186], 1)  # 0.15 V from each rail


def test_a_write_to_the_dac_clears_empty_until_the_value_moves_on(chip):
    chip.start_dac()
    seen = [chip.get("DAC.INTFLAG", "EMPTY1")]
    chip.put("DAC.DATA1", 113)
    for _ in range(2):  # 12 periods are 3 us
        chip.advance("2 us")
        seen.append(chip.get("DAC.INTFLAG", "EMPTY1"))
    chip.put("DAC.INTFLAG", EMPTY1=1)
    seen.append(chip.get("DAC.INTFLAG", "EMPTY1"))
    chip.set("DAC.DATA1", 114)
    assert [*seen, chip.get("DAC.INTFLAG", "EMPTY1")] == [1, 0, 1, 0, 1]


def test_the_bus_matrix_keeps_its_two_settings(chip):
    assert (chip.load(0x4100_8114), chip.load(0x4100_8120)) == (3, 0)
    chip.store(0x4100_8114, 4, 2)
    chip.store(0x4100_8120, 4, 1)
    assert (chip.load(0x4100_8114), chip.load(0x4100_8120)) == (2, 1)


def test_single_ended_results_of_8_and_10_bits_take_a_clock_more(chip):
    chip.start_adc()
    clocks = []
    for resolution, differential in (0, 0), (2, 0), (3, 0), (0, 1), (2, 1), (3, 1):
        chip.set("ADC.CTRLC", RESSEL=resolution, DIFFMODE=differential, FREERUN=1)
        chip.put("ADC.SWTRIG", START=1)
        chip.advance("50 us")
        clocks.append(round(np.diff(chip.board.snapshot().adc.times)[-1] * 2e6))
    assert clocks == [13, 12, 10, 13, 11, 9]


def test_turning_the_receiver_off_clears_its_errors(chip):
    chip.start_usart()
    chip.board.send(b"abc")
    chip.advance("4 ms")
    assert chip.get("SERCOM3.STATUS", "BUFOVF")
    chip.set("SERCOM3.CTRLB", TXEN=1)
    assert not chip.get("SERCOM3.STATUS")


@pytest.mark.parametrize(("source", "expected_hz"), [("DPLL", 32768 * 2929.6875 / 2), ("DFLL", 32768 * 1465)])
def test_48_mhz_from_the_crystal_whatever_the_internal_oscillators_do(chip, source, expected_hz):
    chip.board.set_clock_error(0.03)
    chip.set("NVMCTRL.CTRLB", RWS=2, MANW=1)
    chip.set("PM.PLCFG", PLSEL=2)
    chip.set("MCLK.BUPDIV", 8)
    chip.set("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=1, EN32K=1)
    if source == "DPLL":
        chip.set("OSCCTRL.DPLLRATIO", LDR=2928, LDRFRAC=11)
        chip.set("OSCCTRL.DPLLCTRLA", ENABLE=1)
    else:
        chip.set("GCLK.GENCTRL1", SRC=5, GENEN=1)
        chip.set("GCLK.PCHCTRL0", GEN=1, CHEN=1)
        chip.set("OSCCTRL.DFLLCTRL")
        chip.set("OSCCTRL.DFLLMUL", MUL=1465, FSTEP=10, CSTEP=10)
        chip.set("OSCCTRL.DFLLCTRL", ENABLE=1, MODE=1)
    locked = "DPLLLCKR" if source == "DPLL" else "DFLLLCKF"
    chip.advance("60 ms")
    assert not chip.get("OSCCTRL.STATUS", locked)
    chip.advance("5 ms")
    assert chip.get("OSCCTRL.STATUS", locked)
    chip.set("GCLK.GENCTRL0", GENEN=1, **({"SRC": 8, "DIV": 2} if source == "DPLL" else {"SRC": 7}))
    assert chip.board.snapshot().cpu_hz == pytest.approx(expected_hz, abs=1)


def test_dac(chip):
    chip.start_dac(LEFTADJ=1)
    assert chip.get("DAC.STATUS") == 2
    chip.put("DAC.DATA1", 113 << 4)
    chip.advance("5 us")
    assert not chip.get("DAC.STATUS", "EOC1")
    chip.advance("95 us")
    assert chip.get("DAC.STATUS", "EOC1")
    chip.set("DAC.DATA1", 0xFFF0)
    dac = chip.board.snapshot().dac
    assert list(dac.codes) == [113, 4095]
    assert np.diff(dac.times) == pytest.approx(100e-6, abs=1e-6)


@pytest.mark.parametrize(
    "rate", [{"baud": 62915}, {"baud": 25, "SAMPR": 1}], ids=["arithmetic", "fractional"]
)
def test_usart_sends_through_one_buffer(chip, rate):
    chip.start_usart(**rate)
    chip.advance("2 ms")
    assert chip.get("SERCOM3.INTFLAG") == 1
    chip.put("SERCOM3.DATA", ord("o"))
    chip.advance("200 us")
    chip.put("SERCOM3.DATA", ord("k"))
    flags = []
    for _ in range(4):
        chip.advance("500 us")
        flags.append(chip.get("SERCOM3.INTFLAG"))
    assert flags == [0, 1, 1, 3]
    assert chip.board.uart_since(0) == b"ok"


def test_usart_receives_into_two_buffers(chip):
    chip.board.send(b"abc")
    chip.advance("5 ms")
    chip.start_usart()
    chip.advance("900 us")
    assert not chip.get("SERCOM3.INTFLAG", "RXC")
    chip.advance("1.5 ms")
    assert (chip.get("SERCOM3.INTFLAG", "RXC"), chip.get("SERCOM3.STATUS", "BUFOVF")) == (1, 0)
    chip.advance("1 ms")
    assert chip.get("SERCOM3.STATUS", "BUFOVF")
    assert bytes([chip.get("SERCOM3.DATA"), chip.get("SERCOM3.DATA")]) == b"ab"
    assert not chip.get("SERCOM3.INTFLAG", "RXC")


def test_port(chip):
    chip.put("PORT.DIRSET0", 0xF0)
    chip.put("PORT.DIRTGL0", 0x30)
    chip.put("PORT.OUTSET0", 0x85)
    chip.store(0x6000001C, 4, 0xC0)
    chip.put("PORT.OUTCLR0", 1)
    chip.put("PORT.WRCONFIG0", PINMASK=0xC4, INEN=1, PULLEN=1, WRPINCFG=1)
    chip.put("PORT.WRCONFIG0", PINMASK=0xC0, HWSEL=1, PMUX=2, WRPMUX=1)
    names = ("DIR0", "OUT0", "OUTSET0", "IN0", "PINCFG0_6", "PMUX0_11")
    assert [chip.get(f"PORT.{name}") for name in names] == [0xC0, 0x44, 0x44, 0x44, 6, 0x22]


def test_flash_programming_only_clears_bits_and_erasing_takes_the_row(chip):
    for address, erase, write in (RWWEE + 0x140, 0x1A, 0x1C), (0x8040, 0x02, 0x04):
        assert chip.load(address) == 0xFFFFFFFF
        for word in (0x0F0F_1234, 0xFF00_FFFF):
            chip.board.call("store_word", address, word)
            assert chip.get("NVMCTRL.STATUS", "LOAD")
            chip.flash_command(write, address, wait="100 us")
            assert not chip.get("NVMCTRL.INTFLAG", "READY")
            chip.advance("3 ms")
        assert (chip.load(address), chip.load(address + 4)) == (0x0F00_1234, 0xFFFFFFFF)
        chip.flash_command(erase, address + 0x80)
        assert (chip.load(address), chip.get("NVMCTRL.INTFLAG")) == (0xFFFFFFFF, 1)
    chip.set("NVMCTRL.CTRLA", CMD=0x02, CMDEX=0x5A)
    assert chip.get("NVMCTRL.STATUS", "PROGE")


def test_watchdog_warns_then_resets_unless_cleared(chip):
    chip.put("WDT.CONFIG", PER=3)
    chip.put("WDT.EWCTRL", EWOFFSET=2)
    chip.put("WDT.CTRLA", ENABLE=1)
    for _ in range(4):
        chip.advance("20 ms")
        assert not chip.get("WDT.SYNCBUSY")
        chip.put("WDT.CLEAR", 0xA5)
        assert chip.get("WDT.SYNCBUSY", "CLEAR")
    assert not chip.get("WDT.INTFLAG")
    chip.advance("55 ms")
    assert (chip.get("WDT.INTFLAG"), chip.get("RSTC.RCAUSE")) == (1, 1)
    chip.advance("15 ms")
    assert (chip.get("WDT.CTRLA"), chip.get("RSTC.RCAUSE")) == (0, 0x20)


def test_watchdog_window(chip):
    chip.put("WDT.CONFIG", PER=2, WINDOW=2)
    chip.put("WDT.CTRLA", ENABLE=1, WEN=1)
    for wait, cause in ("46 ms", 1), ("46 ms", 1), ("10 ms", 0x20):
        chip.advance(wait)
        chip.put("WDT.CLEAR", 0xA5)
        chip.advance("7 ms")
        assert chip.get("RSTC.RCAUSE") == cause


def test_reset_causes(chip):
    chip.set("GCLK.GENCTRL3", SRC=3, GENEN=1)
    chip.board.reset()
    chip.advance("1 ms")
    assert (chip.get("RSTC.RCAUSE"), chip.get("GCLK.GENCTRL3")) == (0x10, 0)
    chip.board.cut_power()
    chip.advance("1 ms")
    assert chip.get("RSTC.RCAUSE") == 1
