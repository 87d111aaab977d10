"""Contractions and rests from six more amplifiers, in rows of 1.2 to 1.5 s."""

from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig_tools.common.public_data import data_file

Rows = NDArray[np.float64]

LABORATORIES = ("biopatrec-ads1299", "biopatrec-intan", "grove", "biopatrec-leg", "bitalino", "me736-foot")

_EDGE_S = 0.025
_HUM_HALF_WIDTH_HZ, _BESIDE_HUM_HZ = 3, 12


@dataclass(frozen=True, eq=False)
class Laboratory:
    """The rows are in the amplifier's own unit, with whatever hum it picked up."""

    rate_hz: float
    mains_hz: int
    contractions: Rows
    subjects: NDArray[np.int64]
    rests: Rows
    rest_subjects: NDArray[np.int64]


def load_laboratory(folder: Path, name: str) -> Laboratory:
    path = data_file(folder, f"laboratories/{name}.npz")
    try:
        with np.load(path) as arrays:
            return Laboratory(
                float(arrays["rate_hz"]),
                int(arrays["mains_hz"]),
                arrays["contractions"].astype(np.float64),
                arrays["subject"].astype(np.int64),
                arrays["rests"].astype(np.float64),
                arrays["rest_subject"].astype(np.int64),
            )
    except (OSError, ValueError, KeyError, EOFError, BadZipFile) as error:
        raise InputError(f"Cannot read {path}: {error}. Fetch the file again.") from error


def levelled(row: Rows, rate_hz: float) -> Rows:
    """Less the line between its two ends, so that cutting out a drifting row makes no steps."""
    edge = round(_EDGE_S * rate_hz)
    return row - np.linspace(row[:edge].mean(), row[-edge:].mean(), len(row))


def without_hum(rows: Rows, rate_hz: float, mains_hz: float) -> Rows:
    """Each harmonic of the mains is lowered to the level of the spectrum beside it, which leaves no notch."""
    spectrum = np.fft.rfft(rows)
    hz, size = np.fft.rfftfreq(rows.shape[-1], 1 / rate_hz), np.abs(spectrum)
    for harmonic_hz in np.arange(mains_hz, min(rate_hz / 2, 1000), mains_hz):
        distance_hz = np.abs(hz - harmonic_hz)
        hum = distance_hz <= _HUM_HALF_WIDTH_HZ
        usual = np.median(size[..., ~hum & (distance_hz <= _BESIDE_HUM_HZ)], axis=-1, keepdims=True)
        spectrum[..., hum] *= np.where(size[..., hum] > 2 * usual, usual / (size[..., hum] + 1e-30), 1)
    return np.fft.irfft(spectrum, rows.shape[-1])
