"""What the chip's settings make each access cost."""

from dataclasses import dataclass, field
from functools import cached_property

from emgrig.chip.bus_stalls import BACKUP_DOMAIN, BRIDGE_B, BRIDGES, BusSettings, BusStalls, bus_stalls
from emgrig.chip.parts import LP_SRAM, RWWEE, SRAM
from emgrig.core.timing import Timing

FLASH_END, RWWEE_END = 0x4_0000, RWWEE + 0x2000
RAM_END = LP_SRAM + 0x2000
IOBUS, SYSTEM, NOTHING_FROM = 0x6000_0000, 0xE000_0000, 0xE010_0000
LINE_BITS = 3
LOW_POWER_READ, DETERMINISTIC_READ = 1, 2

# One address of each stretch over which the cost is the same.
_EDGES = (FLASH_END, RWWEE, SRAM, LP_SRAM, BRIDGES, BRIDGE_B, BRIDGE_B + (1 << 24), IOBUS + (1 << 28))
_SAMPLES = (*_EDGES, *BACKUP_DOMAIN, *(start + 0x400 for start in BACKUP_DOMAIN))


@dataclass(frozen=True)
class Hardware:
    """The slowest settings that the firmware makes."""

    timing: Timing = field(default_factory=Timing)
    wait_states: int = 0
    has_low_power_reads: bool = False
    is_cached: bool = True
    """False also for deterministic reads, in which a hit is as slow as a miss."""
    bus: BusSettings = field(default_factory=BusSettings)
    stack_address: int = SRAM
    is_interrupted: bool = False
    """Count as though a handler came before each instruction, and emptied the cache."""

    @cached_property
    def miss_cycles(self) -> int:
        return self.wait_states + self.has_low_power_reads

    @cached_property
    def keeps_lines(self) -> bool:
        return self.is_cached and self.miss_cycles > 0 and not self.is_interrupted

    @cached_property
    def stalls(self) -> BusStalls:
        return bus_stalls(self.timing, self.bus)

    @cached_property
    def stack_waits(self) -> tuple[int, int]:
        """Of a read and of a write."""
        return self.wait(self.stack_address, False), self.wait(self.stack_address, True)

    def wait(self, address: int, writing: bool, is_burst: bool = False) -> int:
        """Beyond the instruction's own cycles. The main flash counts as a miss."""
        if address < FLASH_END or RWWEE <= address < RWWEE_END:
            return 0 if writing else self.miss_cycles
        if address >> 28 == IOBUS >> 28:
            return 0 if is_burst else -1
        own = self.timing.bridge_wait_cycles if address >> 28 == BRIDGES >> 28 else 0
        return own + self.stalls.of_access(address, writing)

    def longest_wait(self, low: int, high: int, writing: bool, is_burst: bool) -> int:
        addresses = (low, high, *(address for address in _SAMPLES if low < address < high))
        return max(self.wait(address, writing, is_burst) for address in addresses)

    def full_bridge_wait(self, low: int, high: int) -> int:
        """For each late word of a burst of stores."""
        within_b = low >> 24 == high >> 24 == BRIDGE_B >> 24
        return self.stalls.full if high >= LP_SRAM and low >> 28 <= BRIDGES >> 28 and not within_b else 0
