"""Instructions in virtual time, and their way to the peripherals.

Time is a coarse estimate, in steps: one for each halfword, and one for each block's branch. QEMU does not
say where in a block an access is, so all happen at its start, but for a fixed delay after each store.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from emgrig.core._native import Timeline
from emgrig.engines.qemu.cpu import Cpu, Stop
from emgrig.engines.qemu.loops import LoopFinder
from emgrig.engines.qemu.nvic import Nvic
from emgrig.engines.qemu.system import PRIVATE_BUS
from emgrig.units import PS_PER_S

_CLOCKS_PER_STEP = 1.25  # About 1.5 an instruction, which is usual for compiled code.
_EXCEPTION_STEPS = 10
_BRIDGES = range(0x4000_0000, 0x5000_0000)
_STORE_STEPS = 6  # Long enough to synchronise at the CPU's rate, so that the next store is not lost.
_FREE_POLLS = 3
_POLL_STEPS = 2048  # About as costly for the host as one load from a peripheral.
# The high byte of STR, STRH and STRB: with an index register, or with an offset.
_SINGLE_STORES = {*range(0x50, 0x56), *(form | low for form in (0x60, 0x70, 0x80, 0x90) for low in range(8))}


class Devices(Protocol):
    def reader(self, address: int, size: int) -> tuple[Callable[[], int], bool]: ...

    def writer(self, address: int, size: int) -> Callable[[int], object]: ...


class Executor:
    def __init__(
        self, memories: Sequence[tuple[int, int, bool]], timeline: Timeline, nvic: Nvic, devices: Devices
    ) -> None:
        self._timeline = timeline
        self._nvic = nvic
        self._devices = devices
        self._readers: dict[int, tuple[Callable[[], int], bool]] = {}
        self._writers: dict[int, Callable[[int], object]] = {}
        self.cpu = Cpu(memories, self._read, self._write)
        self._hooks = self.cpu.hooks
        self._pc = self.cpu.registers("pc")
        self.loops = LoopFinder(self.cpu)
        self.cpu_ps = 0
        """When the next block starts, perhaps after the timeline's present; in a run, when the first did."""
        self.step_ps = 0
        """0 while the clock is stopped."""
        self.horizon_ps = 0
        """When the latest run had to end."""
        self.side_effects = 0
        """Stores to peripherals and exception entries and returns so far."""
        self.thread_progress = 0
        """Stores to peripherals, and loads that gave a new value, in Thread mode."""
        self.last_register_read = 0
        self._last_values: dict[int, int] = {}
        self.in_access = False
        self.wanting_pc: list[Callable[[int], object]] = []
        """Each is called with the address of the load or store in progress."""
        self._polls = self._ready = 0
        self._attention = self._undisturbed = False
        self._stopped_access = (0, 0)
        self._replaying = False

    def forget_bus(self) -> None:
        self._readers.clear()
        self._writers.clear()

    def set_clock(self, cpu_hz: int) -> None:
        hooks = self._hooks
        self.cpu_ps += hooks.steps_before_block * self.step_ps
        hooks.steps -= hooks.steps_before_block
        hooks.steps_before_block = hooks.step_limit = 0
        self.step_ps = round(_CLOCKS_PER_STEP * PS_PER_S / cpu_hz) if cpu_hz else 0
        hooks.start_ps, hooks.step_ps = self.cpu_ps, self.step_ps

    def ask_attention(self) -> None:
        """End the run after the load or store in progress."""
        self._attention = True

    def disturb(self) -> None:
        """Something has happened that may end a loop."""
        self._polls, self._undisturbed = 0, False
        if self.loops.looking:
            self.loops.forget()

    def run(self, position: int, until_ps: int, one_block: bool) -> Stop:
        """Stop.LIMIT may come early: for an interrupt, or for `loops` to have a look."""
        self.horizon_ps, self._ready, self._undisturbed = until_ps, self._nvic.ready, True
        step_limit = 1 if one_block else min(self._steps_until(until_ps), self.loops.patience)
        stop = self._run_blocks(position, step_limit)
        while stop is Stop.REQUESTED:
            stop = self._finish_access()
        return stop

    def charge_exception(self) -> None:
        """For an entry or a return."""
        self.cpu_ps += _EXCEPTION_STEPS * self.step_ps
        self.side_effects += 1
        self.disturb()

    def skip_closed_loop(self, position: int) -> None:
        """After Stop.LIMIT. Only whole turns are skipped, so that the firmware cannot tell."""
        if self.cpu_ps < self.horizon_ps and self._undisturbed:
            period_ps = self.loops.look(position, self.cpu_ps)
            if period_ps:
                self.cpu_ps += (self.horizon_ps - self.cpu_ps) // period_ps * period_ps

    def _steps_until(self, time_ps: int) -> int:
        return -((self.cpu_ps - time_ps) // self.step_ps) if self.step_ps else 0

    def _run_blocks(self, position: int, step_limit: int) -> Stop:
        hooks, self._attention = self._hooks, False
        hooks.start_ps = self.cpu_ps
        try:
            return self.cpu.run(position, step_limit)
        finally:
            self.cpu_ps += hooks.steps * self.step_ps
            hooks.steps = hooks.steps_before_block = 0
            self.in_access = self._replaying = False
            while self.wanting_pc:
                self.wanting_pc.pop(0)(*self._pc.read())

    def _finish_access(self) -> Stop:
        """Unicorn stops with the access done but the PC still at its instruction."""
        (pc,) = self._pc.read()
        if self.cpu.read(pc + 1, 1)[0] in _SINGLE_STORES:
            self._pc.write(pc + 2 | 1)
            self.cpu_ps -= (self._hooks.block_end - pc) // 2 * self.step_ps
            return Stop.LIMIT
        self._replaying = True  # Run the instruction again, leaving out the accesses that it has made.
        return self._run_blocks(pc | 1, 1)

    def _read(self, address: int, size: int) -> int:
        if self._replaying and address == self._stopped_access[0]:
            self._replaying = False
            return self._stopped_access[1]
        self._begin_access()
        key = address << 3 | size
        if key not in self._readers:
            self._readers[key] = self._devices.reader(address, size)
        read, steady = self._readers[key]
        value = read() & (1 << 8 * size) - 1
        if address < PRIVATE_BUS.start:
            self.last_register_read = address
            if not self._nvic.active and self._last_values.get(key) != value:
                self._last_values[key] = value
                self.thread_progress += 1
        if steady:
            self._polls += 1
            if self._polls > _FREE_POLLS and not self.loops.looking:
                self._hooks.step_limit -= _POLL_STEPS
        else:
            self.disturb()
        self._end_access(address, value)
        return value

    def _write(self, address: int, size: int, value: int) -> None:
        if self._replaying:
            self._replaying = address != self._stopped_access[0]
            return
        self._begin_access()
        key = address << 3 | size
        write = self._writers.get(key)
        if write is None:
            write = self._writers[key] = self._devices.writer(address, size)
        write(value)
        if address in _BRIDGES:
            self._hooks.steps += _STORE_STEPS
            self._hooks.steps_before_block += _STORE_STEPS
        self.side_effects += 1
        self.thread_progress += not self._nvic.active
        self.disturb()
        self._end_access(address, value)

    def _begin_access(self) -> None:
        self._timeline.advance_to(self.cpu_ps + self._hooks.steps_before_block * self.step_ps)
        self.in_access = True

    def _end_access(self, address: int, value: int) -> None:
        self.in_access = False
        next_ps = self._timeline.next_ps
        if next_ps is not None and next_ps < self.horizon_ps:
            self.horizon_ps = next_ps
            self._hooks.step_limit = min(self._hooks.step_limit, self._steps_until(next_ps))
        if self._attention or self._nvic.ready != self._ready or self.wanting_pc:
            self._ready, self._stopped_access = self._nvic.ready, (address, value)
            self.cpu.stop_at_access()
