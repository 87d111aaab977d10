"""Watching the core for faults that it does not recover from, and for hangs."""

from emgrig.chip.parts import LP_SRAM, SRAM
from emgrig.chip.soc import Chip
from emgrig.engines.core_protocol import SteppingCore
from emgrig.engines.hangs import PATIENCE_PS, Loop, explain_hang
from emgrig.engines.protocol import Stopped
from emgrig.image.firmware import Firmware
from emgrig.units import PS_PER_S

PC, PRIMASK = 15, 19
HARDFAULT, SVC, PENDSV = 3, 11, 14
NVIC_ISER, NVIC_ISPR, ICSR = 0xE000_E100, 0xE000_E200, 0xE000_ED04
SYSTICK_PENDING = 1 << 26
FAULT_GRACE_PS = PS_PER_S // 10
"""Time for a HardFault handler to print its dump, or to recover."""
LONGEST_LOOP_STEPS = 64
BRANCH_TO_SELF = b"\xfe\xe7"


class Supervisor:
    def __init__(self, core: SteppingCore, chip: Chip, firmware: Firmware) -> None:
        self._core, self._chip, self._firmware = core, chip, firmware
        self.forget()

    def forget(self) -> None:
        self.fault: Stopped | None = None
        self.loop: Loop | None = None
        self._loop_pcs: set[int] = set()
        self._last_fault: tuple[str, tuple[int, ...]] | None = None
        self._slept_cycles, self._slept_ps = self._core.slept_cycles, 0
        self._progress, self._progress_ps = -1, 0
        self._next_look_ps = 0

    def describe_fault(self, kind: str) -> Stopped:
        cause, registers = self._core.fault
        pc = registers[PC]
        if cause.startswith("jump") and self._core.last_jump_pc:
            pc = self._core.last_jump_pc
        return Stopped(f"{kind}: {cause.rstrip('.')}", pc, (*registers[:PC], pc))

    def on_fault(self) -> None:
        """The handler runs, as on silicon. Only if it returns into the same fault is that the end already."""
        repeated = self._core.fault == self._last_fault
        self._last_fault = self._core.fault
        self.fault = self.describe_fault("HardFault")
        if repeated:
            raise self.fault

    def on_lockup(self) -> Stopped:
        lockup = self.describe_fault("Lock-up")
        if self.fault and self.in_fault_handler:
            return Stopped(
                f"{self.fault.cause}. Its handler then locked the core up ({self._core.fault[0]})",
                self.fault.pc,
                self.fault.registers,
            )
        return lockup

    @property
    def in_fault_handler(self) -> bool:
        entering = self._core.read_system(ICSR) >> 12 & 0x3F == HARDFAULT
        return entering or any(exception == HARDFAULT for exception, _ in self._core.handlers)

    def notice_sleep(self) -> bool:
        """Whether the core has slept since the last call."""
        core = self._core
        slept, self._slept_cycles = core.slept_cycles != self._slept_cycles, core.slept_cycles
        if slept or core.asleep:
            self._slept_ps = self._chip.timeline.now_ps
        return slept

    def busy_since_ps(self, exception: int, start_ps: int) -> int:
        """A scheduler may idle in SVC or PendSV."""
        return max(start_ps, self._slept_ps) if exception in (SVC, PENDSV) else start_ps

    def check(self, until_ps: int) -> str | None:
        """Raises Stopped on a hang. It may step the core, and returns any stop that this runs into."""
        core, now_ps = self._core, self._chip.timeline.now_ps
        slept = self.notice_sleep()
        for exception, start_ps in core.handlers:
            start_ps = self.busy_since_ps(exception, start_ps)
            if exception == HARDFAULT and self.fault and now_ps - start_ps >= FAULT_GRACE_PS:
                raise self.fault
            if now_ps - start_ps >= PATIENCE_PS:
                raise self._here(f"Hang: {self._firmware.handler_name(exception)} has not returned for 1 s")
        if slept or core.thread_progress != self._progress:
            self._progress, self._progress_ps = core.thread_progress, now_ps
        if slept or core.asleep:
            self.loop = None
            return None
        if now_ps >= until_ps:  # No time is left to look, so the last finding stands.
            return None
        if now_ps < self._next_look_ps < until_ps - PATIENCE_PS and not self.fault:
            return None
        stop = self._look_for_loop(until_ps)
        if self.loop and self.loop.polled is not None and explain_hang(self.loop, self._chip):
            # The register may have made its last change since that lap read it.
            stop = self._look_for_loop(until_ps)
        # Stepping is slow, so firmware that was found at work is left alone for a while.
        self._next_look_ps = now_ps if self.loop else now_ps + PATIENCE_PS
        if self.loop and self.fault and self.in_fault_handler and self.loop.polled is None:
            raise self.fault
        if self.loop and (hang := explain_hang(self.loop, self._chip)):
            raise self.fault if self.fault and self.in_fault_handler else self._here(hang, self.loop.pc)
        return stop

    def _here(self, cause: str, pc: int | None = None) -> Stopped:
        registers = self._core.registers()[: PC + 1]
        return Stopped(cause, registers[PC] if pc is None else pc, registers)

    def _ram(self) -> bytes:
        part = self._chip.part
        return self._core.read(SRAM, part.sram_bytes) + self._core.read(LP_SRAM, part.lp_sram_bytes)

    def _look_for_loop(self, until_ps: int) -> str | None:
        core = self._core
        start, ram, side_effects = core.registers(), self._ram(), core.side_effects
        core.last_register_read, pc, registers = 0, start[PC], start
        self.loop, self._loop_pcs = None, set()
        for steps in range(1, LONGEST_LOOP_STEPS):
            self._loop_pcs.add(registers[PC])
            polled = core.last_register_read
            if (stop := core.run(until_ps, True)) != "stepped":
                return stop
            pc = registers[PC] if core.last_register_read != polled else pc
            if core.side_effects != side_effects or core.asleep:
                break
            if (registers := core.registers()) == start:
                self.loop = self._describe_loop(pc, steps) if self._ram() == ram else None
                break
        return None

    def _describe_loop(self, pc: int, steps: int) -> Loop:
        core = self._core
        enabled, masked = core.read_system(NVIC_ISER), bool(core.registers()[PRIMASK])
        pending = enabled & core.read_system(NVIC_ISPR) or core.read_system(ICSR) & SYSTICK_PENDING
        return Loop(
            pc=pc,
            polled=core.last_register_read or None,
            is_self_branch=steps == 1 and core.read(pc, 2) == BRANCH_TO_SELF,
            handler=self._firmware.handler_name(core.handlers[-1][0]) if core.handlers else None,
            masks_interrupt=masked and bool(pending),
            # SysTick's count can be polled too, masked or not.
            can_be_interrupted=bool(core.systick_period_cycles or (enabled and not masked)),
            unchanged_ps=self._chip.timeline.now_ps - self._progress_ps,
        )

    def last_seen(self) -> list[tuple[str, int]]:
        """A note on a loop that the firmware seems to be left in."""
        core, loop = self._core, self.loop
        if loop and core.registers()[PC] not in self._loop_pcs and not (core.handlers and not loop.handler):
            loop = None  # it has gone on since
        if crystal := self._chip.waits_for_crystal(loop.polled if loop else None):
            note = f"The run ended while the firmware was waiting: {crystal}. Run for longer"
            return [(note, loop.pc if loop else core.registers()[PC])]
        if (
            loop
            and loop.polled
            and not loop.can_be_interrupted
            and (why := self._chip.explain_wait(loop.polled))
        ):
            return [(f"The firmware was still polling {self._chip.describe(loop.polled)}: {why}", loop.pc)]
        if loop and not loop.polled and not loop.can_be_interrupted and self._chip.timeline.next_ps is None:
            return [("The firmware has stopped in an endless loop", loop.pc)]
        return []
