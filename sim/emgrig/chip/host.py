"""What the chip's peripherals need from the CPU that an engine gives them."""

from typing import Protocol


class Host(Protocol):
    """A core with its memories: flash, RWWEE, SRAM and LP SRAM."""

    def set_irq(self, line: int, level: bool, /) -> None:
        """Drive an interrupt line. A high line pends, and pends again when its handler returns."""

    def pend_nmi(self) -> None: ...

    def set_clock(self, cpu_hz: int, /) -> None:
        """0 stops the core until the next call."""

    def set_flash_timing(self, miss_cycles: int, hit_cycles: int, cache_on: bool, /) -> None:
        """The wait for one 32-bit read of the flash. With the cache off every read is a miss."""

    def set_bus_stalls(self, stalls: tuple[object, ...], /) -> None:
        """An `emgrig.chip.bus_stalls.BusStalls`."""

    def set_wake_time(self, wake_ps: int, /) -> None:
        """How long the core sleeps on after what ends its WFI or WFE."""

    def invalidate_flash_cache(self) -> None: ...

    def block_flash(self, until_ps: int, /) -> None:
        """The main array is being erased or written: the core stalls if it reads there before `until_ps`."""

    def read(self, address: int, size: int, /) -> bytes:
        """Bytes of a memory, taking no time."""

    def write(self, address: int, data: bytes, /) -> None:
        """Change a memory, flash too, taking no time."""

    def request_reset(self) -> None:
        """End the current instruction, then reset the core and call `Chip.reset`."""

    def set_deep_sleep(self, deep: bool, /) -> None:
        """While true, call `Chip.sleep` as WFI or WFE stops the core and `Chip.wake` as it goes on."""

    def forget_bus(self) -> None:
        """Drop the remembered answers of `Chip.reader` and `Chip.writer`."""
