"""Driving pins from outside, their log, and the EIC."""

import pytest

from emgrig.chip.log import RELEASED
from emgrig.errors import InputError
from support.registers import Bench

EIC_IRQ = 3


def test_outputs_are_logged_in_both_groups():
    bench = Bench("ATSAML21J18A")
    bench.set("PORT.DIRSET1", 1 << 10)
    bench.store(0x6000009C, 4, 1 << 10)
    bench.set("PORT.OUTSET1", 1 << 10)
    bench.put("PORT.DIRCLR1", 1 << 10)
    log = bench.log
    assert list(zip(log.pin_ps, log.pin_numbers, log.pin_levels, strict=True)) == [
        (0, 42, 0),
        (10**7, 42, 1),
        (2 * 10**7, 42, RELEASED),
    ]


def test_an_input_needs_its_buffer_and_the_outside_beats_the_pull(bench):
    bench.put("PORT.OUTSET0", 1 << 2)
    bench.put("PORT.PINCFG0_2", PULLEN=1)
    assert bench.get("PORT.IN0") == 0
    assert "INEN" in bench.explain("PORT.IN0")
    bench.put("PORT.PINCFG0_2", PULLEN=1, INEN=1)
    assert bench.explain("PORT.IN0") is None
    levels = []
    for level in (None, False, None):
        bench.chip.drive_pin("pa2", level)
        levels.append(bench.get("PORT.IN0"))
    assert levels == [4, 0, 4]


def test_a_pin_that_the_package_lacks(bench):
    with pytest.raises(InputError, match=r"has no pin 'PB10'. It has PA00"):
        bench.chip.drive_pin("PB10", True)


@pytest.mark.parametrize(
    ("sense", "flags"),
    [(1, [1, 0, 0, 0]), (2, [0, 0, 1, 0]), (3, [1, 0, 1, 0]), (4, [1, 1, 1, 0]), (5, [1, 0, 1, 1])],
)
def test_senses(bench, sense, flags):
    bench.put("PORT.PINCFG0_27", PMUXEN=1)
    bench.put("EIC.CONFIG1", SENSE7=sense)
    bench.put("EIC.INTENSET", 1 << 15)
    bench.put("EIC.CTRLA", ENABLE=1, CKSEL=1)
    seen = []
    for level in (True, True, False, False):
        bench.chip.drive_pin("PA27", level)
        seen.append(EIC_IRQ in bench.host.irqs)
        bench.put("EIC.INTFLAG", 1 << 15)
    assert seen == flags
    assert not bench.warnings


def test_nmi(bench):
    bench.put("PORT.PINCFG0_8", PMUXEN=1)
    bench.put("EIC.NMICTRL", NMISENSE=1, NMIASYNCH=1)
    bench.chip.drive_pin("PA08", True)
    assert (bench.host.nmis, bench.get("EIC.NMIFLAG")) == (1, 1)


def test_the_eic_resets_with_no_generic_clock(bench):
    bench.set("EIC.CTRLA", SWRST=1)
    assert (bench.get("EIC.SYNCBUSY"), bench.get("EIC.CTRLA")) == (0, 0)
