"""Labelled stretches of time."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgrig.files import read_text, write_whole

CONTRACTION = "contraction"
REST = "rest"


class Stretch(NamedTuple):
    start_s: float
    end_s: float
    label: str

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def cropped(stretches: Iterable[Stretch], start_s: float, end_s: float) -> tuple[Stretch, ...]:
    """The parts between two times, which stay on the same clock."""
    return tuple(
        Stretch(max(start, start_s), min(end, end_s), label)
        for start, end, label in stretches
        if start < end_s and (end > start_s or start == start_s)
    )


def shifted(stretches: Iterable[Stretch], by_s: float) -> tuple[Stretch, ...]:
    return tuple(
        Stretch(round(start + by_s, 9), round(end + by_s, 9), label) for start, end, label in stretches
    )


def label_mask(
    stretches: Iterable[Stretch], times_s: NDArray[np.float64], label: str, skip_s: float = 0.0
) -> NDArray[np.bool_]:
    """Which of the rising `times_s` lie in a stretch with this label, less the first `skip_s` of each."""
    mask = np.zeros(len(times_s), dtype=bool)
    for stretch in stretches:
        if stretch.label.casefold() == label.casefold():
            first, last = np.searchsorted(times_s, [stretch.start_s + skip_s, stretch.end_s])
            mask[first:last] = True
    return mask


def labels_beside(recording: Path) -> Path:
    return recording.with_name(f"{recording.stem}.labels.csv")


def read_labels(path: str | Path) -> tuple[Stretch, ...]:
    rows = list(csv.reader(io.StringIO(read_text(Path(path)))))[1:]
    return tuple(Stretch(float(row[0]), float(row[1]), row[2]) for row in rows if row)


def write_labels(path: str | Path, stretches: Iterable[Stretch]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([Stretch._fields, *stretches])
    write_whole(Path(path), text.getvalue())
