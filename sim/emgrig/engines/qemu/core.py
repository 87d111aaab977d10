"""The loop around QEMU's CPU: alarms, exceptions, sleep and calls. Its methods mirror our own Core's."""

from collections.abc import Callable
from typing import Literal

from emgrig.chip.parts import RWWEE, Part
from emgrig.core._native import Stacks, Timeline
from emgrig.engines.qemu import faults
from emgrig.engines.qemu.cpu import CORE_REGISTERS, Stop
from emgrig.engines.qemu.host import QemuHost
from emgrig.engines.qemu.nvic import HARD_FAULT, SVC, SYSTICK
from emgrig.engines.qemu.stacking import Stacking
from emgrig.engines.qemu.system import SEV_ON_PEND, SLEEP_ON_EXIT
from emgrig.engines.qemu.waking import Waking
from emgrig.errors import BusError

Outcome = Literal["time", "stepped", "returned", "fault", "lockup", "reset", "semihosting"]

CALL_RETURN = 0xDFFFFFFF
_WFE = b"\x20\xbf"
_SEMIHOSTING_CALL = b"\xab\xbe"
_THUMB = 1 << 24
# In an order that can be written back: Thread mode first, since only there does CONTROL change.
_CONTEXT = ("ipsr", "control", "msp", "psp", *CORE_REGISTERS[:13], "lr", "pc", "xpsr", "apsr_nzcv", "primask")


