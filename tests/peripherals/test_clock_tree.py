"""Oscillators, generators and the limits on the CPU's clock."""

import pytest

from emgrig.errors import ChipError, InputError


def allow_48_mhz(bench):
    bench.put("NVMCTRL.CTRLB", RWS=2, MANW=1)
    bench.set("PM.PLCFG", PLSEL=2)


def start_crystal(bench):
    bench.put("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=1, EN32K=1)
    bench.advance("63 ms")


def test_power_on(bench):
    assert (bench.host.cpu_hz, bench.host.flash_timing, bench.host.deep_sleep) == (
        4_000_000,
        (0, 0, True),
        False,
    )


@pytest.mark.parametrize(
    ("fields", "hz"),
    [({"DIV": 0}, 4e6), ({"DIV": 5}, 8e5), ({"DIV": 0, "DIVSEL": 1}, 2e6), ({"DIV": 3, "DIVSEL": 1}, 25e4)],
)
def test_generator_and_cpu_dividers(bench, fields, hz):
    bench.put("GCLK.GENCTRL0", SRC=6, GENEN=1, **fields)
    bench.put("MCLK.CPUDIV", 2)
    assert bench.host.cpu_hz == bench.chip.cpu_hz == hz / 2


def test_crystal_takes_its_start_up_time(bench):
    bench.put("OSC32KCTRL.INTENSET", XOSC32KRDY=1)
    bench.put("OSC32KCTRL.XOSC32K", ENABLE=1, XTALEN=1, EN32K=1, STARTUP=1)
    bench.advance("124 ms")
    assert (bench.get("OSC32KCTRL.STATUS"), bench.host.irqs) == (0, set())
    bench.advance("2 ms")
    assert (bench.get("OSC32KCTRL.STATUS"), bench.host.irqs) == (1, {0})


def test_the_shared_line_stays_high_until_all_its_sources_are_quiet(bench):
    bench.put("MCLK.INTENSET", CKRDY=1)
    bench.put("PM.INTENSET", PLRDY=1)
    allow_48_mhz(bench)
    bench.advance("70 us")
    bench.put("MCLK.INTFLAG", CKRDY=1)
    assert bench.host.irqs == {0}
    bench.put("PM.INTFLAG", PLRDY=1)
    assert not bench.host.irqs


def test_dfll_locks_to_its_reference(bench):
    allow_48_mhz(bench)
    start_crystal(bench)
    bench.put("OSCCTRL.DFLLMUL", MUL=1464)
    bench.set("OSCCTRL.DFLLCTRL", ENABLE=1, MODE=1)
    assert "channel 0, is off" in bench.explain("OSCCTRL.STATUS")
    bench.put("GCLK.GENCTRL2", SRC=5, GENEN=1)
    bench.put("GCLK.PCHCTRL0", GEN=2, CHEN=1)
    assert not bench.get("OSCCTRL.STATUS", "DFLLLCKF")
    bench.advance("1 ms")
    assert bench.get("OSCCTRL.STATUS", "DFLLLCKF")
    bench.put("GCLK.GENCTRL0", SRC=7, GENEN=1)
    bench.chip.set_clock_error(0.05)
    assert bench.host.cpu_hz == 1464 * 32768


@pytest.mark.parametrize("calibrated", [True, False])
def test_dfll_in_open_loop_needs_its_calibration(bench, calibrated):
    allow_48_mhz(bench)
    bench.put("OSCCTRL.DFLLVAL", COARSE=bench.load(0x806020) >> 26 if calibrated else 0, FINE=512)
    bench.put("OSCCTRL.DFLLCTRL", ENABLE=1)
    bench.put("GCLK.GENCTRL0", SRC=7, GENEN=1)
    assert bench.host.cpu_hz == 48_000_000
    assert any("COARSE" in text for text in bench.warnings) != calibrated
    bench.chip.set_clock_error(0.1)
    assert bench.host.cpu_hz == 52_800_000


def test_dpll_multiplies_the_crystal(bench):
    allow_48_mhz(bench)
    bench.put("OSCCTRL.DPLLRATIO", LDR=2928, LDRFRAC=11)
    bench.put("OSCCTRL.DPLLCTRLA", ENABLE=1)
    assert "reference" in bench.explain("OSCCTRL.DPLLSTATUS")
    start_crystal(bench)
    assert bench.get("OSCCTRL.DPLLSTATUS") == 3
    bench.put("GCLK.GENCTRL0", SRC=8, GENEN=1, DIV=2)
    assert bench.host.cpu_hz == 48_000_000
    with pytest.raises(ChipError, match="96 MHz, and the chip's limit"):
        bench.put("GCLK.GENCTRL0", SRC=8, GENEN=1)


def test_the_cpu_waits_for_a_source_that_is_still_starting(bench):
    bench.put("OSC32KCTRL.XOSC32K", ENABLE=1, EN32K=1)
    bench.put("GCLK.GENCTRL0", SRC=5, GENEN=1)
    assert bench.host.cpu_hz == 0
    bench.advance("63 ms")
    assert bench.host.cpu_hz == 32768


def test_losing_the_cpu_clock(bench):
    with pytest.raises(ChipError, match=r"lost its clock.*OSC16M"):
        bench.put("OSCCTRL.OSC16MCTRL", 0)


def test_more_than_12_mhz_at_level_0(bench):
    bench.put("NVMCTRL.CTRLB", RWS=1)
    bench.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=2)
    with pytest.raises(ChipError, match=r"16 MHz at performance level 0.*PLSEL"):
        bench.put("OSCCTRL.OSC16MCTRL", ENABLE=1, FSEL=3)


