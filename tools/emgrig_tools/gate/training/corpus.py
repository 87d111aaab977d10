"""Recorded stretches to train on, each assigned to one of five folds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.labels import CONTRACTION, REST
from emgrig.signals.recording import Channel
from emgrig_tools.common.public_data import (
    BIOPATREC_HZ,
    CREDITS,
    TRAINING_SUBJECTS,
    biopatrec,
    data_file,
    matlab_array,
)

Wave = NDArray[np.float64]

FOLDS = 5
ELECTRODE_MOTION = "electrode-motion"
PUBLIC_CORPUS_SETS = ("biopatrec", "contraction-intensity", ELECTRODE_MOTION)
SHORTEST_EXCERPT_S = 0.1
_WEAKEST_USEFUL_V = 0.01
_ACTIVE_OVER_REST = 2.5
_INTENSITY_SUBJECTS = range(1, 7)
_INTENSITY = "contraction-intensity"
_INTENSITY_HZ = 1000
_MOTION_HZ = 360


@dataclass(frozen=True, eq=False)
class Excerpt:
    """`own` marks a user's recording: it is in volts at the pin, and keeps its level and its spectrum."""

    samples: Wave
    rate_hz: float
    label: str
    fold: int
    own: bool = False
    source: str = ""
    """The public set that it is from."""

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz


@dataclass(frozen=True)
class Corpus:
    excerpts: list[Excerpt] = field(default_factory=list)
    credits: list[str] = field(default_factory=list)

    def __add__(self, other: "Corpus") -> "Corpus":
        return Corpus(self.excerpts + other.excerpts, self.credits + other.credits)

    @property
    def artifact_kinds(self) -> list[str]:
        return sorted({excerpt.label for excerpt in self.excerpts} - {CONTRACTION, REST})


def public_corpus(folder: Path) -> Corpus:
    """Each subject lies in one fold. BioPatRec's test subjects are never opened."""
    credits = [
        f"{CREDITS['biopatrec']}, subjects {TRAINING_SUBJECTS[0]} to {TRAINING_SUBJECTS[-1]}",
        CREDITS[_INTENSITY],
        CREDITS[ELECTRODE_MOTION],
    ]
    return Corpus([*_biopatrec(folder), *_contraction_intensity(folder), *_motion(folder)], credits)


def _biopatrec(folder: Path) -> Iterator[Excerpt]:
    for subject in TRAINING_SUBJECTS:
        repetitions = biopatrec(folder, subject).reshape(3, 6 * BIOPATREC_HZ, -1).transpose(0, 2, 1)
        for repetition in repetitions.reshape(-1, 6 * BIOPATREC_HZ):
            active, rest = repetition[2000:5000].copy(), repetition[8500:11500].copy()
            if active.std() > _ACTIVE_OVER_REST * rest.std():
                yield Excerpt(active, BIOPATREC_HZ, CONTRACTION, subject % FOLDS, source="biopatrec")
                yield Excerpt(rest, BIOPATREC_HZ, REST, subject % FOLDS, source="biopatrec")


def _contraction_intensity(folder: Path) -> Iterator[Excerpt]:
    def channels(name: str) -> Wave:
        path = data_file(folder, f"contraction-intensity/{name}_R1.csv")
        try:
            return np.loadtxt(path, delimiter=",", ndmin=2).T
        except ValueError as error:
            raise InputError(f"Cannot read {path}: {error}. Fetch the file again.") from error

    for subject in _INTENSITY_SUBJECTS:
        fold = (subject + 1) % FOLDS
        rests = channels(f"S{subject}_20P_C1")
        yield from (Excerpt(rest, _INTENSITY_HZ, REST, fold, source=_INTENSITY) for rest in rests)
        for effort in ("20P", "50P", "80P", "MVC"):
            for movement in ("C2", "C3"):
                for active, rest in zip(channels(f"S{subject}_{effort}_{movement}"), rests, strict=True):
                    if active.std() > _ACTIVE_OVER_REST * rest.std():
                        yield Excerpt(active, _INTENSITY_HZ, CONTRACTION, fold, source=_INTENSITY)


def _motion(folder: Path) -> Iterator[Excerpt]:
    record = matlab_array(data_file(folder, "electrode-motion/em.mat"), "em")
    for fold, part in enumerate(np.array_split(record, FOLDS)):
        yield Excerpt(part, _MOTION_HZ, ELECTRODE_MOTION, fold, source=ELECTRODE_MOTION)


def own_corpus(channels: Sequence[Channel], credits: Sequence[str]) -> Corpus:
    """`channels` are labelled, in volts at the pin. The time under each label is cut into five folds."""
    pieces: dict[str, list[Channel]] = {}
    for channel in channels:
        for label in dict.fromkeys(stretch.label.casefold() for stretch in channel.labels):
            long_enough = [one for one in channel.labelled(label) if one.duration_s >= SHORTEST_EXCERPT_S]
            pieces.setdefault(label, []).extend(long_enough)
    excerpts = [excerpt for label, found in pieces.items() for excerpt in _in_folds(label, found)]
    if len({excerpt.fold for excerpt in excerpts if excerpt.label == CONTRACTION}) < FOLDS:
        seconds = sum(piece.duration_s for piece in pieces.get(CONTRACTION, []))
        raise InputError(
            f"The recordings have {seconds:.1f} s labelled `{CONTRACTION}`, too little for {FOLDS} folds. "
            f"Label 30 s or more, in stretches of at least {SHORTEST_EXCERPT_S} s. "
            f"The labels found are: {', '.join(pieces) or 'none'}."
        )
    strongest_v = max(excerpt.samples.std() for excerpt in excerpts if excerpt.label == CONTRACTION)
    if strongest_v < _WEAKEST_USEFUL_V:
        raise InputError(
            f"The strongest contraction has {1000 * strongest_v:.2g} mV RMS at the pin, too little to move "
            "the drive. Check --gain and --unit: contractions should have 20 to 250 mV."
        )
    return Corpus(excerpts, list(credits))


def _in_folds(label: str, pieces: Sequence[Channel]) -> Iterator[Excerpt]:
    fold_s = sum(piece.duration_s for piece in pieces) / FOLDS
    elapsed_s = 0.0
    for piece in pieces:
        cuts = np.rint((np.arange(1, FOLDS) * fold_s - elapsed_s) * piece.rate_hz).astype(int).clip(0)
        for fold, part in enumerate(np.split(np.asarray(piece.samples, np.float64), cuts)):
            if len(part) >= SHORTEST_EXCERPT_S * piece.rate_hz:
                yield Excerpt(part, piece.rate_hz, label, fold, own=True)
        elapsed_s += piece.duration_s