class QemuCore(QemuHost):
    def __init__(self, part: Part, timeline: Timeline) -> None:
        super().__init__(part, timeline)
        self._hooks = self.cpu.hooks
        self.stacks: Stacks = self._hooks.stacks
        self._stacking = Stacking(self.cpu)
        self._registers = self.cpu.registers(*CORE_REGISTERS, "xpsr", "msp", "psp", "primask", "control")
        self._context = self.cpu.registers(*_CONTEXT)
        self._primask = self.cpu.registers("primask")
        self._pc = self.cpu.registers("pc")
        self.on_return: Callable[[int, int, int], object] = lambda exception, start_ps, response_ps: None
        self.fault: tuple[str, tuple[int, ...]] = ("", ())
        """The latest fault's cause, and r0 to r15 then."""
        self.last_jump_pc = 0
        self.slept_cycles = 0
        self._waking = Waking(timeline)
        self.reset(0)

    def reset(self, vector_table: int) -> None:
        stack, self._position = (int.from_bytes(self.read(vector_table + at, 4), "little") for at in (0, 4))
        xpsr = _THUMB * (self._position & 1)
        self._context.write(0, 0, stack & ~3, 0, *[0] * 13, 0xFFFFFFFF, self._position, xpsr, xpsr, 0)
        self.cpu.follow_reset(stack & ~3, self._position & ~1, self.timeline.now_ps)
        self.nvic.reset()
        self.systick.reset()
        self.system.vector_table, self.system.sleep_control = vector_table, 0
        self.unblock_flash()
        self._starts_ps: list[int] = []
        self._requests_ps: list[int] = []
        self._waiting: Stop | None = None
        self._waking.forget()
        self._before_call: tuple[list[int], int, Stop | None, int] | None = None
        self.reset_requested = self._locked_up = self._in_deep_sleep = False
        self._hooks.event = False

    def registers(self) -> tuple[int, ...]:
        return tuple(self._registers.read())

    def set_register(self, index: int, value: int) -> None:
        """r0 to r14."""
        self.cpu.registers(CORE_REGISTERS[index]).write(value)

    @property
    def side_effects(self) -> int:
        return self.executor.side_effects

    @property
    def thread_progress(self) -> int:
        return self.executor.thread_progress

    @property
    def last_register_read(self) -> int:
        return self.executor.last_register_read

    @last_register_read.setter
    def last_register_read(self, address: int) -> None:
        self.executor.last_register_read = address

    @property
    def systick_period_cycles(self) -> int:
        return self.systick.period_cycles

    @property
    def asleep(self) -> bool:
        return self._waiting is not None

    @property
    def handlers(self) -> list[tuple[int, int]]:
        return list(zip(self.nvic.active, self._starts_ps, strict=True))

    @property
    def requests(self) -> list[tuple[int, int, bool, bool]]:
        nvic = self.nvic
        waiting = nvic.pending & (nvic.enabled | nvic.high)
        served = zip(nvic.active, self._requests_ps, strict=True)
        return [(number, time_ps, True, True) for number, time_ps in served] + [
            (number, time_ps, False, bool(nvic.enabled >> number & 1))
            for number, time_ps in enumerate(nvic.requested_ps)
            if waiting >> number & 1 and number not in nvic.active
        ]

    def take_systick_periods(self) -> bytes:
        taken = self.systick.periods.tobytes()
        del self.systick.periods[:]
        return taken

    def run(self, until_ps: int, single_step: bool = False) -> Outcome:
        """A step is a block of instructions, or an exception entry."""
        timeline, executor = self.timeline, self.executor
        executor.disturb()
        while True:
            now_ps = min(executor.cpu_ps, until_ps)
            next_ps = timeline.next_ps
            timeline.advance_to(now_ps)
            if next_ps is not None and next_ps <= now_ps:
                executor.disturb()
                next_ps = timeline.next_ps
            if self.reset_requested:
                return "reset"
            if now_ps == until_ps:
                return "time"
            if self._waiting and not self._keeps_waiting():
                continue
            horizon_ps = until_ps if next_ps is None or next_ps > until_ps else next_ps
            if self._waiting or self._locked_up or not executor.step_ps:
                self._idle(until_ps)
            elif self._hooks.stop_below and self._position < RWWEE:
                executor.cpu_ps = horizon_ps
            elif (outcome := self._proceed(horizon_ps, single_step)) or single_step:
                timeline.advance_to(min(executor.cpu_ps, until_ps))
                return outcome or "stepped"

    def _idle(self, until_ps: int) -> None:
        next_ps = self.timeline.next_ps
        end_ps = until_ps if next_ps is None else min(next_ps, until_ps)
        if self.executor.step_ps:
            self.slept_cycles -= (self.executor.cpu_ps - end_ps) // self.executor.step_ps
        self.executor.cpu_ps = end_ps

    def _keeps_waiting(self) -> bool:
        """A masked interrupt ends WFI, but not WFE."""
        if self._waiting is Stop.WFI:
            wakes = bool(self.nvic.ready)
        else:
            self._collect_events()
            wakes = self._hooks.event or bool(self.nvic.ready and not self._masks(self.nvic.ready))
            self._hooks.event = False
        if wakes := self._waking.is_over(wakes, self.wake_ps):
            self._waiting = None
        if self._in_deep_sleep != (self.sleeps_deeply and not wakes):
            self._in_deep_sleep = not wakes
            self.systick.pause(self._in_deep_sleep)
            (self.chip.wake if wakes else self.chip.sleep)()
        return not wakes

    def _collect_events(self) -> None:
        if self.nvic.newly_pending and self.system.sleep_control & SEV_ON_PEND:
            self._hooks.event = True
        self.nvic.newly_pending = False

    def _masks(self, exception: int) -> bool:
        return exception > HARD_FAULT and bool(self._primask.read()[0])

    def _proceed(self, horizon_ps: int, one_block: bool) -> Outcome | None:
        executor, ready = self.executor, self.nvic.ready
        if ready and not self._masks(ready):
            return self._enter(ready)
        self._hooks.stop_when_unmasked = bool(ready)
        try:
            stop = executor.run(self._position, horizon_ps, one_block)
        except BusError as error:
            return self._fault(str(error))
        finally:
            self._position = self.cpu.position
        if stop is Stop.RETURN:
            return self._return()
        if stop is Stop.WFI:
            self._waiting = stop
        elif stop is Stop.LIMIT:
            if not one_block:
                executor.skip_closed_loop(self._position)
        elif stop is Stop.HINT:
            self._waiting = stop if self.read(self._position - 3, 2) == _WFE else None
        elif stop is Stop.SVC:
            return self._supervisor_call()
        elif stop is Stop.BREAKPOINT and self.read(self._position & ~1, 2) == _SEMIHOSTING_CALL:
            self._position += 2
            self._pc.write(self._position)
            executor.side_effects += 1
            return "semihosting"
        elif self._before_call and self._position == CALL_RETURN:
            return "returned"
        else:
            if stop in (Stop.NO_CODE, Stop.NO_THUMB):
                entered = self._hooks.block_end - 4 == self._position
                self.last_jump_pc = (self._hooks.previous_block_end if entered else self._hooks.block_end) - 2
            return self._fault(faults.describe(stop, self.cpu, self.registers()))
        return None

    def _enter(self, exception: int) -> Outcome | None:
        try:
            handler = int.from_bytes(self.read(self.system.vector_table + 4 * exception, 4), "little")
        except IndexError:
            handler = 0
        try:
            self._stacking.enter(exception, handler, self.executor.cpu_ps)
        except BusError as error:  # The HardFault that follows cannot stack its frame either.
            return self._fault(str(error), locks_up=True)
        self.nvic.activate(exception)
        self._starts_ps.append(self.executor.cpu_ps)
        self._requests_ps.append(self.nvic.requested_ps[exception])
        self._position = handler
        self._hooks.event = True
        self.executor.charge_exception()
        return None

    def _return(self) -> Outcome | None:
        active = self.nvic.active
        try:
            self._position = self._stacking.leave(active[-2] if len(active) > 1 else 0, self.executor.cpu_ps)
        except BusError as error:
            self._position = self._hooks.block_end - 2 | 1
            self._pc.write(self._position)
            return self._fault(str(error))
        finished = active[-1]
        self.nvic.deactivate(finished)
        self.on_return(finished, self._starts_ps.pop(), self.executor.cpu_ps - self._requests_ps.pop())
        self._hooks.event = True
        self.executor.charge_exception()
        if self.system.sleep_control & SLEEP_ON_EXIT and not active:
            self._waiting = Stop.WFI
        return None

    def _supervisor_call(self) -> Outcome | None:
        if self.nvic.priorities[SVC] < self.nvic.running_priority and not self._primask.read()[0]:
            self.nvic.pend(1 << SVC)
            return None
        outcome = self._fault("SVC while its handler is masked or outranked")
        cause, (*registers, pc) = self.fault
        self.fault = cause, (*registers, pc - 2)
        return outcome

    def _fault(self, cause: str, locks_up: bool = False) -> Outcome:
        self.fault = cause, self.registers()[: len(CORE_REGISTERS)]
        if locks_up or self.nvic.running_priority < 0:
            self._locked_up = True
            return "lockup"
        self.nvic.held &= ~(1 << HARD_FAULT)
        self.nvic.pend(1 << HARD_FAULT)
        self.nvic.update()
        return "fault"

    def begin_call(self, address: int, hold_interrupts: bool) -> None:
        nvic = self.nvic
        context = [0, *self._context.read()[1:]]
        context[_CONTEXT.index("pc")] = self._position
        self._before_call = context, self._position, self._waiting, len(nvic.active)
        self._position, self._waiting = address | 1, None
        self._waking.forget()
        self.cpu.registers("lr", "pc").write(CALL_RETURN, self._position)
        interrupts = nvic.enabled >> SYSTICK << SYSTICK
        nvic.held = interrupts | nvic.pending if hold_interrupts else 0
        nvic.update()

    def end_call(self) -> None:
        if self._before_call is None:
            return
        context, self._position, self._waiting, depth = self._before_call
        self._context.write(*context)
        self._waking.forget()
        self._before_call, self._locked_up, self.nvic.held = None, False, 0
        del self.nvic.active[depth:], self._starts_ps[depth:], self._requests_ps[depth:]
        self.nvic.unpend(1 << HARD_FAULT)
