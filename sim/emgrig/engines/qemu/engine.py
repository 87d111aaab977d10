"""QEMU's CPU on the Python peripherals: behaviour only."""

from collections.abc import Callable

from emgrig.chip.parts import find_part
from emgrig.core._native import Timeline
from emgrig.engines.core_engine import SupervisedEngine
from emgrig.engines.protocol import EngineOptions, Observations
from emgrig.engines.qemu.core import QemuCore
from emgrig.engines.qemu.logs import HandlerLogs
from emgrig.image.firmware import Firmware


class QemuEngine(SupervisedEngine[QemuCore]):
    name = "qemu"
    leaves_out = "every cycle count"

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None:
        part, timeline = find_part(options.chip), Timeline()
        core = QemuCore(part, timeline)
        for section in firmware.sections:
            if section.load_address is not None and part.in_ram(section.address, section.size):
                core.cpu.notice_events(section.address, firmware.read(section.address, section.size))
        super().__init__(firmware, options, part, timeline, core)
        self._logs = HandlerLogs(core.cpu)
        core.on_return = self._logs.log_return

    def with_pc(self, use: Callable[[int], object]) -> None:
        """During a load or store, QEMU knows its PC only once it has stopped."""
        if self.core.executor.in_access:
            self.core.executor.wanting_pc.append(use)
        else:
            use(self.pc)

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self._logs.watch(name, address, size, exception)

    def observe(self) -> Observations:
        return self.observed(self._logs.activations(), self._logs.watched())
