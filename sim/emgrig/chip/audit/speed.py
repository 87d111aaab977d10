"""The CPU's clock against the performance level, the flash and the supply."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.clocks import PL0_LIMITS_MHZ, PL2_LIMITS_MHZ, TOLERANCE
from emgrig.chip.peripherals.supc import SHIPPED_LEVEL
from emgrig.rules.clocks import CPU_CLOCK, LEVEL_NOT_READY
from emgrig.rules.flash import WAIT_STATES

FULL_SPEED_UV = 2_700_000
# As PL2_LIMITS_MHZ and PL0_LIMITS_MHZ, on a lower supply.
PL2_LOW_SUPPLY_MHZ, PL0_LOW_SUPPLY_MHZ = (14, 28, 42, 48), (6, 12)
FULL_SPEED_LEVEL = 39


def nominal_cpu_mhz(chip: Audited) -> float:
    with chip.clocks.nominal():
        return float(chip.clocks.generator_hz(0)) / chip.mclk.cpu_divisor / 1e6


def wait_states_needed(chip: Audited, mhz: float, supply_uv: int) -> int:
    at_pl2, is_low = chip.pm.performance_level == 2, supply_uv < FULL_SPEED_UV
    limits = ((PL0_LIMITS_MHZ, PL0_LOW_SUPPLY_MHZ), (PL2_LIMITS_MHZ, PL2_LOW_SUPPLY_MHZ))[at_pl2][is_low]
    return sum(mhz / TOLERANCE > limit for limit in limits[:-1])


def check_speed(chip: Audited) -> None:
    """The very next instruction depends on these, so there is no time to set up."""
    mhz, level = nominal_cpu_mhz(chip), chip.pm.performance_level
    if mhz / TOLERANCE > PL2_LIMITS_MHZ[-1]:
        chip.report(
            CPU_CLOCK,
            f"The CPU runs at {mhz:.4g} MHz, and the chip's limit is 48 MHz. "
            "Divide the clock in GCLK.GENCTRL0.DIV or MCLK.CPUDIV.",
        )
    elif mhz / TOLERANCE > PL0_LIMITS_MHZ[-1] and chip.pm.settled_level != 2:
        cure = "wait for PM.INTFLAG.PLRDY before raising the clock."
        if level == 2:
            chip.report(LEVEL_NOT_READY, f"The CPU runs at {mhz:.4g} MHz before level 2 is reached: {cure}")
        else:
            chip.report(
                CPU_CLOCK,
                f"The CPU runs at {mhz:.4g} MHz at performance level 0, which allows 12 MHz. "
                f"Set PM.PLCFG.PLSEL to 2 and {cure}",
            )
            return  # the data sheet has no wait states for that

    wait_states, supply_uv = chip.nvmctrl.wait_states, chip.supc.supply_uv
    needed = wait_states_needed(chip, mhz, supply_uv)
    if wait_states < needed:
        is_low = supply_uv < FULL_SPEED_UV
        chip.report(
            WAIT_STATES,
            f"Too few flash wait states: NVMCTRL.CTRLB.RWS is {wait_states}, and {mhz:.4g} MHz at "
            f"performance level {level} needs {needed}{' below 2.7 V' * is_low}. "
            f"Raise RWS before raising the clock{', or let BOD33 reset the chip sooner' * is_low}.",
            goes_on=level != 2 or wait_states >= wait_states_needed(chip, mhz, FULL_SPEED_UV),
        )


def unguarded_sag(chip: Audited) -> str | None:
    """With no board file the supply is taken to be steady, unless the firmware has chosen a level itself."""
    supc, mhz = chip.supc, nominal_cpu_mhz(chip)
    if chip.wiring is None and supc.BOD33["LEVEL"] == SHIPPED_LEVEL:
        return None
    needed = wait_states_needed(chip, mhz, supc.guarded_uv)
    if not wait_states_needed(chip, mhz, supc.supply_uv) <= chip.nvmctrl.wait_states < needed:
        return None
    return (
        f"A sagging supply resets the chip only at {supc.guarded_uv / 1e6:.2f} V, but below 2.7 V the flash "
        f"needs {needed} wait states at {mhz:.4g} MHz, and has {chip.nvmctrl.wait_states}. Enable SUPC.BOD33 "
        f"with ACTION = RESET and a LEVEL of {FULL_SPEED_LEVEL} or more, or raise NVMCTRL.CTRLB.RWS."
    )
