"""The bit-exact reference for the LSTM and the vote. States and activations are Q12."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.contaminant.model import CLASSES, VOTERS, WEIGHT_BITS, ContaminantModel

Integers = NDArray[np.int32]

TANH_STEPS = 1024
TANH = np.rint(4096 * np.tanh((np.arange(TANH_STEPS) - TANH_STEPS / 2 + 0.5) / 128)).astype(np.int32)
"""At the middle of each step of 1/128 from -4 to 4."""

_BITS = 12
_ONE = 1 << _BITS
_BATCH = 256


def _tanh(values: Integers, fraction_bits: int) -> Integers:
    return np.asarray(TANH.take((values >> (fraction_bits - 7)) + TANH_STEPS // 2, mode="clip"))


def _scores(model: ContaminantModel, gates: NDArray[np.float64], inputs: NDArray[np.int16]) -> Integers:
    """Doubles hold these sums exactly, and multiply matrices far faster than integers do."""
    units, sum_bits = model.units, _BITS + WEIGHT_BITS
    operands = np.zeros((model.inputs + units + 1, len(inputs)))
    operands[-1] = _ONE
    cell = np.zeros((units, len(inputs)), np.int32)
    for sample in inputs.transpose(1, 2, 0):
        operands[: model.inputs] = sample[: model.inputs]
        sums = (gates @ operands).astype(np.int32)
        sigmoids = (_tanh(sums[: 3 * units], sum_bits + 1) + _ONE) >> 1
        admit, keep, show = sigmoids.reshape(3, units, -1)
        cell = (keep * cell + admit * _tanh(sums[3 * units :], sum_bits) + _ONE // 2) >> _BITS
        operands[model.inputs : -1] = (show * _tanh(cell, _BITS) + _ONE // 2) >> _BITS
    return np.asarray(np.array(model.output, np.float64) @ operands[model.inputs :], np.int32).T


def window_scores(model: ContaminantModel, inputs: NDArray[np.int16]) -> Integers:
    """[window, class] in Q23, from `window_inputs`. The highest score is the class; of equals, the first."""
    gates = np.array(model.gates, np.float64)
    batches = [_scores(model, gates, inputs[at : at + _BATCH]) for at in range(0, len(inputs), _BATCH)]
    return np.concatenate([np.zeros((0, len(CLASSES)), np.int32), *batches])


def majority(classes: ArrayLike) -> NDArray[np.int64]:
    """One class for each five windows. A tie goes to the class that comes first in CLASSES."""
    windows = np.asarray(classes)
    ballots = windows[: len(windows) // VOTERS * VOTERS].reshape(-1, VOTERS, 1)
    return np.asarray((ballots == np.arange(len(CLASSES))).sum(axis=1).argmax(axis=1))
