"""The crystals against the board, and OSC32K against its calibration."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.clocks import SOURCES
from emgrig.chip.rows import OSC32K_CALIB

FASTEST_CRYSTAL_MHZ = (2, 4, 8, 16, 30)  # by XOSCCTRL.GAIN
DPLL_REFERENCES = ("XOSC32K", "XOSC", None, None)


def _is_used(chip: Audited, source: str) -> bool:
    generators = {0, *(channel["GEN"] for channel in chip.gclk.PCHCTRL if channel["CHEN"])}
    sources = [SOURCES[each["SRC"]] if each["GENEN"] else None for each in chip.gclk.GENCTRL]
    used = {sources[1] if sources[number] == "GCLKGEN1" else sources[number] for number in generators}
    if chip.rtc.enabled:
        used.add(chip.osc32kctrl.rtc_source[0])
    if chip.oscctrl.DPLLCTRLA["ENABLE"]:
        used.add(DPLL_REFERENCES[chip.oscctrl.DPLLCTRLB["REFCLK"]])
    return source in used


def missing_crystal(chip: Audited) -> str | None:
    """Only trying whether a crystal starts is no fault."""
    for controller in chip.osc32kctrl, chip.oscctrl:
        if (why := controller.why_crystal_is_dead()) and _is_used(chip, controller.crystal[0]):
            return dead_crystal_message(why)
    return None


def dead_crystal_message(why: str) -> str:
    return f"The firmware depends on a crystal that never starts: {why}."


def weak_crystal_gain(chip: Audited) -> str | None:
    control = chip.oscctrl.XOSCCTRL
    if not (chip.wiring and chip.wiring.xosc_hz and control["ENABLE"] and control["XTALEN"]):
        return None
    mhz = chip.wiring.xosc_hz / 1e6
    needed = sum(mhz > limit for limit in FASTEST_CRYSTAL_MHZ[:-1])
    if control["GAIN"] >= needed:
        return None
    return f"OSCCTRL.XOSCCTRL.GAIN is too low for a crystal of {mhz:g} MHz. Set it to {needed}."


def uncalibrated_osc32k(chip: Audited) -> str | None:
    control = chip.osc32kctrl.OSC32K
    if not control["ENABLE"] or control["CALIB"] == OSC32K_CALIB or not _is_used(chip, "OSC32K"):
        return None
    return (
        "OSC32K is used without its calibration, so silicon would not give the 32.768 kHz simulated here. "
        "Load OSC32KCTRL.OSC32K.CALIB from bits 12:6 of the word at 0x00806020."
    )
