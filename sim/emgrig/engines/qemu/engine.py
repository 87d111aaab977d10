"""QEMU's CPU on the Python peripherals: behaviour only."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from emgrig.chip.parts import find_part
from emgrig.core._native import Timeline
from emgrig.engines.builtin.engine import BuiltinEngine
from emgrig.engines.builtin.supervisor import Supervisor
from emgrig.engines.chip_engine import ChipEngine
from emgrig.engines.hangs import Loop
from emgrig.engines.protocol import EngineOptions, Observations, Returned
from emgrig.engines.qemu.core import QemuCore
from emgrig.engines.qemu.logs import HandlerLogs
from emgrig.engines.qemu.nvic import SYSTICK
from emgrig.image.firmware import Firmware
from emgrig.image.vectors import FIRST_IRQ_EXCEPTION
from emgrig.units import PS_PER_S

_BRANCH_TO_SELF = b"\xfe\xe7"


class _BlockSupervisor(Supervisor):
    """For a core whose step is a whole block."""

    def _describe_loop(self, pc: int, steps: int) -> Loop:
        is_self_branch = steps == 1 and self._core.read(pc, 2) == _BRANCH_TO_SELF
        return replace(super()._describe_loop(pc, steps), is_self_branch=is_self_branch)


class QemuEngine(BuiltinEngine):
    name = "qemu"
    leaves_out = "every cycle count"

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None:
        part, timeline = find_part(options.chip), Timeline()
        core: Any = QemuCore(part, timeline)
        self.core, self._executor = core, core.executor
        ChipEngine.__init__(self, firmware, part, timeline, core)
        core.connect(self.chip)
        self.chip.on_warning = self._note
        self.now_ps = 0
        self._stops_on_fault = options.stop_on_fault
        self._supervisor = _BlockSupervisor(core, self.chip, firmware)
        self._handlers = HandlerLogs(core.cpu)
        core.on_return = self._handlers.log_return
        for section in firmware.sections:
            if section.load_address is not None and part.in_ram(section.address, section.size):
                core.cpu.notice_events(section.address, firmware.read(section.address, section.size))
        self._has_run = False
        self.reset_core()

    def _note(self, text: str) -> None:
        """During a load or store, QEMU knows its PC only once it has stopped."""
        if self._executor.in_access:
            self._executor.wanting_pc.append(lambda pc: self.notes.append((text, pc)))
        else:
            self.notes.append((text, self.pc))

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self._handlers.watch(name, address, size, exception)

    def _counters(self) -> tuple[int, int, int]:
        return 0, 0, 0

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        returned = super().call(address, registers, stack, limit_cycles)
        return Returned(returned.r0, returned.r1)

    def observe(self) -> Observations:
        periods_ps = {FIRST_IRQ_EXCEPTION + line: ps for line, ps in self.chip.timer_periods_ps().items()}
        if self.core.systick_period_cycles:
            periods_ps[SYSTICK] = self.core.systick_period_cycles * PS_PER_S // self.chip.cpu_hz
        notes = (*self.notes, *self._supervisor.last_seen())
        return self.observations(
            self.now_ps, self._handlers.activations(periods_ps), self._handlers.watched(), notes=notes
        )
