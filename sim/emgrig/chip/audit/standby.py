"""The errata of standby."""

from emgrig.chip.audit.loops import BUCK
from emgrig.chip.audit.parts import Audited
from emgrig.rules import errata

PA30, FUNCTION_DEBUG = 30, 6


def check_standby(chip: Audited) -> None:
    if chip.witness.systick_interrupts:
        chip.report(
            errata.ERRATUM_SYSTICK_STANDBY,
            "Standby begins with the SysTick interrupt on, and a tick at that moment can cause a HardFault. "
            "Clear SYST_CSR.TICKINT before WFI.",
        )
    if chip.supc.VREG["SEL"] == BUCK and chip.pm.performance_level == 0:
        chip.report(
            errata.ERRATUM_BUCK_STANDBY,
            "Standby begins on the buck regulator at performance level 0, from which the chip may not wake. "
            "Set SUPC.VREG.SEL to 0 before WFI.",
        )
    if chip.port.functions.get(PA30, FUNCTION_DEBUG) != FUNCTION_DEBUG and not chip.pm.STDBYCFG["PDCFG"]:
        chip.report(
            errata.ERRATUM_PA30_STANDBY,
            "PA30 serves a peripheral as standby begins, and loses that function in retention. "
            "Use another pin, or keep the domain on with PM.STDBYCFG.PDCFG.",
        )
