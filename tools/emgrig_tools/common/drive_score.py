"""Scoring a drive on a labelled recording, for `evaluate` and `sweep`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgrig.checks.dac_pin import driven
from emgrig.checks.drive_pin import drive_log, drive_steps
from emgrig.checks.drive_score import DriveScore, score_drive
from emgrig.checks.soundness import sound
from emgrig.checks.window import simulated_window
from emgrig.errors import InputError
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.run.record import Run
from emgrig.run.signals import DacLog
from emgrig.signals.labels import CONTRACTION, Stretch
from emgrig.units import seconds

TOLERANCE_S = seconds(SETTLING)
SCORING_HZ = 2000


@dataclass(frozen=True)
class Score:
    """Counts are times, in half-milliseconds. The drive should be on in a contraction, and otherwise off."""

    scored: dict[str, int]
    driven: dict[str, int]
    false_activations: int
    contractions: int
    contractions_passed: int
    """Those that turned the drive on at all, during them or within the tolerance after."""
    never: str | None = None
    """`on` or `off` if the drive never was, although the labels ask for both."""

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


def require_scorable(labels: Sequence[Stretch], duration_s: float) -> None:
    """To refuse before a run, not after it."""
    drive_against_labels(
        DacLog(np.empty(0), np.empty(0, np.int32), np.empty(0, np.uint8)), labels, duration_s
    )


def drive_against_labels(
    dac: DacLog, labels: Sequence[Stretch], duration_s: float, idle_code: int = IDLE_CODE
) -> DriveScore:
    """As Roland 2020 scores: only the start and the end of a contraction are followed by a tolerance."""
    score = score_drive(dac.pin(), labels, (0, duration_s), idle_code, TOLERANCE_S, "each change")
    if not score.is_scored:
        raise InputError(
            f"The recording has no labelled stretch longer than {1000 * TOLERANCE_S:g} ms to score. "
            f"Give labels with --labels, in rows such as: 1.5,3.5,{CONTRACTION}"
        )
    return score


def contractions_within(labels: Sequence[Stretch], duration_s: float) -> list[Stretch]:
    return [s for s in labels if s.label.casefold() == CONTRACTION and s.start_s < duration_s]


def score_dac(dac: DacLog, labels: Sequence[Stretch], duration_s: float, idle_code: int = IDLE_CODE) -> Score:
    score = drive_against_labels(dac, labels, duration_s, idle_code)
    scored = {
        label: count for label in score.is_scored if (count := round(score.scored_s(label) * SCORING_HZ))
    }
    contractions = contractions_within(labels, duration_s)
    return Score(
        scored=scored,
        driven={label: round(score.driven_s(label) * SCORING_HZ) for label in scored},
        false_activations=score.false_activations,
        contractions=len(contractions),
        contractions_passed=sum(score.was_on_between(s.start_s, s.end_s + TOLERANCE_S) for s in contractions),
        never=score.never,
    )


def score_run(run: Run, labels: Sequence[Stretch], duration_s: float, idle_code: int = IDLE_CODE) -> Score:
    """Raises CheckError unless the run was sound and the drive's pin was driven."""
    with sound(run):
        driven(run, *drive_steps(run, *simulated_window(run, 0, duration_s), idle_code))
    return score_dac(drive_log(run, idle_code), labels, duration_s, idle_code)
