"""The bit-exact reference for the way from filtered samples and decisions to the DAC."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.checks.dac_pin import HIGHEST_CODE
from emgrig.gate_defaults import IDLE_CODE
from emgrig_tools.common.filters.reference import delayed
from emgrig_tools.common.loops import Samples, run_loop

UNDECIDED = 2

_RECTIFIED_LIMIT = 8191
_OFF_CENTRE = 4096

Flags = NDArray[np.bool_]


def _latest(values: Samples, where: Flags) -> Samples:
    """At each sample, the latest value for which `where` held; 0 before the first."""
    latest = np.maximum.accumulate(np.where(where, np.arange(len(values)), -1))
    return np.where(latest >= 0, values[latest], 0)


def _run_lengths(values: Samples) -> Samples:
    """How many values before each one, without a break, equal it."""
    places = np.arange(len(values))
    return places - _latest(places, np.diff(values, prepend=values[:1]) != 0)


def latest_decisions(raw_decisions: ArrayLike) -> Samples:
    raw = np.asarray(raw_decisions, dtype=np.int64)
    return _latest(raw, raw != UNDECIDED)


def debounce(raw_decisions: ArrayLike, n_slope: int) -> Samples:
    """0 or 1 for each sample: the latest decision that came `n_slope + 1` times in a row. It starts at 0."""
    raw = np.asarray(raw_decisions, dtype=np.int64)
    decided = raw != UNDECIDED
    confirmed = np.zeros(len(raw), dtype=bool)
    confirmed[decided] = _run_lengths(raw[decided]) >= n_slope
    return _latest(raw, confirmed)


def _smooth(x: Samples, y: Samples, step: int) -> None:
    level_q16 = 0
    for n in range(len(x)):
        level_q16 += step * (x[n] - (level_q16 >> 16))
        y[n] = level_q16 >> 16


def rectify(filtered: ArrayLike, squared: bool = False) -> Samples:
    magnitudes = np.minimum(np.abs(np.asarray(filtered, dtype=np.int64)), _RECTIFIED_LIMIT)
    return (magnitudes**2 + 2048) // 4096 if squared else magnitudes


def smooth(rectified: Samples, step_q16: int) -> Samples:
    return run_loop(_smooth, rectified, step_q16)


def blocked(results: Samples, settle: int, stuck: int, recovery: int) -> Flags:
    """The first `settle` samples, and `recovery` samples from each that repeats off centre `stuck` times."""
    places = np.arange(len(results))
    is_stuck = (_run_lengths(results) >= stuck) & (np.abs(results - 32768) > _OFF_CENTRE)
    return places < np.maximum(settle, _latest(places + recovery, is_stuck))


def drive_codes(
    envelopes: Samples, decisions: Samples, block: Flags, delay: int, threshold: int, hold: int
) -> Samples:
    """An artifact keeps the last level for `hold` samples at most, and only until the envelope rests."""
    level = np.where(block, 0, np.maximum(delayed(envelopes, delay) - threshold, 0))
    places, follows = np.arange(len(level)), (decisions == 1) | (level == 0)
    gated = np.where(places - _latest(places, follows) <= hold, _latest(level, follows), 0)
    return np.asarray(np.minimum(IDLE_CODE + gated, HIGHEST_CODE))
