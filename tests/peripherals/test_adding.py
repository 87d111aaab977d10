"""A peripheral that is added as the manual says takes its place among the others."""

import re
from pathlib import Path

import pytest

from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.interrupts import Irq
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register
from emgrig.errors import ChipError
from support.registers import register_map

PAGE = next((Path(__file__).parents[2] / "docs").rglob("adding-a-peripheral.md"))
TRNG_ADDRESS, AC_ADDRESS, MTB_ADDRESS = 0x4200_3800, 0x4300_1000, 0x4100_6000


@pytest.fixture(scope="module")
def manual():
    """What the page's examples define."""
    names = {}
    for code in re.findall(r"^```python\n(.*?)^```$", PAGE.read_text("utf-8"), re.DOTALL | re.MULTILINE):
        exec(code, names)
    return names


@pytest.fixture
def add(bench, monkeypatch):
    def add(kind, name, address, **wiring):
        peripheral = kind(bench.chip, name, address, **wiring)
        bench.chip.peripherals.append(peripheral)
        bench.chip.reset("power")
        for register in peripheral.registers:
            monkeypatch.setitem(
                register_map(), f"{name}.{register.name}", (address + register.offset, register)
            )
        return peripheral

    return add


def test_the_manuals_test_passes(bench, add, manual):
    add(manual["Trng"], "TRNG", TRNG_ADDRESS, irq=Irq.TRNG)
    manual["test_a_word_is_ready_after_84_cycles"](bench)
    bench.put("TRNG.INTENSET", DATARDY=1)
    assert bench.host.irqs == {27}
    assert type(bench.host.irqs.pop()) is int


def test_an_event_goes_from_one_new_peripheral_to_another(bench, add, manual):
    levels = []

    class Listener(Peripheral):
        CTRLA = Register(0x00, 8, ENABLE=1)

        def build(self):
            self.event_inputs = {EventUser.MTB_START: levels.append}

    with pytest.raises(ChipError, match=r"EVSYS\.USER\d+ is not modelled"):
        bench.route(EventGenerator.TRNG_READY, EventUser.MTB_START)
    add(manual["Trng"], "TRNG", TRNG_ADDRESS, irq=Irq.TRNG)
    add(Listener, "MTB", MTB_ADDRESS)
    bench.route(EventGenerator.TRNG_READY, EventUser.MTB_START)
    bench.put("TRNG.EVCTRL", DATARDYEO=1)
    bench.put("TRNG.CTRLA", ENABLE=1)
    bench.advance("21 us")
    assert levels == [True, False]


def test_a_peripheral_that_reaches_through_the_chip_still_works(bench, add):
    """Released peripherals have no `connect`, and use plain numbers."""

    class Reaching(Peripheral):
        CTRLA = Register(0x00, 8, ENABLE=1)

        @CTRLA.on_write
        def act(self, value):
            chip = self.chip
            chip.warn(f"{chip.supc.reference_uv} uV, level {chip.rows.fuse(8, 13)}")
            chip.log.note_period(self.irq, 0, 5)
            chip.host.pend_nmi()
            chip.rewire()
            chip.request_reset("system")

    add(Reaching, "AC", AC_ADDRESS, irq=23, channel=31)
    bench.put("AC.CTRLA", ENABLE=1)
    assert bench.warnings == ["1000000 uV, level 6"]
    assert bench.log.periods_ps[23] == [(0, 5)]
    assert (bench.host.nmis, bench.chip.pending_reset_cause) == (1, "system")
