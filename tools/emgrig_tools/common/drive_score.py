"""Scoring a drive on a labelled recording, by what the firmware writes to the DAC."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.run.signals import DacLog
from emgrig.signals.labels import CONTRACTION, Stretch, label_mask
from emgrig.units import seconds

TOLERANCE_S = seconds(SETTLING)
SCORING_HZ = 2000


@dataclass(frozen=True)
class Score:
    """Counts are of instants at 2 kHz. The drive should be on in a contraction, and otherwise off."""

    scored: dict[str, int]
    driven: dict[str, int]
    false_activations: int
    contractions: int
    contractions_passed: int
    """Those that turned the drive on at all, during them or within the tolerance after."""

    def right(self, label: str) -> int:
        return self.driven[label] if label == CONTRACTION else self.scored[label] - self.driven[label]

    def accuracy_of(self, label: str) -> float:
        return self.right(label) / self.scored[label]

    @property
    def accuracy(self) -> float:
        return sum(map(self.right, self.scored)) / sum(self.scored.values())

    @property
    def confusion(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Rows are contraction and the others; columns are drive on and off."""
        passed, contraction = self.driven.get(CONTRACTION, 0), self.scored.get(CONTRACTION, 0)
        leaked, others = sum(self.driven.values()) - passed, sum(self.scored.values()) - contraction
        return (passed, contraction - passed), (leaked, others - leaked)

    @property
    def false_activations_per_minute(self) -> float:
        """In each minute of artifacts and rest."""
        return self.false_activations * 60 * SCORING_HZ / max(sum(self.confusion[1]), 1)

    def as_dict(self) -> dict[str, object]:
        return {
            "accuracy": self.accuracy,
            "labels": {
                label: {"scored_s": count / SCORING_HZ, "accuracy": self.accuracy_of(label)}
                for label, count in self.scored.items()
            },
            "confusion": self.confusion,
            "false_activations": self.false_activations,
            "false_activations_per_minute": self.false_activations_per_minute,
            "contractions": self.contractions,
            "contractions_passed": self.contractions_passed,
        }


def _masks(labels: Sequence[Stretch], times_s: NDArray[np.float64]) -> dict[str, NDArray[np.bool_]]:
    """For each label, its instants, less the tolerance after each start and end of a contraction."""
    names = sorted({label.casefold() for _, _, label in labels}, key=lambda name: (name != CONTRACTION, name))
    contraction = label_mask(labels, times_s, CONTRACTION)
    changed_s = np.maximum.accumulate(np.where(np.diff(contraction, prepend=~contraction[:1]), times_s, 0))
    settled = times_s - changed_s > TOLERANCE_S - 0.75 / SCORING_HZ
    masks = {name: label_mask(labels, times_s, name) & settled for name in names}
    masks = {name: mask if name == CONTRACTION else mask & ~contraction for name, mask in masks.items()}
    if not any(mask.any() for mask in masks.values()):
        raise InputError(
            f"The recording has no labelled stretch longer than {1000 * TOLERANCE_S:g} ms to score. "
            f"Give labels with --labels, in rows such as: 1.5,3.5,{CONTRACTION}"
        )
    return {name: mask for name, mask in masks.items() if mask.any()}


def _instants(duration_s: float) -> NDArray[np.float64]:
    return (np.arange(round(duration_s * SCORING_HZ)) + 0.5) / SCORING_HZ


def score_dac(dac: DacLog, labels: Sequence[Stretch], duration_s: float, idle_code: int = IDLE_CODE) -> Score:
    times_s = _instants(duration_s)
    on, masks = dac.at(times_s) > idle_code, _masks(labels, times_s)
    leaks = on & np.any([mask & (name != CONTRACTION) for name, mask in masks.items()], axis=0)
    windows = [
        np.searchsorted(times_s, [start_s, end_s + TOLERANCE_S])
        for start_s, end_s, label in labels
        if label.casefold() == CONTRACTION and start_s < duration_s
    ]
    return Score(
        scored={name: int(mask.sum()) for name, mask in masks.items()},
        driven={name: int(on[mask].sum()) for name, mask in masks.items()},
        false_activations=int(np.sum(np.diff(leaks.astype(int), prepend=0) > 0)),
        contractions=len(windows),
        contractions_passed=sum(bool(on[first:last].any()) for first, last in windows),
    )


def require_scorable(labels: Sequence[Stretch], duration_s: float) -> None:
    """Refuses what `score_dac` would, before a run is spent on it."""
    _masks(labels, _instants(duration_s))
