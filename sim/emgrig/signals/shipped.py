"""The recordings that come with emgrig. recordings/LICENSE.txt has their source and licence."""

from pathlib import Path

import numpy as np

from emgrig.signals.labels import labels_beside, read_labels
from emgrig.signals.recording import Channel, Recording

FOLDER = Path(__file__).with_name("recordings")
CREDIT = "PLUX Wireless Biosignals, biosignalsnotebooks 0.6.14 (MIT licence); stretches are model-labelled"

NOMINAL_GAINS = {"bursts": 600.0, "fatigue": 300.0, "twitches": 400.0, "rest": 400.0, "ecg": 500.0}
NAMES = tuple(NOMINAL_GAINS)


def read_shipped(name: str) -> Recording:
    path = FOLDER / f"{name}.npz"
    with np.load(path) as stored:
        millivolts = stored["counts"] * stored["millivolts_per_count"]
        rate_hz = float(stored["rate_hz"])
    labels = read_labels(labels_beside(path)) if labels_beside(path).exists() else ()
    channel = Channel(
        "ECG" if name == "ecg" else "EMG", millivolts, rate_hz, "mV", NOMINAL_GAINS[name], labels
    )
    return Recording((channel,), labels, source=name, format=f"shipped: {CREDIT}")
