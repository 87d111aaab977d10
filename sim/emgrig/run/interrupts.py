"""Each interrupt's activations and their cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import NotMeasuredError
from emgrig.run.packing import MayDefer
from emgrig.run.profile import CycleFigures, Distribution
from emgrig.run.signals import Times

Cycles = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class InterruptStats(CycleFigures, MayDefer):
    """One array entry for each finished activation. Cycles include entry and return, but no pre-emption."""

    name: str
    exception: int
    times: Times
    budget_cycles: int | None
    """The period of its requests, if they have one."""
    measured: Mapping[str, Cycles]
    """Those of core, overhead, stall, latency and response that the engine counted."""
    why_not_measured: str = ""

    def _series(self, kind: str) -> Cycles:
        if kind not in self.measured:
            raise NotMeasuredError(f"This run has no {kind} cycles for {self.name}. {self.why_not_measured}")
        return self.measured[kind]

    @property
    def count(self) -> int:
        return len(self.times)

    @property
    def cycles(self) -> Cycles:
        """Core cycles, plus flash stalls where the engine counts them."""
        return self.core_cycles + self.measured.get("stall", 0)

    @property
    def core_cycles(self) -> Cycles:
        return self._series("core")

    @property
    def overhead_cycles(self) -> Cycles:
        """The part of `core_cycles` that is entry and return."""
        return self._series("overhead")

    @property
    def stall_cycles(self) -> Cycles:
        return self._series("stall")

    @property
    def latency_cycles(self) -> Cycles:
        """From the request to the handler's first instruction."""
        return self._series("latency")

    @property
    def response_cycles(self) -> Cycles:
        """From the request to the end of the return, pre-emption included."""
        return self._series("response")

    @cached_property
    def distribution(self) -> Distribution:  # type: ignore[override]
        return Distribution.of(self.cycles)

    @property
    def worst_time_s(self) -> float:
        return float(self.times[np.argmax(self.cycles)])

    @property
    def missed(self) -> int:
        """How many activations had not finished one period after their request."""
        taken = self.measured.get("response", self.cycles)
        return int(np.count_nonzero(taken > self.budget_cycles)) if self.budget_cycles else 0
