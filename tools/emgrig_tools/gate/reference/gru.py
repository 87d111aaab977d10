"""What a compiled GRU must answer, bit for bit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from emgrig_tools.gate.bank import LEVEL_BITS
from emgrig_tools.gate.features import Integers
from emgrig_tools.gate.gru_model import LARGEST_FRONT, LEAST_UPDATE, VALUE_BITS, Gru, Row

_ONE = 2**VALUE_BITS


def gru_scores(gru: Gru, levels: NDArray[np.integer]) -> Integers:
    """Above zero for a contraction. The last two axes of `levels` are the frame and the input.

    A frame's score rests on the frames before it: the firmware takes one frame to work it out. Before the
    first, the levels count as zero.
    """
    values = np.moveaxis(levels, -2, 0).astype(np.int64) << (VALUE_BITS - LEVEL_BITS)
    values = np.concatenate([np.zeros((2, *values.shape[1:]), np.int64), values])
    front, units, output = (_Layer(rows) for rows in (gru.front, gru.candidates + gru.updates, [gru.output]))
    hidden = np.zeros((*values.shape[1:-1], len(gru.candidates)), np.int64)
    scores = np.zeros(values[2:, ..., 0].shape, np.int64)
    margin = np.full(values.shape[1:-1], -gru.hysteresis)
    for frame in range(len(scores)):
        rectified = np.clip(front(values[frame + 1], values[frame]), 0, LARGEST_FRONT)
        candidate, update = np.split(units(rectified, hidden), 2, axis=-1)
        hidden += np.clip(update, LEAST_UPDATE, _ONE) * (np.clip(candidate, -_ONE, _ONE) - hidden) // _ONE
        scores[frame] = output(hidden)[..., 0] + margin
        margin = np.where(scores[frame] > 0, gru.hysteresis, -gru.hysteresis)
    return np.moveaxis(scores, 0, -1)


class _Layer:
    def __init__(self, rows: Sequence[Row]) -> None:
        # Whole numbers below 2^53 are exact as doubles, and multiply much faster.
        self._weights = np.array([row.weights for row in rows], np.float64).T
        self._biases = np.array([row.bias for row in rows])
        self._shifts = np.array([row.shift for row in rows])

    def __call__(self, *inputs: Integers) -> Integers:
        sums = (np.concatenate(inputs, axis=-1) @ self._weights).astype(np.int64)
        return np.asarray((sums + self._biases) >> self._shifts)
