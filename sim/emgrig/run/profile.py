"""Where the cycles went. No figure here includes the handlers that pre-empted the code, or sleep."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Distribution:
    """An exact histogram. Empty, every figure is 0."""

    values: NDArray[np.int64]
    """Ascending."""
    counts: NDArray[np.int64]
    """How often each was seen."""

    @classmethod
    def of(cls, samples: NDArray[np.integer]) -> "Distribution":
        """The histogram of some numbers.

        Args:
            samples: Integers.
        """
        values, counts = np.unique(samples, return_counts=True)
        return cls(values.astype(np.int64), counts.astype(np.int64))

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def total(self) -> int:
        return int(self.values @ self.counts)

    @property
    def min(self) -> int:
        return self.percentile(0)

    @property
    def max(self) -> int:
        return self.percentile(100)

    @property
    def mean(self) -> float:
        return self.total / max(self.count, 1)

    def percentile(self, percent: float) -> int:
        """The smallest value that so many of the samples do not exceed.

        Args:
            percent: From 0 to 100.
        """
        if not len(self.values):
            return 0
        return int(self.values[np.searchsorted(np.cumsum(self.counts) * 100, percent * self.count)])


class CycleFigures:
    """The usual figures of a `distribution` of cycles."""

    distribution: Distribution

    @property
    def min_cycles(self) -> int:
        return self.distribution.min

    @property
    def mean_cycles(self) -> float:
        return self.distribution.mean

    @property
    def p99_cycles(self) -> int:
        return self.distribution.percentile(99)

    @property
    def max_cycles(self) -> int:
        return self.distribution.max


@dataclass(frozen=True, eq=False)
class FunctionStats(CycleFigures):
    """The finished calls of one function, from its first instruction to its return."""

    name: str
    """As in the source."""
    distribution: Distribution
    """Cycles of a call with its callees and stalls."""
    own: Distribution
    """The same without callees, inlined ones too when the profile is full."""
    core: Distribution
    """With callees, without stalls."""
    worst_stall_cycles: int
    """The stalls in the slowest call."""
    worst_end_ps: int
    """When the slowest call returned, since power-on; `Run.time_s` converts it."""
    inlined: bool
    """Whether the compiler inlined it."""

    @property
    def calls(self) -> int:
        return self.distribution.count

    @property
    def max_core_cycles(self) -> int:
        return self.core.max

    @property
    def mean_stall_cycles(self) -> float:
        return self.distribution.mean - self.core.mean


@dataclass(frozen=True)
class CallPath:
    """The cycles spent in the last function of one chain of calls."""

    functions: tuple[str, ...]
    """Outermost first."""
    exception: int
    """The number of the exception that it ran under; 0 is thread mode."""
    cycles: int
    stall_cycles: int


@dataclass(frozen=True, eq=False)
class Coverage:
    """The instructions that ran, by ascending address."""

    addresses: NDArray[np.uint32]
    executed: NDArray[np.uint64]
    taken: NDArray[np.uint64]
    """For a conditional branch, how often it branched."""


@dataclass(frozen=True)
class StackUse:
    """The extent of one stack pointer."""

    top: int
    lowest: int
    lowest_pc: int

    @property
    def used_bytes(self) -> int:
        return self.top - self.lowest


@dataclass(frozen=True, eq=False)
class Profile:
    functions: Mapping[str, FunctionStats]
    paths: tuple[CallPath, ...]
    """The whole run, for flame graphs. Exception entry and return belong to no path."""
    worst_paths: Mapping[int, tuple[CallPath, ...]]
    """For each exception number, what ran in its slowest activation, in order of first appearance."""
    coverage: Coverage
    stacks: Mapping[str, StackUse]
    """`main`, then `process`, `process 2` and so on for each thread that had a process stack."""
