"""The inputs of a GRU: levels in a bank of filters, taken after the comb and before the high-pass.

What the high-pass removes is what best tells a motion artifact from EMG. This is the bit-exact reference.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from emgrig_tools.common.jit import compiled
from emgrig_tools.gate.features import FEATURE_HZ, Integers, saturate_q15

FRAME_STEPS = 32
LEVEL_BITS = 8
"""A level is a logarithm to base 2 with this many bits after the point."""

# Centre and width in hertz. A band is two equal resonators in a row.
BANDS_HZ = (
    *((8, 12), (17, 16), (29, 20), (44, 26), (66, 34), (90, 44)),
    *((124, 58), (170, 80), (232, 105), (320, 140), (445, 180), (640, 240)),
)
INPUT_NAMES = (
    *(f"{centre_hz} Hz" for centre_hz, _ in BANDS_HZ),
    *("slope", "steepest slope", "bend", "sharpest bend", "peak", "turns"),
)

_STATE_BITS = 3
_FLOOR = 1024  # added to each sum, so that the ADC's last bit does not swing a level


def _resonator_q8(centre_hz: float, width_hz: float) -> tuple[int, int]:
    radius = math.exp(-math.pi * width_hz / FEATURE_HZ)
    turn = math.sqrt((1 + radius**2) * (1 - math.cos(2 * math.pi * centre_hz / FEATURE_HZ)))
    return round(256 * turn), round(256 * (1 - radius**2))


RESONATORS_Q8 = tuple(_resonator_q8(*band) for band in BANDS_HZ)
"""Each band's turn and damping."""


def bank_levels(combed: ArrayLike) -> Integers:
    """A row for each whole frame of the 2 kHz signal, and a column for each of INPUT_NAMES."""
    x = saturate_q15(combed)
    frames = len(x) // FRAME_STEPS
    x = x[: frames * FRAME_STEPS]
    turns, dampings = np.array(RESONATORS_Q8, np.int64).T.copy()
    slope = np.diff(x, prepend=0)
    bend = np.diff(slope, prepend=0)
    steep, sharp, high, turned = (
        np.abs(values).reshape(frames, FRAME_STEPS)
        for values in (slope, bend, x, np.diff((slope < 0).astype(np.int64), prepend=0))
    )
    shape = [8 * steep.sum(1), 128 * steep.max(1), 8 * sharp.sum(1), 128 * sharp.max(1), 128 * high.max(1)]
    sums = np.column_stack([_band_sums(x << _STATE_BITS, turns, dampings), *shape])
    return np.column_stack([_logarithm(sums + _FLOOR), turned.sum(1) << 6])


def _logarithm(values: Integers) -> Integers:
    """Exact at powers of two, and straight between them."""
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.floor((exponent - 2 + 2 * mantissa) * 2**LEVEL_BITS), np.int64)


@compiled
def _band_sums(x: Integers, turns: Integers, dampings: Integers) -> Integers:
    sums = np.zeros((len(x) // FRAME_STEPS, len(turns)), np.int64)
    for band in range(len(turns)):
        turn, damping = turns[band], dampings[band]
        first = first_lagging = second = second_lagging = 0
        for n in range(len(x)):
            first += (damping * (x[n] - first) - turn * first_lagging) >> 8
            first_lagging += (turn * first) >> 8
            second += (damping * (first - second) - turn * second_lagging) >> 8
            second_lagging += (turn * second) >> 8
            sums[n // FRAME_STEPS, band] += abs(second)
    return sums
