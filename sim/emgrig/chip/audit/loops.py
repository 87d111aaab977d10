"""The ranges of the DFLL and the DPLL, at nominal rates."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.clocks import SOURCES, TOLERANCE
from emgrig.chip.peripherals.oscctrl import DFLL_CHANNEL, DFLL_LOCKED
from emgrig.chip.registers import Register
from emgrig.chip.rows import DFLL_COARSE
from emgrig.rules.clocks import DFLL_UNCALIBRATED
from emgrig.rules.errata import ERRATUM_DFLL_ON_DEMAND

DFLL_REFERENCE_HZ, DFLL_MHZ = (732, 33_000), (46.6, 49)
DPLL_REFERENCE_HZ, DPLL_MHZ = (32_000, 2_000_000), (48, 96)
MIDDLE_FINE = 512
BUCK = 1


def _dfll_is_asked_for(chip: Audited) -> bool:
    selected = any(each["GENEN"] and SOURCES[each["SRC"]] == "DFLL48M" for each in chip.gclk.GENCTRL)
    return selected and bool(chip.oscctrl.DFLLCTRL["ENABLE"])


def _dfll_reference_hz(chip: Audited) -> float:
    """0 unless its loop is closed on one."""
    control = chip.oscctrl.DFLLCTRL
    if not (control["ENABLE"] and control["MODE"]) or control["USBCRM"]:
        return 0
    with chip.clocks.nominal():
        return float(chip.clocks.channel_hz(DFLL_CHANNEL))


def _dpll_reference_hz(chip: Audited) -> float:
    with chip.clocks.nominal():
        return float(chip.oscctrl.dpll_reference_hz()) if chip.oscctrl.DPLLCTRLA["ENABLE"] else 0


def check_dfll_calibration(chip: Audited) -> None:
    value = chip.oscctrl.DFLLVAL
    is_calibrated = (value["COARSE"], value["FINE"]) == (DFLL_COARSE, MIDDLE_FINE)
    if not is_calibrated and not chip.oscctrl.DFLLCTRL["MODE"] and _dfll_is_asked_for(chip):
        chip.report(
            DFLL_UNCALIBRATED,
            "The DFLL is used in open loop without its calibration, so silicon would not give the 48 MHz "
            "simulated here. Load OSCCTRL.DFLLVAL.COARSE from bits 31:26 of the word at 0x00806020, "
            "and FINE with 512.",
        )


def check_dfll_write(chip: Audited, register: Register, before: int) -> None:
    control = chip.oscctrl.DFLLCTRL
    was_on_demand = register is not control or control.field_of(before, "ONDEMAND")
    if control["ONDEMAND"] and was_on_demand and not _dfll_is_asked_for(chip):
        chip.report(
            ERRATUM_DFLL_ON_DEMAND,
            f"OSCCTRL.{register.name} was written while the DFLL runs on demand and nothing asks for it, "
            "which can freeze the chip. Clear OSCCTRL.DFLLCTRL.ONDEMAND first.",
        )


def false_out_of_bounds(chip: Audited) -> str | None:
    oscctrl = chip.oscctrl
    if not oscctrl.unmasked & oscctrl.INTFLAG.mask_of("DFLLOOB") or oscctrl.ready(DFLL_LOCKED):
        return None
    if not _dfll_reference_hz(chip):
        return None
    return "The DFLLOOB interrupt is on while the DFLL locks, when it can rise falsely. Enable it later."


def bad_dfll_reference(chip: Audited) -> str | None:
    if not (hz := _dfll_reference_hz(chip)):
        return None
    if chip.pm.performance_level != 2:
        return "The DFLL has its loop closed at performance level 0, which does not allow it. Choose level 2."
    if DFLL_REFERENCE_HZ[0] <= hz <= DFLL_REFERENCE_HZ[1]:
        return None
    return f"The DFLL's reference has {hz:,.0f} Hz. Give GCLK.PCHCTRL0 a generator of 732 Hz to 33 kHz."


def dfll_out_of_range(chip: Audited) -> str | None:
    hz = _dfll_reference_hz(chip)
    mhz = hz * chip.oscctrl.DFLLMUL["MUL"] / 1e6
    if not mhz or DFLL_MHZ[0] <= mhz <= DFLL_MHZ[1]:
        return None
    return (
        f"The DFLL is asked for {mhz:.4g} MHz, and is made for 48. "
        f"Set OSCCTRL.DFLLMUL.MUL to {int(48e6 / hz)}, and divide in a generator."
    )


def bad_dpll_reference(chip: Audited) -> str | None:
    hz = _dpll_reference_hz(chip)
    if not hz or DPLL_REFERENCE_HZ[0] <= hz <= DPLL_REFERENCE_HZ[1]:
        return None
    return (
        f"The DPLL's reference has {hz:,.0f} Hz, and must have 32 kHz to 2 MHz. "
        "Change OSCCTRL.DPLLCTRLB.DIV, or the generator of GCLK.PCHCTRL1."
    )


def dpll_out_of_range(chip: Audited) -> str | None:
    mhz, level = _dpll_reference_hz(chip) * float(chip.oscctrl.dpll_ratio) / 1e6, chip.pm.performance_level
    if not mhz or DPLL_MHZ[0] / TOLERANCE <= mhz <= DPLL_MHZ[level == 2] * TOLERANCE:
        return None
    allowed = "48 to 96 MHz" if level == 2 else "only 48 MHz at performance level 0"
    return (
        f"The DPLL is asked for {mhz:.4g} MHz, and gives {allowed}. "
        "Change OSCCTRL.DPLLRATIO, and divide in DPLLPRESC or a generator."
    )


def loop_on_buck(chip: Audited) -> str | None:
    name = "DFLL" if chip.oscctrl.DFLLCTRL["ENABLE"] else "DPLL" if chip.oscctrl.DPLLCTRLA["ENABLE"] else None
    if not name or chip.supc.VREG["SEL"] != BUCK:
        return None
    return f"The {name} runs on the buck regulator, and is specified only on the LDO. Set SUPC.VREG.SEL to 0."
