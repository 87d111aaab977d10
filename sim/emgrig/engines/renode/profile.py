"""Each function's cycles on Renode: the core's profiler follows the blocks that Renode has run."""

from dataclasses import astuple, replace

from emgrig.chip.parts import Part
from emgrig.core._native import Core, Timeline
from emgrig.engines.builtin.scopes import Scopes
from emgrig.engines.timing import Timing
from emgrig.image.firmware import Firmware
from emgrig.run.profile import Profile
from emgrig.run.stack_log import StackLog


class ReplayedProfile:
    def __init__(self, firmware: Firmware, part: Part, timing: Timing, inlined: bool) -> None:
        sizes = part.flash_bytes, part.rwwee_bytes, part.sram_bytes, part.lp_sram_bytes
        self._part, self._core = part, Core(Timeline(), sizes, astuple(timing))
        self._scopes = Scopes(firmware, inlined)
        self._scopes.start(self._core)

    def write(self, address: int, data: bytes) -> None:
        if self._part.holds(address, len(data)):
            self._core.write(address, data)

    def add(self, trace: bytes) -> None:
        self._core.replay(trace)

    def read(self, stack_log: StackLog) -> Profile | None:
        profile = self._scopes.read(self._core)
        return profile and replace(profile, stacks=stack_log.uses())
