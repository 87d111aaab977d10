"""How long the core stalls for each access that is not to the flash. SAM L21 data sheet, 12.4.2.

Bridges A, C, D and E and the LP SRAM lie on a low-power bus, behind a bridge that posts writes. No state is
kept: a write to a slow register is charged at once with the time by which it may hold up later accesses.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from emgrig.chip.host import Host
from emgrig.chip.parts import LP_SRAM, SRAM
from emgrig.core.timing import Timing

BRIDGES, BRIDGE_B = 0x4000_0000, 0x4100_0000
# PM, RSTC, OSC32KCTRL, SUPC and RTC. core/bus.c has them too.
BACKUP_DOMAIN = (0x4000_0000, 0x4000_0800, 0x4000_1000, 0x4000_1400, 0x4000_2000)
POSTED_WRITES = 3


@dataclass(frozen=True)
class BusSettings:
    """What firmware can set. A ratio is the CPU's cycles in one cycle of that bus clock."""

    lp_ratio: int = 1
    backup_ratio: int = 1
    direct_bridge: bool = False
    low_sram_priority: bool = False


class BusStalls(NamedTuple):
    """Cycles for one access. Each pair is for a read and a write."""

    sram: int
    lp_sram_read: int
    full: int
    """Added for each word of an STM or PUSH across the bridge, after the first POSTED_WRITES."""
    bridge_b: tuple[int, int]
    low_power: tuple[int, int]
    backup: tuple[int, int]

    def of_access(self, address: int, writing: bool) -> int:
        if address >> 28 == SRAM >> 28:
            return self.sram
        if address >> 28 == LP_SRAM >> 28:
            return 0 if writing else self.lp_sram_read
        if address >> 28 != BRIDGES >> 28:
            return 0
        if address >> 24 == BRIDGE_B >> 24:
            return self.bridge_b[writing]
        return (self.backup if address & ~0x3FF in BACKUP_DOMAIN else self.low_power)[writing]


def bus_stalls(timing: Timing, settings: BusSettings) -> BusStalls:
    crossing_ratio = 0 if settings.direct_bridge else settings.lp_ratio
    crossing = timing.bridge_read_cycles * crossing_ratio

    def answer(ratio: int) -> int:
        """The instruction's own cycles hold one of the access."""
        return max(timing.register_cycles * ratio - 1, 0)

    def across(ratio: int) -> tuple[int, int]:
        return crossing + answer(ratio), timing.register_cycles * (ratio - 1)

    return BusStalls(
        sram=timing.low_priority_sram_cycles * settings.low_sram_priority,
        lp_sram_read=crossing,
        full=timing.bridge_full_cycles * crossing_ratio,
        bridge_b=(answer(1), answer(1)),
        low_power=across(settings.lp_ratio),
        backup=across(settings.backup_ratio),
    )


class BusTiming:
    """Keeps the core's stalls in step with the registers."""

    def __init__(self, timing: Timing, host: Host) -> None:
        self._timing, self._host = timing, host
        self.settings = BusSettings()

    def change(self, **settings: int) -> None:
        self.settings = replace(self.settings, **settings)  # type: ignore[arg-type]
        self._host.set_bus_stalls(bus_stalls(self._timing, self.settings))
