"""Running a core on emgrig.chip, with its resets, faults, hangs and calls."""

from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from emgrig.chip.parts import SRAM, Part
from emgrig.core._native import Timeline
from emgrig.engines import semihosting
from emgrig.engines.chip_engine import ChipEngine
from emgrig.engines.core_protocol import SteppingCore
from emgrig.engines.core_witness import CoreWitness
from emgrig.engines.protocol import (
    Activations,
    EngineOptions,
    Log,
    Observations,
    Returned,
    Stopped,
    Unfinished,
)
from emgrig.engines.stack_hints import stack_hints
from emgrig.engines.supervisor import PC, Supervisor
from emgrig.errors import ChipError
from emgrig.image.firmware import Firmware
from emgrig.image.vectors import FIRST_IRQ_EXCEPTION
from emgrig.rules.registers import SEMIHOSTING
from emgrig.run.stack_log import StackLog
from emgrig.units import PS_PER_S

SP, SYSTICK = 13, 15
SHORTEST_SLICE_PS, LONGEST_SLICE_PS = PS_PER_S // 5000, PS_PER_S // 10
"""Between two looks for a hang."""
COLLECTING_PS = 100 * PS_PER_S

_Core = TypeVar("_Core", bound=SteppingCore)


class SupervisedEngine(ChipEngine, Generic[_Core]):
    def __init__(
        self, firmware: Firmware, options: EngineOptions, part: Part, timeline: Timeline, core: _Core
    ) -> None:
        self.core = core
        super().__init__(firmware, part, timeline, core, options)
        self.chip.witness = CoreWitness(core, self.chip, self.with_pc, self._systick_interrupts)
        core.connect(self.chip)
        core.stacks.expect(*stack_hints(firmware))
        self.now_ps = self._collected_ps = 0
        self._stops_on_fault = options.stop_on_fault
        self._supervisor = Supervisor(core, self.chip, firmware)
        self._has_run = False
        self._ended_by_resets: list[Unfinished] = []
        self._systick_periods = bytearray()
        self.reset_core()

    @property
    def pc(self) -> int:
        return self.core.registers()[PC]

    def _systick_interrupts(self) -> bool:
        self._systick_periods += self.core.take_systick_periods()
        return any(self._systick_periods[-8:])  # the latest period

    def reset_core(self) -> None:
        self.core.reset(
            self.firmware.vector_table if self.firmware.vector_table < self.chip.part.flash_bytes - 8 else 0
        )
        self._supervisor.forget()

    def restart(self, cause: str) -> None:
        self._ended_by_resets += self._unfinished(self.timeline.now_ps)
        super().restart(cause)

    def discard_logs(self) -> None:
        super().discard_logs()
        self.core.take_systick_periods()

    def read_system(self, address: int) -> int:
        return self.core.read_system(address)

    def write_system(self, address: int, value: int) -> None:
        self.core.write_system(address, value)

    def advance(self, duration_ps: int) -> None:
        self._has_run = True
        until_ps = self.now_ps + duration_ps
        try:
            if self.semihosting.exit_status is None:
                self._run(until_ps)
        finally:
            self.now_ps = min(until_ps, self.timeline.now_ps)

    def _run(self, until_ps: int) -> str:
        supervisor = self._supervisor
        slice_ps = min(max((until_ps - self.timeline.now_ps) // 4, SHORTEST_SLICE_PS), LONGEST_SLICE_PS)
        try:
            while True:
                stop: str | None = self.core.run(min(until_ps, self.timeline.now_ps + slice_ps))
                if self.timeline.now_ps - self._collected_ps > COLLECTING_PS:
                    self._collected_ps = self.timeline.now_ps
                    self.collect_logs()
                if stop == "time" and self._stops_on_fault:
                    stop = supervisor.check(until_ps)
                elif stop == "time":
                    supervisor.notice_sleep()
                if stop in ("fault", "lockup", "reset"):
                    self._handle(stop)
                elif stop == "semihosting":
                    if self.serve_semihosting():
                        return "exited"
                elif stop and stop != "time":
                    return stop
                elif self.timeline.now_ps >= until_ps:
                    break
        except ChipError as error:
            raise Stopped(str(error).rstrip("."), self.pc, self.core.registers()[: PC + 1]) from error
        if supervisor.fault and supervisor.in_fault_handler:
            raise supervisor.fault
        return "time"

    def serve_semihosting(self) -> bool:
        """The core has stopped after the BKPT. Whether the firmware has exited."""
        registers = self.core.registers()[: PC + 1]
        if not self.semihosting.is_used:
            self.chip.report(SEMIHOSTING, semihosting.NEEDS_DEBUGGER)
        try:
            self.core.set_register(
                0, self.semihosting.serve(registers[0], registers[1], self.timeline.now_ps)
            )
        except LookupError as error:
            raise Stopped(f"{semihosting.BAD_POINTER}: {error}", registers[PC] - 2, registers) from error
        return self.semihosting.exit_status is not None

    def _handle(self, stop: str) -> None:
        supervisor = self._supervisor
        if stop == "reset":
            fault = supervisor.fault if supervisor.in_fault_handler else None
            self.restart(self.chip.pending_reset_cause or "system")
            if fault:
                raise fault
            return
        fault = supervisor.on_lockup() if stop == "lockup" else supervisor.describe_fault("HardFault")
        if self._stops_on_fault and stop == "lockup":
            raise fault
        if self._stops_on_fault:
            supervisor.on_fault()
        if (fault.cause, fault.pc) not in self.notes[-20:] and len(self.notes) < 1000:
            self.notes.append((fault.cause, fault.pc))

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        core, part = self.core, self.chip.part
        core.begin_call(address, self._has_run)
        try:
            stack_pointer = core.registers()[SP]
            if not part.in_ram(stack_pointer - 64, 64):  # The image has no vector table.
                stack_pointer = SRAM + part.sram_bytes
            core.set_register(SP, (stack_pointer & ~7) - len(stack))
            core.stacks.begin_call(stack_pointer & ~7, core.registers()[SP], address, self.timeline.now_ps)
            core.write(core.registers()[SP], stack)
            for index, value in enumerate(registers):
                core.set_register(index, value)
            if self._run(self.timeline.now_ps + limit_cycles * PS_PER_S // self.chip.cpu_hz) != "returned":
                cause = f"Hang: the function has not returned after {limit_cycles:,} cycles"
                raise Stopped(cause, self.pc, core.registers()[: PC + 1])
            r0, r1 = core.registers()[:2]
        finally:
            core.end_call()
            core.stacks.end_call()
            self._supervisor.forget()
            self.now_ps = self.timeline.now_ps
        return Returned(r0, r1)

    def _unfinished(self, now_ps: int) -> list[Unfinished]:
        return [
            Unfinished(exception, self._supervisor.busy_since_ps(exception, time_ps), active, enabled, now_ps)
            for exception, time_ps, active, enabled in self.core.requests
        ]

    def _periods_ps(self) -> dict[int, Log]:
        timers = self.chip.log.periods_ps
        periods_ps = {FIRST_IRQ_EXCEPTION + line: Log.of(changes) for line, changes in timers.items()}
        return {**periods_ps, SYSTICK: self._systick_periods_ps()}

    def _systick_periods_ps(self) -> Log:
        """SysTick counts cycles, so its period changes with the CPU's clock too."""
        self._systick_periods += self.core.take_systick_periods()
        reload_ps, cycles = np.frombuffer(bytes(16) + self._systick_periods, np.int64).reshape(-1, 2).T
        clock_ps, hz = np.array(self.chip.log.cpu_hz, np.int64).T
        times_ps = np.sort(np.concatenate((reload_ps, clock_ps)))
        cycles = cycles[np.searchsorted(reload_ps, times_ps, side="right") - 1]
        hz = hz[np.searchsorted(clock_ps, times_ps, side="right") - 1]
        return Log(times_ps, np.round(cycles * (PS_PER_S / hz)).astype(np.int64))

    def observed(
        self, interrupts: Mapping[int, Activations], watched: Mapping[str, Log], **counts: Any
    ) -> Observations:
        notes = (*self.notes, *self._supervisor.last_seen())
        return self.observations(
            self.now_ps,
            interrupts,
            watched,
            notes=notes,
            periods_ps=self._periods_ps(),
            stack_log=StackLog(*self.core.stacks.tables()),
            unfinished=(*self._ended_by_resets, *self._unfinished(self.now_ps)),
            **counts,
        )
