"""The front end of Cardenas-Bolano et al. 2023 as three digital sections, and its bit-exact reference."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

SAMPLE_HZ = 2000
HIGHPASS_HZ = 20
LOWPASS_HZ = 450
NOTCH_Q = 6.05
LOWEST_COUNT, HIGHEST_COUNT = -512, 511
_ONE = 1 << 14


class Section(NamedTuple):
    """(b0 + b1/z + b0/z^2) / (1 + a1/z + a2/z^2), with 14 fraction bits."""

    b0: int
    b1: int
    a1: int
    a2: int


def design_front_end(mains_hz: int) -> dict[str, Section]:
    """The paper's analog filters by the bilinear transform, in the order that they run."""

    def section(hz: float, q: float, high_gain: int, low_gain: int) -> Section:
        k = math.tan(math.pi * hz / SAMPLE_HZ)
        scale = _ONE / (1 + k / q + k * k)
        b0 = round((high_gain + low_gain * k * k) * scale)
        # b1 follows from the rounded b0, which keeps the zeros where they belong.
        b1 = round(2 * b0 * (low_gain * k * k - high_gain) / (low_gain * k * k + high_gain))
        return Section(b0, b1, round(2 * (k * k - 1) * scale), round((1 - k / q + k * k) * scale))

    return {
        "highpass": section(HIGHPASS_HZ, math.sqrt(0.5), high_gain=1, low_gain=0),
        "notch": section(mains_hz, NOTCH_Q, high_gain=1, low_gain=1),
        "lowpass": section(LOWPASS_HZ, math.sqrt(0.5), high_gain=0, low_gain=1),
    }


def _filtered(levels: NDArray[np.int64], section: Section) -> NDArray[np.int64]:
    forward = np.convolve(levels, [section.b0, section.b1, section.b0])[: len(levels)]
    outputs, remainders = [0, 0], [0, 0]
    for total in forward.tolist():
        total += 2 * remainders[-1] - remainders[-2] - section.a1 * outputs[-1] - section.a2 * outputs[-2]
        output, remainder = divmod(total, _ONE)
        outputs.append(output)
        remainders = [remainders[-1], remainder]
    return np.array(outputs[2:], np.int64)


def front_end_counts(results: ArrayLike, filters: bool = True, mains_hz: int = 60) -> NDArray[np.int64]:
    """16-bit ADC results to the 10-bit counts about zero that the features are made of."""
    levels = np.asarray(results, np.int64) // 4 - 8192
    if filters and len(levels):
        levels = levels - levels[0]
        for section in design_front_end(mains_hz).values():
            levels = _filtered(levels, section)
    return np.clip((levels + 8) // 16, LOWEST_COUNT, HIGHEST_COUNT)
