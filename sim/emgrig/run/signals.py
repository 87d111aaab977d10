"""What went in and out of the chip. Times are seconds from the recording's start, or from power-on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.run.packing import MayDefer

Times = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Trace(MayDefer, deferred=("times", "values")):
    """A value that holds from each change to the next."""

    times: Times
    """Of each entry."""
    values: NDArray[Any]
    """From then on."""

    def at(self, times_s: ArrayLike) -> NDArray[Any]:
        """The value that holds at each time; 0 before the first.

        Args:
            times_s: On the run's clock.
        """
        held = np.concatenate((np.zeros(1, self.values.dtype), self.values))
        return held[np.searchsorted(self.times, times_s, side="right")]

    def between(self, start_s: float, end_s: float) -> NDArray[Any]:
        """Every value that holds at some time in a window.

        Args:
            start_s: From when.
            end_s: Until when.
        """
        first, last = np.searchsorted(self.times, (start_s, end_s), side="right")
        return np.concatenate((self.at([start_s]), self.values[first:last]))


@dataclass(frozen=True, eq=False)
class DacLog(MayDefer, deferred=("times", "codes", "channels")):
    """One entry for each write. A code holds until the next, or until the DAC lets go of the pin."""

    times: Times
    """Of each write."""
    codes: NDArray[np.int32]
    """From 0 to 4095."""
    channels: NDArray[np.uint8]
    """0 or 1."""
    released_times: Times = field(default_factory=lambda: np.empty(0))
    """When a channel stopped driving its pin: at a reset, in standby, or when it was disabled."""
    released_channels: NDArray[np.uint8] = field(default_factory=lambda: np.empty(0, np.uint8))
    """Which one that was."""

    def channel(self, index: int) -> "DacLog":
        """The entries of one channel.

        Args:
            index: 0 or 1.
        """
        chosen, released = self.channels == index, self.released_channels == index
        return DacLog(
            *(self.times[chosen], self.codes[chosen], self.channels[chosen]),
            *(self.released_times[released], self.released_channels[released]),
        )

    def pin(self, undriven: int = 0) -> Trace:
        """The output from the first write on.

        Args:
            undriven: Its value wherever nothing drives it.
        """
        if not len(self.released_times):
            return Trace(self.times, self.codes)
        places = np.searchsorted(self.times, self.released_times, side="right")
        return Trace(
            np.insert(self.times, places, self.released_times), np.insert(self.codes, places, undriven)
        )

    def at(self, times_s: Times) -> NDArray[np.int32]:
        """The code on the output at each time; 0 while nothing drives it.

        Args:
            times_s: On the run's clock.
        """
        return self.pin().at(times_s)


@dataclass(frozen=True, eq=False)
class AdcLog(MayDefer, deferred=("times", "results", "overrun_times")):
    """One entry for each result, at the start of its first conversion."""

    times: Times
    """Of each result."""
    results: NDArray[np.int32]
    """As the firmware reads them."""
    overrun_times: Times
    """When one was overwritten unread."""
    blind_times: Times = field(default_factory=lambda: np.empty(0))
    """Those of `times` at which the ADC's input did not carry the signal: a reference, or a sensor."""


@dataclass(frozen=True)
class Reset:
    time_s: float
    cause: str
