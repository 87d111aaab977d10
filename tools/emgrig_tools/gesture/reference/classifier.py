"""The network and the vote of `gesture`, in the integers that the firmware must reproduce."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.gesture.features import fixed_features
from emgrig_tools.gesture.model import ACTIVATION_ONE, WEIGHT_ONE, GestureModel, Input

Integers = NDArray[np.int64]

_KNOTS = np.linspace(0, 8, 65)
SIGMOID_TABLE: Integers = np.round(ACTIVATION_ONE / (1 + np.exp(-_KNOTS))).astype(np.int64)


def standardised(features: Integers, inputs: Sequence[Input]) -> Integers:
    mean, limit, scale = np.array([(each.mean, each.limit, each.scale) for each in inputs], np.int64).T
    return np.asarray(np.clip(features - mean, -limit, limit) * scale >> 16)


def sigmoid(sums: Integers) -> Integers:
    size = np.minimum(np.abs(sums) // WEIGHT_ONE, 8 * ACTIVATION_ONE - 1) / ACTIVATION_ONE
    upper_half = np.floor(np.interp(size, _KNOTS, SIGMOID_TABLE) + 0.5).astype(np.int64)
    return np.asarray(np.where(sums < 0, ACTIVATION_ONE - upper_half, upper_half))


def _sums(units: list[list[int]], activations: Integers) -> Integers:
    weights = np.array(units, np.int64)
    return np.asarray(activations @ weights[:, 1:].T + weights[:, 0] * ACTIVATION_ONE)


def output_sums(model: GestureModel, features: Integers) -> Integers:
    """What goes into each output's sigmoid: a row for each row of features."""
    return _sums(model.outputs, sigmoid(_sums(model.hidden, standardised(features, model.inputs))))


def classify(model: GestureModel, windows: ArrayLike) -> Integers:
    """The movement of each row of counts alone, as an index."""
    return np.asarray(output_sums(model, fixed_features(windows, model.features)).argmax(axis=1))


def majority(movements: Sequence[int], votes: int) -> list[int]:
    """The most frequent of the latest `votes` at each step. Of equals, the one seen last wins."""
    latest_first = (reversed(movements[max(0, end - votes) : end]) for end in range(1, len(movements) + 1))
    return [Counter(ballots).most_common(1)[0][0] for ballots in latest_first]
