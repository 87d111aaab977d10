"""Confusion matrices and F-values, of the reference or of the firmware behind its ADC."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.board.board import Board
from emgrig.checks import run_is_sound
from emgrig.checks.amounts import percent as parse_percent
from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.signals.pin import Feed
from emgrig.signals.recording import Channel
from emgrig_tools.common.tables import table_text
from emgrig_tools.gesture.model import GestureModel, load_gesture_model
from emgrig_tools.gesture.reference.classifier import classify
from emgrig_tools.gesture.reference.firmware import read_decisions
from emgrig_tools.gesture.reference.front_end import LOWEST_COUNT, SAMPLE_HZ
from emgrig_tools.gesture.training.trials import Split, Trials

# For the boot, the last window's turn and its line.
_SPARE_S = 0.05


@dataclass(frozen=True, eq=False)
class Score:
    movements: list[str]
    confusion: NDArray[np.int64]
    """A row for each true movement, and a column for each answer."""

    @property
    def right(self) -> int:
        return int(np.trace(self.confusion))

    @property
    def total(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy(self) -> float:
        return self.right / self.total

    @property
    def f_values(self) -> list[float | None]:
        """The harmonic mean of precision and recall; None for a movement neither made nor answered."""
        involved = self.confusion.sum(axis=0) + self.confusion.sum(axis=1)
        return [
            float(2 * hits / n) if n else None
            for hits, n in zip(np.diag(self.confusion), involved, strict=True)
        ]

    def as_dict(self) -> dict[str, object]:
        figures = {
            name: getattr(self, name) for name in ("movements", "right", "total", "accuracy", "f_values")
        }
        return {**figures, "confusion": self.confusion.tolist()}


def _labelled(model: GestureModel, trials: Trials, split: Split) -> tuple[NDArray[np.int64], list[int]]:
    """The windows, and their movements as the model numbers them."""
    if unknown := [name for name in trials.movements if name not in model.movements]:
        raise InputError(
            f"The model knows {', '.join(model.movements)}, but not {', '.join(unknown)}. "
            "Give the model that was trained on these movements."
        )
    windows, labels = trials.of(split)
    if not len(labels):
        raise InputError(f"There are no {split} trials. Choose another split, or record more.")
    return windows, [model.movements.index(trials.movements[label]) for label in labels]


def _score(model: GestureModel, truths: ArrayLike, answers: ArrayLike) -> Score:
    confusion = np.zeros((len(model.movements),) * 2, np.int64)
    np.add.at(confusion, (np.asarray(truths), np.asarray(answers)), 1)
    return Score(model.movements, confusion)


def score_reference(model: GestureModel, trials: Trials, split: Split) -> Score:
    windows, truths = _labelled(model, trials, split)
    return _score(model, truths, classify(model, windows))


def at_the_pin(windows: ArrayLike) -> Channel:
    """Windows end to end, as the voltages that a 10-bit ADC turns into those counts."""
    codes = np.asarray(windows, np.float64).ravel() - LOWEST_COUNT
    return Channel("trials", codes, SAMPLE_HZ, unit="adc10", nominal_gain=1.0)


def score_firmware(
    model_name: str | Path,
    trials: Trials,
    split: Split,
    engine: str | None = None,
    feed: Feed = "conversion",
    allow: Iterable[str] = (),
) -> tuple[Score, Run]:
    """Trials have been through a front end and are not consecutive, so filters and vote are off."""
    model = load_gesture_model(model_name)
    windows, truths = _labelled(model, trials, split)
    signal = at_the_pin(windows)
    with Board(
        "gesture", engine, settings={"model": model_name, "filters": False, "votes": 1}, allow=allow
    ) as board:
        board.feed(signal, by=feed)
        run = board.run(signal.duration_s + _SPARE_S)
    run_is_sound(run)
    decisions = read_decisions(run.uart)
    if [decision.window for decision in decisions] != list(range(1, len(truths) + 1)):
        raise CheckError(f"The firmware named {len(decisions)} movements for {len(truths)} windows.")
    return _score(model, truths, [model.movements.index(each.movement) for each in decisions]), run


def score_table(score: Score) -> str:
    """The confusion matrix, with the answers across in the same order, and the F-values."""
    numbers = [str(number) for number in range(1, len(score.movements) + 1)]
    rows = [
        (number, name, *counts, "-" if f_value is None else f"{f_value:.4f}")
        for number, name, counts, f_value in zip(
            numbers, score.movements, score.confusion, score.f_values, strict=True
        )
    ]
    return textwrap.indent(table_text(rows, ["", "", *numbers, "F-value"], words=2), "  ")


def share(right: int, total: int) -> str:
    return f"{100 * right / total:.2f} % ({right} of {total})"


def accuracy_at_least(right: int, total: int, percent: float | str) -> None:
    """Compared as printed, so that 63 of 64 is the 98.44 % that it is quoted as."""
    percent = parse_percent(percent)
    if not round(100 * right / total, 2) >= percent:
        raise CheckError(f"The accuracy is {share(right, total)}, below {percent:g} %.")
