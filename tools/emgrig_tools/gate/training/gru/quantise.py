"""A fitted GRU in integers."""

import math

import numpy as np

from emgrig_tools.common.adam import Floats
from emgrig_tools.gate.gru_model import LARGEST_WEIGHT, VALUE_BITS, Gru, Row
from emgrig_tools.gate.training.gru.fit import Fitted

_LARGEST_SHIFT = 12


def quantise(fitted: Fitted, hysteresis: float) -> Gru:
    """`hysteresis` is in log odds."""
    weights, hidden = fitted.weights, len(fitted.weights.output)
    units = np.vstack([weights.forward, weights.recurrent]).T
    front = zip(weights.front.T, weights.front_bias, strict=True)
    return Gru(
        family="gru",
        front=[_row(row, bias, fitted.centre) for row, bias in front],
        candidates=[_row(units[unit], weights.bias[unit]) for unit in range(hidden)],
        updates=[_row(units[unit] / 4, weights.bias[unit] / 4 + 0.5) for unit in range(hidden, 2 * hidden)],
        output=_row(weights.output, weights.output_bias[0]),
        hysteresis=round(hysteresis * 2**VALUE_BITS),
    )


def _row(weights: Floats, bias: float, centre: Floats | None = None) -> Row:
    """The centre is folded in after rounding, so that rounding errors weigh only the distance from it."""
    shift = min(
        max(math.floor(math.log2(LARGEST_WEIGHT / (np.abs(weights).max() + 1e-9))), 0), _LARGEST_SHIFT
    )
    whole = np.clip(np.rint(weights.astype(np.float64) * 2**shift), -LARGEST_WEIGHT, LARGEST_WEIGHT)
    offset = float(bias) * 2**shift - (0 if centre is None else float(whole @ centre))
    return Row(bias=round(offset * 2**VALUE_BITS), shift=shift, weights=whole.astype(int).tolist())
