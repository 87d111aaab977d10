"""What went in and out of the chip. Times are seconds from the recording's start, or from power-on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.run.packing import MayDefer

Times = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace(MayDefer):
    times: Times
    values: NDArray[Any]


@dataclass(frozen=True, eq=False)
class DacLog(MayDefer):
    """One entry for each write. A code holds until the next."""

    times: Times
    codes: NDArray[np.int32]
    channels: NDArray[np.uint8]

    def channel(self, index: int) -> "DacLog":
        chosen = self.channels == index
        return DacLog(self.times[chosen], self.codes[chosen], self.channels[chosen])

    def at(self, times_s: Times) -> NDArray[np.int32]:
        """The code on the output at each time; 0 before the first write."""
        return np.concatenate(([np.int32(0)], self.codes))[np.searchsorted(self.times, times_s, side="right")]


@dataclass(frozen=True, eq=False)
class AdcLog(MayDefer):
    """One entry for each result, at the start of its first conversion."""

    times: Times
    results: NDArray[np.int32]
    overrun_times: Times


@dataclass(frozen=True)
class Reset:
    time_s: float
    cause: str
