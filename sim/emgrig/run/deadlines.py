"""The period and the clock that were in force at each activation of a handler."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.run.signals import Times, Trace

SVC, PENDSV, SERCOMS = 11, 14, range(24, 30)
_WITHOUT_DEADLINE = (SVC, PENDSV, *SERCOMS)  # However regular they are.
_BLOCK_INTERVALS, _LEAST_INTERVALS = 16, 8
_REGULAR_SHARE, _REGULAR_TOLERANCE = 0.9, 0.02
_SATURATED_SHARE = 0.9

Each = NDArray[Any] | float
"""A value for each activation, or one for all."""


def in_force(trace: Trace, times_s: Times) -> Each:
    values = trace.between(times_s[0], times_s[-1])
    return float(values[0]) if values.min() == values.max() else trace.at(times_s)


def timer_deadlines_s(period: Trace, requested_s: Times, started_s: Times, ended_s: Times) -> Each:
    """The time until the timer's next request; 0 where there is none.

    A tickless kernel runs its timer through a short remainder and restores the tick before the handler
    starts, and a handler may set the next interval itself. So the longest period up to the deadline counts.
    """
    values = period.between(requested_s[0], ended_s[-1])
    if values.min() == values.max():
        return float(values[0])
    first_s = np.maximum(period.at(requested_s), period.at(started_s))
    later_s = period.at(np.minimum(requested_s + first_s, ended_s))
    is_one_shot = (later_s == 0) & (period.at(ended_s) == 0)
    return np.where(is_one_shot, 0.0, np.maximum(first_s, later_s))


def regular_deadlines_s(exception: int, started_s: Times, busy_s: Each) -> Each:
    """For an interrupt with no timer behind it: its interval, stretch by stretch, if that is regular."""
    intervals = np.diff(started_s)
    if exception in _WITHOUT_DEADLINE or len(intervals) < _LEAST_INTERVALS:
        return 0.0
    size = min(_BLOCK_INTERVALS, len(intervals))
    blocks = np.sort(intervals[: len(intervals) // size * size].reshape(-1, size), axis=1)
    typical = blocks[:, size // 2]
    agree = abs(blocks - typical[:, None]) <= _REGULAR_TOLERANCE * typical[:, None]
    if agree.mean() < _REGULAR_SHARE:
        return 0.0
    overall = float(np.sort(typical)[len(typical) // 2])
    # A handler that runs back to back sets the interval itself.
    busy = np.broadcast_to(busy_s, started_s.shape)[: blocks.size].reshape(-1, size).mean(axis=1)
    is_own = (abs(typical - overall) > _REGULAR_TOLERANCE * overall) & (busy < _SATURATED_SHARE * typical)
    is_own &= agree.mean(axis=1) > 0.5
    if not is_own.any():
        return overall
    periods = np.repeat(np.where(is_own, typical, overall), size)
    return np.pad(periods, (0, len(started_s) - len(periods)), mode="edge")
