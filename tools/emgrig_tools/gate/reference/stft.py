"""The STFT gate of Roland et al. 2019: its design, and its bit-exact reference."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from emgrig_tools.common.filters.design import FilterDesign
from emgrig_tools.common.loops import Samples, run_loop
from emgrig_tools.gate.reference.drive import UNDECIDED

DEFAULT_N_SLOPE = 1

_HOP_S = 0.016
_MOST_BANDS = 16
_SHAPE_BITS = 12
_GENERIC_TOTAL = 3000
_EMG_CORNERS_HZ = (80, 160)


@dataclass(frozen=True)
class StftDesign:
    """Hann windows of 32 ms that overlap by half, and bands 31 Hz apart up to 500 Hz."""

    sample_hz: int

    @property
    def hop(self) -> int:
        return round(_HOP_S * self.sample_hz)

    @property
    def bands(self) -> int:
        return min(_MOST_BANDS, self.hop - 1)

    @property
    def circle_q7(self) -> Samples:
        """Cosine and sine of each angle of a window."""
        angles = np.arange(2 * self.hop) * np.pi / self.hop
        return np.asarray(np.rint(127 * np.stack([np.cos(angles), np.sin(angles)], axis=1)), dtype=np.int64)

    def generic_spectrum(self, filters: FilterDesign) -> Samples:
        """Stands in until the device is calibrated: a two-corner model of surface EMG, filtered."""
        offsets = np.linspace(-1.5, 1.5, 61)
        hz = np.abs(np.arange(1, self.bands + 1)[:, None] + offsets) * self.sample_hz / (2 * self.hop)
        low, high = _EMG_CORNERS_HZ
        power = hz**2 / ((hz**2 + low**2) * (hz**2 + high**2) ** 2)
        power *= np.abs(np.vectorize(filters.response)(hz)) ** 2
        amplitude = np.sqrt(power @ np.cos(offsets * np.pi / 3.2) ** 4)
        return np.asarray(np.rint(amplitude / amplitude.sum() * _GENERIC_TOTAL), dtype=np.int64)


def threshold_q8(percent: float) -> int:
    """100 % is the difference between two spectra that share no band."""
    return round(percent / 100 * 512)


def shapes(filtered: ArrayLike, design: StftDesign) -> Samples:
    """A row for each window: its amplitude spectrum, halved until the bands add up to less than 4096."""
    samples = np.asarray(filtered, dtype=np.int64)
    halves = samples[: len(samples) // design.hop * design.hop].reshape(-1, design.hop)
    bins = np.arange(design.bands + 2)
    basis = design.circle_q7[np.outer(np.arange(design.hop), bins) % (2 * design.hop)]
    later = np.tensordot(halves, basis, axes=1) >> 7
    windows = later * np.where(bins % 2, -1, 1)[:, None]
    windows[1:] += later[:-1]
    parts = np.abs(2 * windows[:, 1:-1] - windows[:, :-2] - windows[:, 2:])
    magnitudes = parts.max(axis=2) + 3 * parts.min(axis=2) // 8
    _, bit_lengths = np.frexp(magnitudes.sum(axis=1))
    return np.asarray(magnitudes >> np.maximum(bit_lengths - _SHAPE_BITS, 0)[:, None])


def _recent(x: Samples, y: Samples) -> None:
    level = 0
    for n in range(len(x)):
        level += x[n] - (level >> 2)
        y[n] = level


def stft_decisions(filtered: ArrayLike, design: StftDesign, reference: ArrayLike, threshold: int) -> Samples:
    """One raw decision for each sample, which is UNDECIDED except on the sample after a window's end."""
    recent = np.stack([run_loop(_recent, band) for band in shapes(filtered, design).T], axis=1)
    wanted = np.asarray(reference, dtype=np.int64)
    totals = recent.sum(axis=1)
    difference = np.abs(recent * wanted.sum() - totals[:, None] * wanted).sum(axis=1)
    decisions = np.full(np.size(filtered) + 1, UNDECIDED, dtype=np.int64)
    decisions[design.hop :: design.hop] = difference < (totals * wanted.sum() >> 8) * threshold
    return decisions[:-1]
