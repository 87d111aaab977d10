"""The C core on the Python peripherals."""

from collections.abc import Sequence
from dataclasses import astuple

from emgrig.chip.parts import find_part
from emgrig.chip.shortcuts import wants_interpreter
from emgrig.core._native import Core, Timeline
from emgrig.devices.device import Device
from emgrig.engines.builtin.logs import CoreLogs
from emgrig.engines.builtin.power_meter import PowerMeter
from emgrig.engines.builtin.recorder import IN_RECORDING, Recorder
from emgrig.engines.builtin.scopes import Scopes
from emgrig.engines.core_engine import SupervisedEngine
from emgrig.engines.protocol import EngineOptions, Observations, Returned
from emgrig.image.firmware import Firmware


class BuiltinEngine(SupervisedEngine[Core]):
    name = "builtin"
    leaves_out = "bus contention with DMA"

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None:
        part, timeline = find_part(options.chip), Timeline()
        sizes = (part.flash_bytes, part.rwwee_bytes, part.sram_bytes, part.lp_sram_bytes)
        super().__init__(firmware, options, part, timeline, Core(timeline, sizes, astuple(options.timing)))
        if not wants_interpreter():
            self.core.start_translating()
        self._logs = CoreLogs(self.core)
        self._scopes = None if options.profile == "off" else Scopes(firmware, options.profile == "full")
        if self._scopes:
            self._scopes.start(self.core)
        self._meter = PowerMeter(self.chip, self.core)
        self._recorder = Recorder(self, options)

    def read(self, address: int, size: int) -> bytes:
        if not self.chip.part.holds(address, size):
            self._recorder.note("read", address, size)
        return super().read(address, size)

    def attach(self, device: Device) -> None:
        self._recorder.give_up()
        super().attach(device)

    def lend(self, name: str) -> Device:
        self._recorder.give_up()
        return super().lend(name)

    def note_place_in_recording(self) -> None:
        """The latest stretch was meant to reach this point of the recording, not to last so long."""
        if (start_ps := self.chip.recording_start_ps) is not None:
            self._recorder.note(IN_RECORDING, self.now_ps - start_ps)

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self._logs.watch(name, address, size, exception)

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        before = self._counters()
        returned = super().call(address, registers, stack, limit_cycles)
        spent = (now - then for now, then in zip(self._counters(), before, strict=True))
        return Returned(returned.r0, returned.r1, *spent)

    def _counters(self) -> tuple[int, int, int]:
        """Instructions, core cycles and stalls."""
        core = self.core
        return core.instructions, core.clock_cycles - core.slept_cycles - core.stall_cycles, core.stall_cycles

    def collect_logs(self) -> None:
        super().collect_logs()
        self._logs.collect()

    def discard_logs(self) -> None:
        super().discard_logs()
        self._logs.discard()

    def observe(self) -> Observations:
        self._logs.collect()
        instructions, core_cycles, stall_cycles = self._counters()
        return self.observed(
            self._logs.activations(),
            self._logs.watched(),
            instructions=instructions,
            core_cycles=core_cycles,
            stall_cycles=stall_cycles,
            asleep_ps=min(self.core.asleep_ps, self.now_ps),
            tape=self._recorder.tape(),
            power_states_ps=self._meter.times_ps(),
            profile=self._scopes.read(self.core) if self._scopes else None,
        )
