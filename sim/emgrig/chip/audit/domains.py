"""The limits of the buses, the generators and the peripherals' clocks. All are held to nominal rates."""

from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.speed import nominal_cpu_mhz
from emgrig.chip.clocks import TOLERANCE
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.peripherals.evsys import ASYNCHRONOUS, FIRST_CLOCK_CHANNEL, Evsys

BACKUP_MHZ, LOW_LATENCY_MHZ = 6, 24
# At performance levels 0 and 2.
GENERATOR_MHZ, SMALL_DIVIDER_MHZ, PERIPHERAL_MHZ = (24, 96), (16, 66), (12, 48)
FIRST_SMALL_DIVIDER = 3


def channel_mhz(chip: Audited, channel: int) -> float:
    with chip.clocks.nominal():
        return float(chip.clocks.channel_hz(channel)) / 1e6


def fast_backup_bus(chip: Audited) -> str | None:
    main_mhz = nominal_cpu_mhz(chip) * chip.mclk.cpu_divisor
    mhz = main_mhz / chip.mclk.BUPDIV.value
    if mhz / TOLERANCE <= BACKUP_MHZ:
        return None
    divisor = 1 << int(main_mhz / TOLERANCE / BACKUP_MHZ).bit_length()
    return (
        f"The backup domain (PM, RSTC, OSC32KCTRL, SUPC and RTC) has a bus clock of {mhz:.4g} MHz, "
        f"and allows {BACKUP_MHZ}. Set MCLK.BUPDIV to {divisor} before raising the clock."
    )


def dividers_out_of_order(chip: Audited) -> str | None:
    cpu, low_power, backup = (each.value for each in (chip.mclk.CPUDIV, chip.mclk.LPDIV, chip.mclk.BUPDIV))
    if cpu <= low_power <= backup:
        return None
    return (
        f"MCLK has CPUDIV = {cpu}, LPDIV = {low_power} and BUPDIV = {backup}. "
        "Make each at least as large as the one before."
    )


def fast_direct_bridge(chip: Audited) -> str | None:
    if not chip.matrix.BRIDGE["LOWLATENCY"] or (mhz := nominal_cpu_mhz(chip)) / TOLERANCE <= LOW_LATENCY_MHZ:
        return None
    return (
        f"The bus bridge is in its low-latency mode at {mhz:.4g} MHz, which suits {LOW_LATENCY_MHZ} MHz "
        "at most. Write 0 to 0x41008120."
    )


def fast_generator(chip: Audited) -> str | None:
    level = chip.pm.performance_level
    for number, control in enumerate(chip.gclk.GENCTRL):
        if not control["GENEN"]:
            continue
        is_small = number >= FIRST_SMALL_DIVIDER and chip.gclk.divisor(number) > 1
        limit_mhz = (SMALL_DIVIDER_MHZ if is_small else GENERATOR_MHZ)[level == 2]
        with chip.clocks.nominal():
            mhz = float(chip.clocks.generator_hz(number)) / 1e6
        if mhz / TOLERANCE > limit_mhz:
            return (
                f"Generator {number} gives {mhz:.4g} MHz, and performance level {level} allows it "
                f"{limit_mhz}. Raise GCLK.GENCTRL{number}.DIV{' or choose level 2' * (level != 2)}."
            )
    return None


def fast_peripheral(chip: Audited, peripheral: Peripheral) -> str | None:
    level = chip.pm.performance_level
    for channel in channels_in_use(peripheral):
        if (mhz := channel_mhz(chip, channel)) / TOLERANCE > PERIPHERAL_MHZ[level == 2]:
            return (
                f"{peripheral.name} has a generic clock of {mhz:.4g} MHz, and performance level {level} "
                f"allows {PERIPHERAL_MHZ[level == 2]}. Give GCLK.PCHCTRL{channel} a slower generator."
            )
    return None


def channels_in_use(peripheral: Peripheral) -> list[int]:
    if isinstance(peripheral, Evsys):
        return [
            FIRST_CLOCK_CHANNEL + number
            for number, control in enumerate(peripheral.CHANNEL)
            if control["EVGEN"] and control["PATH"] != ASYNCHRONOUS
        ]
    return [peripheral.channel] if peripheral.channel is not None and peripheral.enabled else []
