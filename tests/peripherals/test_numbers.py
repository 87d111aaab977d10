"""The named numbers, and those that the peripherals really use, against Microchip's description."""

from xml.etree import ElementTree

import pytest

from emgrig.chip.numbers.clock_channels import ClockChannel
from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.interrupts import Irq
from emgrig.chip.numbers.triggers import DmaTrigger
from support.registers import Bench

ONLY_IN_J_PARTS = ("TC2", "TC3")


@pytest.fixture(scope="module")
def atdf(data_dir):
    """For each table, its numbers by name."""
    device = ElementTree.parse(data_dir / "chip" / "ATSAML21E18B.atdf").find("devices/device")

    def indices(path):
        found = {each.get("name"): int(each.get("index")) for each in device.iterfind(path)}
        return {name: index for name, index in found.items() if index >= 0}  # the others are the core's

    def parameters(prefix):
        return {
            instance.get("name") + each.get("name").removeprefix(prefix): int(each.get("value"))
            for instance in device.iter("instance")
            for each in instance.iter("param")
            if each.get("name").startswith(prefix)
        }

    return {
        Irq: indices("interrupts/interrupt"),
        ClockChannel: parameters("GCLK_ID"),
        DmaTrigger: parameters("DMAC_ID"),
        EventGenerator: indices("events/generators/generator"),
        EventUser: indices("events/users/user"),
    }


@pytest.fixture(scope="module")
def peripherals():
    """Those of the largest part, with every event output on."""
    chip = Bench("ATSAML21J18B").chip
    for peripheral in chip.peripherals:
        for register in peripheral.registers:
            if register.name == "EVCTRL":
                register.value = register.mask_of(*(field for field in register.fields if "EO" in field))
        peripheral.reconfigure()
    return {peripheral.name: peripheral for peripheral in chip.peripherals}


def owner(name):
    return name.partition("_")[0]


def numbers_of(peripheral, table):
    return {name: number for name, number in table.__members__.items() if owner(name) == peripheral.name}


@pytest.mark.parametrize("table", [Irq, ClockChannel, DmaTrigger, EventGenerator, EventUser])
def test_a_table_has_the_device_packs_names_and_numbers(atdf, table):
    ours = {name: number for name, number in table.__members__.items() if owner(name) not in ONLY_IN_J_PARTS}
    assert ours == atdf[table]


@pytest.mark.parametrize("table", [Irq, DmaTrigger, EventGenerator, EventUser])
def test_the_timers_of_the_j_parts_fill_the_gap_between_tc1_and_tc4(table):
    names = sorted(name for name in table.__members__ if owner(name) in ("TC1", *ONLY_IN_J_PARTS, "TC4"))
    by_number = sorted(names, key=table.__getitem__)
    kinds = [name[3:] for name in by_number if owner(name) == "TC1"]
    assert by_number == [f"TC{n}{kind}" for n in range(1, 5) for kind in kinds]
    assert table[by_number[-1]] - table[by_number[0]] == len(names) - 1


def test_each_peripheral_has_its_own_line_and_clock(peripherals):
    assert ClockChannel.TC1 + 1 == ClockChannel.TC2 == ClockChannel.TC3 == ClockChannel.TC4 - 1
    for name, peripheral in peripherals.items():
        shares_a_line = name in ("PM", "MCLK", "OSCCTRL", "OSC32KCTRL", "SUPC", "PAC")
        assert peripheral.irq == Irq.__members__.get("SYSTEM" if shares_a_line else name), name
        if name != "NVMCTRL":  # the model gives it no generic clock
            channel = f"{name}_CORE" if name.startswith("SERCOM") else name
            assert peripheral.channel == ClockChannel.__members__.get(channel), name


def test_each_peripheral_has_its_own_triggers_and_events(peripherals):
    for name, peripheral in peripherals.items():
        assert set(peripheral.triggers.values()) == set(numbers_of(peripheral, DmaTrigger).values()), name
        assert set(peripheral.event_inputs) == set(numbers_of(peripheral, EventUser).values()), name
        if name not in ("EIC", "DMAC", "AC", "CCL"):  # their events do not follow a flag
            assert set(peripheral.events.values()) == set(numbers_of(peripheral, EventGenerator).values()), (
                name
            )


def test_each_trigger_and_event_follows_the_flag_of_its_name(peripherals):
    flag_names = {"RX": "RXC", "TX": "DRE", "ACCERR": "ERR", "READY": "DATARDY"}
    for peripheral in (each for name, each in peripherals.items() if name != "AES"):  # its requests have none
        for table, by_flag in (DmaTrigger, peripheral.triggers), (EventGenerator, peripheral.events):
            for flag, number in by_flag.items():
                what = "".join(table(number).name.split("_")[1:])
                if what.startswith("PER"):
                    assert flag == 1 << int(what[-1])
                else:
                    assert flag == peripheral.INTENSET.mask_of(flag_names.get(what, what)), table(number)
