"""From floating point to the integers of a model file."""

from collections.abc import Sequence

import numpy as np

from emgrig_tools.gate.features import FEATURES
from emgrig_tools.gate.model import (
    ACTIVATION_BITS,
    LARGEST_ACTIVATION,
    LARGEST_WEIGHT,
    SLOW_SUFFIX,
    HiddenUnit,
    Input,
    Network,
    Unit,
)
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork, Matrix

_HALF = LARGEST_ACTIVATION / 2
_FRAMES_FOR_ROUNDING = 150_000
_FEWEST_INPUT_BITS = 11
_LARGEST_SHIFT = 12
_MOST_PRODUCTS_AT_ONCE = 250
# Inputs that add up to this and 64 activations, times 255, leave room in 31 bits for the largest shift.
_LARGEST_SUM_OF_INPUTS = 7_000_000


def quantise(network: FloatNetwork, data: Dataset) -> Network:
    """Folds the min-max scaling into the weights. `data` says which rounding errors matter."""
    network = _with_positive_outputs(network)
    scaling = network.scaling
    exponents = _exponents(network)
    inputs = [
        Input(feature=name.removesuffix(SLOW_SUFFIX), exponent=int(e), slow=name.endswith(SLOW_SUFFIX))
        for name, e in zip(scaling.features, exponents, strict=True)
    ]
    largest = [entry.largest for entry in inputs]
    values = np.floor(data.sample(_FRAMES_FOR_ROUNDING).columns(scaling.features) * 2**exponents)
    values = values.reshape(-1, len(inputs))
    slopes, offsets = 2 / scaling.span / 2**exponents, -2 * scaling.low / scaling.span - 1
    weights, bias = network.output[:-1], network.output[-1]
    if not len(network.forward):
        output = _output_unit(weights * slopes, bias + weights @ offsets, values, largest)
        return Network(family="logistic", inputs=inputs, hidden=[], output=output)

    middles = np.full((2, len(weights)), _HALF)
    output = _output_unit(weights / _HALF, bias - weights.sum(), middles, [LARGEST_ACTIVATION] * len(weights))
    hidden = []
    for forward, recurrent in zip(network.forward, network.recurrent, strict=True):
        bias = _HALF * (forward[-1] + forward[:-1] @ offsets - recurrent.sum() + 1) + 0.5
        hidden.append(_hidden_unit(_HALF * forward[:-1] * slopes, recurrent, bias, values, largest))
    if not network.is_recurrent:
        return Network(family="nn", inputs=inputs, hidden=hidden, output=output)
    spread = is_spread(scaling.features, len(hidden))
    return Network(family="rnn", spread=spread, inputs=inputs, hidden=hidden, output=output)


def is_spread(names: Sequence[str], hidden: int) -> bool:
    """Whether an RNN is too large to be computed in one sample at the slower clocks."""
    large = hidden * (len(names) + hidden) > _MOST_PRODUCTS_AT_ONCE
    return large or any(name.endswith(SLOW_SUFFIX) for name in names)


def _with_positive_outputs(network: FloatNetwork) -> FloatNetwork:
    """SATLINS is odd, so a unit can be turned over. A positive output weight saves an instruction."""
    if network.is_recurrent or not len(network.forward):  # turning over would change the state at reset
        return network
    signs = np.where(network.output[:-1] < 0, -1.0, 1.0)
    output = network.output * np.append(signs, 1)
    return FloatNetwork(network.scaling, network.forward * signs[:, None], network.recurrent, output)


def _exponents(network: FloatNetwork) -> Matrix:
    """Inputs with large weights are scaled up, so that they leave the others some of the 8 bits."""
    scaling = network.scaling
    rows = network.forward if len(network.forward) else network.output[None]
    needs = np.ceil(ACTIVATION_BITS + np.log2(np.abs(rows[:, :-1]).max(axis=0) / scaling.span + 1e-12))
    lowest = np.minimum(np.ceil(_FEWEST_INPUT_BITS - np.log2(scaling.span)), 0)
    largest = np.array([FEATURES[name.removesuffix(SLOW_SUFFIX)].largest for name in scaling.features])
    while True:
        exponents = np.clip(needs, lowest, 14)
        if largest @ 2**exponents <= _LARGEST_SUM_OF_INPUTS:
            return np.asarray(exponents)
        needs -= 1


def _rounded(weights: Matrix, values: Matrix) -> tuple[list[int], float]:
    """Whole weights, and what the bias must gain. Each rounding error is made up by the weights after it."""
    covariance = np.atleast_2d(np.cov(values.T))
    covariance += np.diag(1e-3 * covariance.diagonal() + 1)
    result = weights.copy()
    order = np.argsort(-covariance.diagonal())
    for place, index in enumerate(order):
        whole = np.clip(np.rint(result[index]), -LARGEST_WEIGHT, LARGEST_WEIGHT)
        later = order[place + 1 :]
        shares = np.linalg.solve(covariance[np.ix_(later, later)], covariance[later, index])
        result[later] += (result[index] - whole) * shares
        result[index] = whole
    return result.astype(int).tolist(), float((weights - result) @ values.mean(axis=0))


def _held(bias: float, weights: list[int], largest: list[int]) -> int:
    """A bias beyond the reach of the inputs has the same effect as one just beyond it."""
    lowest, highest = Unit(bias=0, weights=weights).sum_range(largest)
    return round(float(np.clip(bias, -highest - 1, -lowest + 2 ** (ACTIVATION_BITS + _LARGEST_SHIFT))))


def _hidden_unit(
    forward: Matrix, recurrent: Matrix, bias: float, values: Matrix, largest: list[int]
) -> HiddenUnit:
    room = LARGEST_WEIGHT / (np.abs(np.concatenate([forward, recurrent])).max() + 1e-12)
    shift = int(np.clip(np.floor(np.log2(room)), 0, _LARGEST_SHIFT))
    scale = min(2.0**shift, room)
    weights, correction = _rounded(forward * scale, values)
    feedback = np.rint(recurrent * scale)
    correction += _HALF * float((recurrent * scale - feedback).sum())
    weights += feedback.astype(int).tolist()
    limits = largest + [LARGEST_ACTIVATION] * len(recurrent)
    return HiddenUnit(bias=_held(bias * scale + correction, weights, limits), weights=weights, shift=shift)


def _output_unit(weights: Matrix, bias: float, values: Matrix, largest: list[int]) -> Unit:
    """Only the sign of its sum counts, so any scale will do."""
    scale = LARGEST_WEIGHT / (np.abs(weights).max() + 1e-12)
    whole, correction = _rounded(weights * scale, values)
    return Unit(bias=_held(bias * scale + correction, whole, largest), weights=whole)
