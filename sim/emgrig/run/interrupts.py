"""Each interrupt's activations and their cost."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import NotMeasuredError
from emgrig.run.deadlines import Each
from emgrig.run.packing import MayDefer
from emgrig.run.profile import CycleFigures, Distribution
from emgrig.run.signals import Times

Cycles = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class InterruptStats(CycleFigures, MayDefer, deferred=("times",)):
    """One array entry for each finished activation. Cycles include entry and return, but no pre-emption."""

    name: str
    """The handler's."""
    exception: int
    """Its number in the vector table."""
    times: Times
    """Of each activation."""
    budget_cycles: int | None
    """The period of its requests, if they have one. If that changes: the one that it came closest to."""
    measured: Mapping[str, Cycles]
    """Those of core, overhead, stall, latency and response that the engine counted."""
    why_not_measured: str = ""
    """What the error says for a figure that was not counted."""
    clock_hz: Each = 0.0
    """The CPU's clock at each activation."""
    changing_budgets: Cycles | None = None
    """The budget of each activation, 0 for none, unless `budget_cycles` is that of all."""
    is_periodic: bool = False
    """Whether its requests have a period, whatever deadline a limit has given it since."""
    timed_responses_s: Times | None = None
    """From an engine that does not count `response_cycles`."""

    def _series(self, kind: str) -> Cycles:
        if kind not in self.measured:
            raise NotMeasuredError(f"This run has no {kind} cycles for {self.name}. {self.why_not_measured}")
        return self.measured[kind]

    @property
    def count(self) -> int:
        return len(self.times)

    @property
    def cycles(self) -> Cycles:
        """Core cycles, plus stalls where the engine counts them."""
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
    def budgets(self) -> Cycles:
        """In cycles, for each activation; 0 where it has no deadline."""
        if self.changing_budgets is not None:
            return self.changing_budgets
        return np.broadcast_to(self.budget_cycles or 0, self.count)

    @property
    def responses_s(self) -> Times:
        """From each request to the end of the return. Only `builtin` times them exactly."""
        if self.timed_responses_s is not None:
            return self.timed_responses_s
        return np.divide(self.cycles_to_finish, self.clock_hz, dtype=np.float64)

    @property
    def cycles_to_finish(self) -> Cycles:
        """What a deadline is held against: the response, or without it the handler's own cycles."""
        return self.response_cycles if "response" in self.measured else self.cycles

    @property
    def is_late(self) -> NDArray[np.bool_]:
        return (self.cycles_to_finish > self.budgets) & (self.budgets > 0)

    @property
    def missed(self) -> int:
        """How many activations had not finished one period after their request."""
        return int(np.count_nonzero(self.is_late))

    def with_budgets(self, budgets: Each) -> "InterruptStats":
        """The same activations under other deadlines.

        Args:
            budgets: In cycles: one for all, or one for each.
        """
        if np.min(budgets) == np.max(budgets):
            return replace(self, budget_cycles=int(np.max(budgets)) or None, changing_budgets=None)
        whole = np.asarray(budgets).astype(np.int64)
        taken = self.cycles_to_finish if "core" in self.measured else 1
        closest = np.argmax(np.where(whole > 0, taken / np.maximum(whole, 1), -1))
        return replace(self, budget_cycles=int(whole[closest]), changing_budgets=whole)


@dataclass(frozen=True)
class UnfinishedRequest:
    """A request that was waiting, or being served, when a reset came or the run ended."""

    name: str
    exception: int
    requested_s: float
    until_s: float
    is_being_served: bool
    is_enabled: bool
    """In the NVIC."""
