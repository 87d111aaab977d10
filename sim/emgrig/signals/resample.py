"""Band-limited change of sample rate, by any ratio."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from emgrig.signals.limits import check_size

# Flat to 0.42 of the lower rate, and 80 dB down from half of it.
_HALF_WIDTH = 34
_CUTOFF = 0.92
_KAISER_BETA = 8.3
_PHASES = 16384
_LARGEST_STEP = 64
_BLOCK_PRODUCTS = 1 << 18


def resample(samples: NDArray[Any], from_hz: float, to_hz: float) -> NDArray[np.float64]:
    """Sample 0 stays at time 0. Beyond its ends the signal is taken to be its own mirror image."""
    if from_hz == to_hz:
        return samples.astype(np.float64)
    check_size(len(samples) * to_hz / from_hz, f"Resampling to {to_hz:g} Hz")
    count = max(1, round(len(samples) * to_hz / from_hz))
    while from_hz / to_hz > _LARGEST_STEP:
        samples = _interpolate(samples, 16.0, len(samples) // 16 + 1)
        from_hz /= 16
    return _interpolate(samples, from_hz / to_hz, count)


def _interpolate(samples: NDArray[Any], step: float, count: int) -> NDArray[np.float64]:
    stretch = max(1.0, step)
    reach = math.ceil(_HALF_WIDTH * stretch)
    phases = math.ceil(_PHASES / stretch)
    ratio = Fraction(step).limit_denominator(phases)
    if math.isclose(ratio, step, rel_tol=1e-14):
        phases = ratio.denominator
    distance = np.arange(-reach, reach + 1) - np.arange(phases)[:, None] / phases
    taper = np.i0(_KAISER_BETA * np.sqrt(1 - (distance / (reach + 1)) ** 2))
    kernels = np.sinc(distance * _CUTOFF / stretch) * taper
    kernels /= kernels.sum(axis=1, keepdims=True)

    padded = np.pad(samples, (reach, reach + math.ceil(step) + 1), mode="reflect")
    windows = sliding_window_view(padded, 2 * reach + 1)
    result = np.empty(count)
    block = max(1, _BLOCK_PRODUCTS // (2 * reach + 1))
    for start in range(0, count, block):
        places = np.rint(np.arange(start, min(start + block, count)) * (step * phases)).astype(np.int64)
        result[start : start + block] = np.einsum(
            "ij,ij->i", windows[places // phases], kernels[places % phases]
        )
    return result