@pytest.mark.parametrize(("division", "needed"), [(1, 2), (2, 0)])
def test_wait_states_cannot_be_lowered_under_the_clock(bench, division, needed):
    allow_48_mhz(bench)
    bench.put("OSCCTRL.DFLLCTRL", ENABLE=1)
    bench.put("GCLK.GENCTRL0", SRC=7, GENEN=1, DIV=division)
    bench.put("NVMCTRL.CTRLB", RWS=needed)
    if needed:
        with pytest.raises(ChipError, match=r"RWS is 1, and 48 MHz .* needs 2"):
            bench.put("NVMCTRL.CTRLB", RWS=1)
    else:
        with pytest.raises(ChipError, match="24 MHz at performance level 0"):
            bench.put("PM.PLCFG", PLSEL=0)


@pytest.mark.parametrize(
    ("fields", "timing"),
    [
        ({}, (3, 0, True)),
        ({"READMODE": 1}, (4, 0, True)),
        ({"READMODE": 2}, (3, 3, True)),
        ({"CACHEDIS": 1}, (3, 0, False)),
    ],
)
def test_flash_timing(bench, fields, timing):
    bench.put("NVMCTRL.CTRLB", RWS=3, **fields)
    assert bench.host.flash_timing == timing


def test_a_locked_channel_survives_writes_and_a_software_reset(bench):
    bench.put("GCLK.GENCTRL3", SRC=3, GENEN=1)
    bench.put("GCLK.PCHCTRL30", GEN=3, CHEN=1, WRTLOCK=1)
    bench.put("GCLK.PCHCTRL27", GEN=3, CHEN=1)
    bench.put("GCLK.PCHCTRL30", 0)
    bench.put("GCLK.CTRLA", SWRST=1)
    assert [bench.get(f"GCLK.{name}") for name in ("GENCTRL3", "PCHCTRL30", "PCHCTRL27")] == [0x103, 0xC3, 0]


@pytest.mark.parametrize("error", [-1, 5, float("nan")])
def test_absurd_clock_error(bench, error):
    with pytest.raises(InputError, match=r"0.02 is 2 %"):
        bench.chip.set_clock_error(error)
