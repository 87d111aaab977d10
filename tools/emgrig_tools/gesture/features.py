"""The eleven features and four feature sets of Cardenas-Bolano et al. 2023."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.errors import InputError

WINDOW = 256
ZC_STEP = 10
SSC_STEPS = 8
WAMP_STEP = 4

# The firmware holds each feature as a whole number of these parts, rounded down.
_PARTS = {
    "IEMG": 1,
    "MAV": 256,
    "MMAV1": 512,
    "MMAV2": 16384,
    "SSI": 1,
    "VAR": 16,
    "RMS": 64,
    "WL": 1,
    "ZC": 1,
    "SSC": 1,
    "WAMP": 1,
}
FEATURES = tuple(_PARTS)
FEATURE_SETS = {
    "full": FEATURES,
    "hudgins": ("MAV", "WL", "ZC", "SSC"),
    "subset1": ("IEMG", "SSI", "RMS", "WL", "SSC", "WAMP"),
    "subset2": ("SSI", "RMS", "WL"),
}


def choose_features(choice: str) -> tuple[str, ...]:
    """The features of a named set, or of a list such as `rms,wl`, in the firmware's order."""
    if choice.strip().lower() in FEATURE_SETS:
        return FEATURE_SETS[choice.strip().lower()]
    names = set(choice.upper().replace(",", " ").split())
    if not names or not names <= set(FEATURES):
        raise InputError(
            f"{choice!r} is no choice of features. Give one of the sets {', '.join(FEATURE_SETS)}, "
            f"or a list from {','.join(FEATURES)}."
        )
    return tuple(name for name in FEATURES if name in names)


def feature_values(windows: ArrayLike) -> dict[str, NDArray[np.float64]]:
    """Each feature of each row of counts, by its definition."""
    x = np.asarray(windows, np.float64).reshape(-1, WINDOW)
    size, steps = np.abs(x), np.diff(x)
    place = np.arange(1, WINDOW + 1) / WINDOW
    energy = np.sum(x**2, axis=1)
    turns = steps[:, :-1] * steps[:, 1:] < 0
    return {
        "IEMG": size.sum(axis=1),
        "MAV": size.mean(axis=1),
        "MMAV1": np.mean(size * np.where(np.abs(place - 0.5) <= 0.25, 1, 0.5), axis=1),
        "MMAV2": np.mean(size * np.minimum(1, 4 * np.minimum(place, 1 - place)), axis=1),
        "SSI": energy,
        "VAR": energy / (WINDOW - 1),
        "RMS": np.sqrt(energy / WINDOW),
        "WL": np.abs(steps).sum(axis=1),
        "ZC": np.sum((x[:, :-1] * x[:, 1:] < 0) & (np.abs(steps) >= ZC_STEP), axis=1, dtype=float),
        "SSC": np.sum(turns & (np.abs(np.diff(steps)) >= SSC_STEPS), axis=1, dtype=float),
        "WAMP": np.sum(np.abs(steps) >= WAMP_STEP, axis=1, dtype=float),
    }


def fixed_features(windows: ArrayLike, names: Sequence[str]) -> NDArray[np.int64]:
    """The firmware's integers: a row for each window. Doubles are exact enough for the rounding."""
    values = feature_values(windows)
    return np.floor(np.column_stack([values[name] * _PARTS[name] for name in names])).astype(np.int64)
