"""Clean EMG and recorded contaminants, split for training, validation and test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.contaminate import rest_power
from emgrig.signals.labels import CONTRACTION, REST, Stretch
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.common.public_data import CREDITS, TEST_SUBJECTS, biopatrec, data_file, matlab_array
from emgrig_tools.contaminant.reference.bands import REST_MV, SAMPLE_HZ

Wave = NDArray[np.float64]
Split = Literal["training", "validation", "test"]

SUBJECTS: dict[Split, tuple[int, ...]] = {
    "training": tuple(range(1, 10)),
    "validation": (10, 11),
    "test": TEST_SUBJECTS,
}
SHARES: dict[Split, tuple[float, float]] = {"training": (0, 0.7), "validation": (0.7, 0.8), "test": (0.8, 1)}
"""The part of each recorded contaminant."""
SPARSE = ("motion", "ecg")
SHORTEST_S = 4

_ECG_S = 1800
_SHIPPED_FOR_TRAINING = {"fatigue": 8, "twitches": 4}
"""Another amplifier, with a lower spectrum and no notch; and how many electrodes each counts as."""


@dataclass(frozen=True)
class Corpus:
    electrodes: Sequence[Channel]
    """Labelled, at 2 kHz, in volts at the pin with rest at REST_MV."""
    recorded: dict[str, list[Channel]]
    """Under `motion` and `ecg`, `standardised`."""
    credits: Sequence[str] = ()
    artifacts: Sequence[Channel] = ()
    """More motion, which keeps its own level: at 2 kHz, in volts at the pin."""


def calibrated(channel: Channel) -> Channel:
    """At the firmware's rate, and with the gain that puts rest at the level that the models know."""
    channel.require_settled()
    if channel.duration_s < SHORTEST_S:
        raise InputError(f"{channel.name!r} lasts {channel.duration_s:g} s. Give {SHORTEST_S} s or more.")
    if not (power := rest_power(channel)):
        raise InputError(f"{channel.name!r} is flat at rest, so no SNR can refer to it. Label a true rest.")
    samples = (channel.samples - channel.samples.mean()) * (REST_MV / 1000 / power**0.5)
    return replace(channel, samples=samples, unit="V", nominal_gain=1.0).resampled(SAMPLE_HZ)


def share_of(channel: Channel, start: float, end: float) -> Channel:
    return channel.between(start * channel.duration_s, end * channel.duration_s)


def standardised(channel: Channel) -> Channel:
    """With a mean of 0 and a power of 1."""
    channel.require_settled()
    if channel.duration_s < SHORTEST_S / 2 or not np.ptp(channel.samples):
        raise InputError(
            f"{channel.name!r} is flat or too short to serve as a contaminant. Give 10 s or more."
        )
    return channel.with_samples((channel.samples - channel.samples.mean()) / channel.samples.std())


def _without_mains(samples: Wave) -> Wave:
    """A Hampel filter on the spectrum about each harmonic of 50 Hz, as the paper's data had been through."""
    spectrum = np.fft.rfft(samples, axis=0)
    per_hz = len(samples) // SAMPLE_HZ
    for line in range(50 * per_hz, len(spectrum) - 1, 50 * per_hz):
        usual = np.median(np.abs(spectrum[line - 8 * per_hz : line + 8 * per_hz]), axis=0)
        near = spectrum[line - 2 * per_hz : line + 2 * per_hz]
        near *= np.where(np.abs(near) > 3 * usual, usual / np.maximum(np.abs(near), 1e-30), 1)
    return np.fft.irfft(spectrum, len(samples), axis=0)


def _biopatrec_electrodes(folder: Path, subject: int) -> list[Channel]:
    """Each electrode's ten movements, end to end."""
    volts = _without_mains(biopatrec(folder, subject))
    rows = volts.transpose(1, 2, 0).reshape(volts.shape[1], -1)
    labels = tuple(
        Stretch(cue_s + start_s, cue_s + start_s + 1.5, label)
        for cue_s in range(0, rows.shape[1] // SAMPLE_HZ, 6)
        for start_s, label in ((1.0, CONTRACTION), (4.25, REST))
    )
    return [
        calibrated(Channel(f"subject {subject}, electrode {index + 1}", row, SAMPLE_HZ, labels=labels))
        for index, row in enumerate(rows)
    ]


def public_contaminant(folder: Path, kind: str, split: Split) -> list[Channel]:
    """The leads of `motion` or `ecg`. No stretch of them is in two splits."""
    if kind == "motion":
        leads = [Channel("em", matlab_array(data_file(folder, "electrode-motion/em.mat"), "em"), 360)]
    else:
        normal = matlab_array(data_file(folder, "ecg/16265m.mat"), "val")
        leads = [
            *open_recording(data_file(folder, "ecg/100.hea")).channels,
            *(Channel("16265", lead, 128).between(0, _ECG_S) for lead in normal),
        ]
    return [standardised(share_of(lead, *SHARES[split])) for lead in leads]


def public_electrodes(folder: Path, split: Split) -> tuple[list[Channel], list[str]]:
    """And their credits. No subject is in two splits."""
    subjects = SUBJECTS[split]
    electrodes = [one for subject in subjects for one in _biopatrec_electrodes(folder, subject)]
    credits = [f"{CREDITS['biopatrec']}, subjects {subjects[0]} to {subjects[-1]}"]
    if split == "training":
        for name, weight in _SHIPPED_FOR_TRAINING.items():
            electrodes += weight * [calibrated(open_recording(name).channel())]
        credits.append(f"The shipped recordings {' and '.join(_SHIPPED_FOR_TRAINING)} (PLUX)")
    return electrodes, credits
