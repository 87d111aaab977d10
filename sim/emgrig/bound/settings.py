"""The slowest that the firmware's own writes can make the flash and the buses."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from emgrig.bound.machine import registers
from emgrig.bound.machine.findings import RegisterWrite
from emgrig.bound.machine.hardware import DETERMINISTIC_READ, LOW_POWER_READ, Hardware
from emgrig.bound.values.ranges import with_bits


def field_values(writes: Iterable[RegisterWrite], address: int, low_bit: int, bits: int) -> set[int]:
    """Every value that may be written to it."""
    values: set[int] = set()
    for write in writes:
        if 0 <= address - write.address < write.size:
            shift, mask = 8 * (address - write.address) + low_bit, (1 << bits) - 1
            values.update(
                with_bits(write.value.ones >> shift & mask, write.value.free >> shift & mask).members()
            )
    return values


def slowed_by(hardware: Hardware, writes: Iterable[RegisterWrite], keeps_wait_states: bool) -> Hardware:
    field = partial(field_values, list(writes))
    wait_states = () if keeps_wait_states else field(registers.NVM_SETTINGS, 1, 4)
    modes, is_off = field(registers.NVM_SETTINGS + 2, 0, 2), 1 in field(registers.NVM_SETTINGS + 2, 2, 1)
    # A ratio is highest while the CPU's own divisor is still 1.
    lp_ratio = max(hardware.bus.lp_ratio, *_divisors(field(registers.LP_DIVISOR, 0, 8)))
    bus = replace(
        hardware.bus,
        lp_ratio=lp_ratio,
        backup_ratio=max(
            hardware.bus.backup_ratio, lp_ratio, *_divisors(field(registers.BACKUP_DIVISOR, 0, 8))
        ),
        low_sram_priority=hardware.bus.low_sram_priority
        or bool(field(registers.SRAM_PRIORITY, 0, 2) & {0, 1}),
    )
    return replace(
        hardware,
        wait_states=max((hardware.wait_states, *wait_states)),
        has_low_power_reads=hardware.has_low_power_reads or LOW_POWER_READ in modes,
        is_cached=hardware.is_cached and not is_off and DETERMINISTIC_READ not in modes,
        bus=bus,
    )


def _divisors(values: set[int]) -> list[int]:
    return [1, *(value for value in values if value.bit_count() == 1)]
