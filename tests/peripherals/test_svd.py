"""Every modelled register against Microchip's description of the part."""

import re
from xml.etree import ElementTree

import pytest

from emgrig.chip.bus import NOT_MODELLED
from support.registers import SERCOM_VIEWS, Bench

PERIPHERALS = [peripheral.name for peripheral in Bench().chip.peripherals]
PERIPHERALS.remove("HMATRIXHS")  # only the data sheet has it
PERIPHERALS += [f"SERCOM0.{view}" for view in SERCOM_VIEWS.values()]
# The SVD has zero where a running chip cannot, and where the value comes from the user row.
RUNNING_VALUES = {
    "GCLK.GENCTRL0": 0x106,
    "NVMCTRL.PARAM": 0x08031000,
    "NVMCTRL.INTFLAG": 1,
    "NVMCTRL.LOCK": 0xFFFF,
    "OSCCTRL.STATUS": 0x110,
    "RSTC.RCAUSE": 1,
    "SUPC.STATUS": 0x525,
    "SUPC.BOD33": 0x6000A,
}
LEFT_OUT = re.compile(r"DSU\.(DCFG|ENTRY|END|MEMTYPE|[PC]ID).*|SUPC\.BKIN|SERCOM.\.BAUD_.*|TCC.\..*_DITH.")


def number(element, tag, default="0"):
    return int(element.findtext(tag) or default, 0)


@pytest.fixture(scope="module")
def svd(data_dir):
    root = ElementTree.parse(data_dir / "chip" / "ATSAML21E18B.svd").getroot()
    return {peripheral.findtext("name"): peripheral for peripheral in root.iter("peripheral")}


def described(svd, name):
    """(cluster, name, offset, element) of each register, with arrays spelled out."""
    name, _, mode = name.partition(".")
    wanted = {"SPIS": "SPI", "SPIM": "SPI"}.get(mode, mode or "USART")
    registers = svd[svd[name].get("derivedFrom", name)].find("registers")
    for group in [registers, *registers.findall("cluster")]:
        cluster = group.findtext("name")
        if cluster == "HOST" or (name.startswith("SERCOM") and cluster != wanted):
            continue
        for element in group.findall("register"):
            for index in range(number(element, "dim", "1")):
                offset = number(element, "addressOffset") + index * number(element, "dimIncrement")
                yield cluster, element.findtext("name").replace("%s", str(index)), offset, element


def field_masks(element):
    return {
        field.findtext("name"): (1 << number(field, "bitWidth")) - 1 << number(field, "bitOffset")
        for field in element.iter("field")
    }


def modelled(bench, name):
    name, _, view = name.partition(".")
    for mode in (mode for mode, each in SERCOM_VIEWS.items() if each == view):
        bench.chip.sercoms[0].choose(mode, keeps_settings=False)
    return next(each for each in bench.chip.peripherals if each.name == name)


def counterpart(peripheral, cluster, name):
    found = [each for each in peripheral.registers if each.name == name and each.view in (None, cluster)]
    return found[0] if found else None


@pytest.mark.parametrize("name", PERIPHERALS)
def test_layout(svd, name):
    peripheral = modelled(Bench(), name)
    assert peripheral.address == number(svd[peripheral.name], "baseAddress")
    lines = [number(line, "value") for line in svd[peripheral.name].findall("interrupt")]
    assert peripheral.irq in lines or (not lines and peripheral.irq in (None, 0))
    theirs = {}
    for cluster, register_name, offset, element in described(svd, name):
        register = counterpart(peripheral, cluster, register_name)
        where = f"{name}.{register_name}"
        assert (register is None) == bool(LEFT_OUT.fullmatch(where)), where
        if register:
            assert (register.offset, 8 * register.size) == (offset, number(element, "size")), where
            assert register.access == "r" or element.findtext("access") != "read-only", where
            theirs.setdefault(register, {}).update(field_masks(element))
    for register in peripheral.registers:
        if name == "PORT" and register.offset >= 0x80:
            continue  # groups B and C, which this part lacks, repeat group A
        if (name[:-1], register.name) == ("SERCOM", "ADDR"):
            continue  # of the other modes, and written by drivers before they choose one
        masks = theirs[register]
        for field, (_, mask) in register.fields.items():
            numbered = sum(bits for each, bits in masks.items() if re.fullmatch(rf"{field}\d+", each))
            assert mask == masks.get(field, numbered), f"{name}.{register.name}.{field}"
        assert all(mask & register.mask == mask for mask in masks.values()), f"{name}.{register.name}"
        if register.sync is not None:
            busy = theirs[peripheral.SYNCBUSY] | {"CLOCK": 8, "ALARM0": 32}
            assert busy[register.name] == 1 << register.sync, f"{name}.{register.name}"


@pytest.mark.parametrize("name", PERIPHERALS)
def test_values_after_reset(svd, name):
    bench = Bench()
    peripheral = modelled(bench, name)
    for cluster, register_name, offset, element in described(svd, name):
        where = f"{name}.{register_name}"
        if register := counterpart(peripheral, cluster, register_name):
            shown = register.view in (None, peripheral.view)
            value = bench.load(peripheral.address + offset, register.size) if shown else register.value
            assert value == RUNNING_VALUES.get(where, number(element, "resetValue")), where


def test_every_other_peripheral_is_known_as_not_modelled(svd):
    on_bridges = {name: number(each, "baseAddress") for name, each in svd.items() if name not in PERIPHERALS}
    others = {name: address for name, address in on_bridges.items() if 0x40000000 <= address < 0x60000000}
    assert others.items() <= {name: span.start for name, span in NOT_MODELLED.items()}.items()
    assert "MTB" in others
