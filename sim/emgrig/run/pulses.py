"""A pin's pulses, measured from its edges as a scope would."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.run.signals import Times, Trace

SLOWEST_PERIOD_S = 0.1
STEADY_PERIODS = 2.5
"""A level that lasts for so many usual periods is no part of a pulse."""


@dataclass(frozen=True, eq=False)
class Pulses:
    """Each entry holds until the next. Equal pulses in a row may share one."""

    times: Times
    """Of a pulse's rising edge, or of the start of a steady level."""
    duty: NDArray[np.float64]
    """From 0 to 1. NaN while the pin is no output."""
    width_s: NDArray[np.float64]
    """How long the pulse is high. NaN while there are none."""
    period_s: NDArray[np.float64]
    """From its rising edge to the next. NaN while there are none."""


def measure_pulses(edges: Trace, is_skipped: NDArray[np.bool_], end_s: float) -> Pulses:
    """Levels are 0, 1, and 2 for released. What follows a skipped entry is like what came before it."""
    levels, lasting_s = edges.values, np.diff(edges.times, append=max(end_s, edges.times[-1]))
    following, after_next = (np.append(levels, [-1, -1])[n:][: len(levels)] for n in (1, 2))
    is_whole = (levels == 1) & (following == 0) & (after_next == 1)
    periods_s = lasting_s + np.append(lasting_s[1:], 0)
    usual_s = periods_s[is_whole & (periods_s <= SLOWEST_PERIOD_S)]
    longest_s = STEADY_PERIODS * float(np.median(usual_s)) if len(usual_s) else 0.0
    is_steady = ~is_skipped & ((lasting_s > longest_s) | (levels == 2))
    is_first = np.append(2, levels[:-1]) == 2
    is_whole &= ~is_steady & ~np.append(is_steady[1:], False)
    # The last pulse before a steady level has no period of its own, and takes that of the one before.
    latest = np.maximum.accumulate(np.where(is_whole, np.arange(len(levels)), -1))
    is_pulse = (levels == 1) & (following == 0) & ~is_steady
    periods_s = np.where(latest >= 0, periods_s[latest], longest_s / STEADY_PERIODS)
    width_s, period_s = (
        np.where(is_pulse, each, np.nan) for each in (lasting_s, np.maximum(periods_s, lasting_s))
    )
    duty = np.where(
        is_pulse, width_s / np.where(period_s > 0, period_s, 1), np.where(levels == 2, np.nan, levels)
    )
    kept = is_pulse | is_steady | (is_first & ~is_skipped)
    return Pulses(edges.times[kept], duty[kept], width_s[kept], period_s[kept])
