"""The core as the chip's peripherals see it: `emgrig.chip.host.Host`."""

from collections.abc import Callable

from emgrig.chip.parts import FLASH, LP_SRAM, RWWEE, SRAM, Part
from emgrig.chip.soc import Chip
from emgrig.core._native import Timeline
from emgrig.engines.qemu.executor import Executor
from emgrig.engines.qemu.nvic import NMI, Nvic
from emgrig.engines.qemu.system import PRIVATE_BUS, SystemControl
from emgrig.engines.qemu.systick import SysTick
from emgrig.errors import ChipError


class QemuHost:
    chip: Chip

    def __init__(self, part: Part, timeline: Timeline) -> None:
        self.timeline = timeline
        self.nvic = Nvic(timeline)
        self.systick = SysTick(timeline, self.nvic)
        self.system = SystemControl(self.nvic, self.systick, lambda: self.chip.request_reset("system"))
        flash = (FLASH, part.flash_bytes, False), (RWWEE, part.rwwee_bytes, False)
        ram = (SRAM, part.sram_bytes, True), (LP_SRAM, part.lp_sram_bytes, True)
        self.executor = Executor((*ram, *flash), timeline, self.nvic, self)
        self.cpu = self.executor.cpu
        for address, size, _ in flash:
            self.cpu.write(address, b"\xff" * size)
        self.reset_requested = False
        self.sleeps_deeply = False
        self.wake_ps = 0
        self._flash_free = timeline.alarm(self.unblock_flash)

    def connect(self, chip: Chip) -> None:
        self.chip = chip

    def read_system(self, address: int) -> int:
        try:
            return self.system.reader(address, 4)[0]()
        except ChipError as error:
            raise IndexError(error) from error

    def write_system(self, address: int, value: int) -> None:
        try:
            self.system.writer(address, 4)(value)
        except ChipError as error:
            raise IndexError(error) from error

    def reader(self, address: int, size: int) -> tuple[Callable[[], int], bool]:
        if address in PRIVATE_BUS:
            return self.system.reader(address, size)
        return self.chip.reader(address, size)

    def writer(self, address: int, size: int) -> Callable[[int], object]:
        return (self.system if address in PRIVATE_BUS else self.chip).writer(address, size)

    def forget_bus(self) -> None:
        self.executor.forget_bus()

    def set_irq(self, line: int, level: bool, /) -> None:
        self.nvic.set_line(line, level)

    def pend_nmi(self) -> None:
        self.nvic.pend(1 << NMI)

    def set_clock(self, cpu_hz: int, /) -> None:
        self.executor.set_clock(cpu_hz)
        self.systick.set_clock(cpu_hz)

    def set_flash_timing(self, miss_cycles: int, hit_cycles: int, cache_on: bool, /) -> None:
        """Wait states cost nothing here."""

    def set_bus_stalls(self, stalls: tuple[object, ...], /) -> None:
        """Nor do the buses."""

    def set_wake_time(self, wake_ps: int, /) -> None:
        self.wake_ps = wake_ps

    def invalidate_flash_cache(self) -> None:
        """There is none."""

    def block_flash(self, until_ps: int, /) -> None:
        """Only fetching waits, from the next block on."""
        self.cpu.hooks.stop_below = RWWEE
        self._flash_free.at(until_ps)

    def unblock_flash(self) -> None:
        self.cpu.hooks.stop_below = 0

    def read(self, address: int, size: int, /) -> bytes:
        return self.cpu.read(address, size)

    def write(self, address: int, data: bytes, /) -> None:
        self.cpu.write(address, data)

    def request_reset(self) -> None:
        self.reset_requested = True
        self.executor.ask_attention()

    def set_deep_sleep(self, deep: bool, /) -> None:
        self.sleeps_deeply = deep
