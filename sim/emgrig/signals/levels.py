"""Measuring and setting the level of a signal within the band of EMG."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.limits import BLOCK_SAMPLES

Band = tuple[float, float]

EMG_BAND_HZ: Band = (20.0, 500.0)
CONTRACTION_RMS_V = (0.02, 0.25)
"""From the weakest to the strongest contraction, at the pin."""


def in_band_rms(samples: NDArray[Any], rate_hz: float, band_hz: Band = EMG_BAND_HZ) -> float:
    energy = 0.0
    for block in np.array_split(samples, len(samples) // BLOCK_SAMPLES + 1):
        # Mirrored, so that a slow swing does not end in a step, which would count as in-band.
        mirrored = np.concatenate([block, block[::-1]], dtype=np.float64)
        frequencies = np.fft.rfftfreq(len(mirrored), 1 / rate_hz)
        inside = np.fft.rfft(mirrored)[(frequencies >= band_hz[0]) & (frequencies <= band_hz[1])]
        energy += float(np.sum(np.abs(inside) ** 2)) / len(mirrored)
    return float(np.sqrt(energy / len(samples)))


def scaled_to(
    samples: NDArray[Any], rate_hz: float, rms: float, band_hz: Band = EMG_BAND_HZ
) -> NDArray[np.float64]:
    """With this in-band RMS. A signal with nothing in the band is scaled by its whole RMS."""
    values = np.asarray(samples, dtype=np.float64)
    whole = float(np.sqrt(np.mean(values**2)))
    level = in_band_rms(values, rate_hz, band_hz)
    return values * (rms / (level if level > 1e-9 * whole else whole or 1.0))


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))
