"""Labelled stretches of time."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.files import read_text, write_whole
from emgrig.signals import cells
from emgrig.signals.scale import fold

CONTRACTION = "contraction"
REST = "rest"

_FORM = "Each row needs a start and an end in seconds, then a label, such as: 1.5,2.5,contraction"


class Stretch(NamedTuple):
    """A labelled stretch of time."""

    start_s: float
    """From the recording's start."""
    end_s: float
    """Likewise."""
    label: str
    """`contraction`, `rest`, or the name of an artifact."""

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
    """The stretches of a labels file, in order of time.

    Args:
        path: A table of start, end (or duration) and label. A header is optional.
    """
    lines = [
        (line_number, line)
        for line_number, line in enumerate(read_text(Path(path)).split("\n"), 1)
        if line.strip(' \t,;|"') and not line.startswith("```")
    ]
    delimiter = cells.find_delimiter([line for _, line in lines[-50:]])
    layout = _Layout()
    stretches: list[Stretch] = []
    rows = [(line_number, line, cells.split(line, delimiter)) for line_number, line in lines]
    mark = cells.decimal_mark(cell for _, _, row in rows[:1000] for cell in row)
    for line_number, line, row in rows:
        if delimiter == cells.SPACES and layout.label == 2 == layout.last:
            row[2:] = [" ".join(row[2:])]
        row += [""] * (layout.last + 1 - len(row))
        start_s = _time_s(row[layout.start], layout.start_unit_s, mark)
        end_s = _time_s(row[layout.end], layout.end_unit_s, mark)
        if start_s is None and end_s is None:
            if header := _Layout.of(row, f"{path}, line {line_number}"):
                layout = header
                continue
            if not stretches or line.lstrip().startswith((*cells.COMMENT_MARKS, "\\")):
                continue
        if start_s is None and not stretches and not layout.named:
            continue
        if start_s is None or end_s is None or not row[layout.label]:
            raise InputError(
                f"{path}, line {line_number}: {line.strip()[:80]!r} is no labelled stretch. {_FORM}"
            )
        end_s += start_s if layout.end_is_duration else 0
        if not 0 <= start_s <= end_s < math.inf:
            raise InputError(
                f"{path}, line {line_number}: a stretch cannot run from {start_s:g} s to {end_s:g} s. {_FORM}"
            )
        stretches.append(Stretch(round(start_s, 9), round(end_s, 9), tidy_label(row[layout.label])))
    if not stretches and not layout.named:
        raise InputError(f"{path} has no labelled stretches. {_FORM}")
    return tuple(sorted(stretches))


def write_labels(path: str | Path, stretches: Iterable[Stretch]) -> None:
    text = io.StringIO()
    rows = [(start_s, end_s, cells.safe_text(label)) for start_s, end_s, label in stretches]
    csv.writer(text, lineterminator="\n").writerows([Stretch._fields, *rows])
    write_whole(Path(path), text.getvalue())


def tidy_label(text: str) -> str:
    """The labels that emgrig itself acts on are known in any letter case."""
    plain = re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f]", "", unicodedata.normalize("NFKC", text))
    label = cells.from_safe_text(" ".join(plain.split()))
    known = label.lower().removesuffix(".")
    return known if known in (CONTRACTION, REST, "artifact") else label


def _time_s(cell: str, unit_s: float, mark: str) -> float | None:
    if (value := cells.number(cell, mark)) is not None:
        return value * unit_s
    unit = "".join(filter(str.isalpha, cell))
    value, own_unit_s = cells.number(cell.removesuffix(unit), mark), cells.seconds_per(unit)
    return value * own_unit_s if value is not None and own_unit_s else cells.clock_time(cell)


class _Layout(NamedTuple):
    """Which column is which."""

    start: int = 0
    end: int = 1
    label: int = 2
    start_unit_s: float = 1.0
    end_unit_s: float = 1.0
    end_is_duration: bool = False
    named: bool = False

    @property
    def last(self) -> int:
        return max(self.start, self.end, self.label)

    @classmethod
    def of(cls, header: list[str], place: str) -> "_Layout | None":
        headings = [fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", cell)) for cell in header]
        words = [re.findall(r"[^\W\d_]+", heading) for heading in headings]

        def column(names: str) -> int | None:
            found = (
                i for name in names.split() for i, some in enumerate(words) if name in some and len(some) < 5
            )
            return next(found, None)

        start, end = column("start onset begin from starttime"), column("end offset stop to until endtime")
        duration = column("duration length")
        second = duration if end is None else end
        if start is None or second is None or start == second:
            return None
        if {"sample", "samples", "index", "frame"} & {*words[start], *words[second]}:
            raise InputError(f"{place}: the stretches are counted in samples. Give them in s or ms.")
        label = column("label class state type kind description annotation name event")
        if label is None or label in (start, second):
            label = min({0, 1, 2} - {start, second})
        units = [cells.seconds_per(cells.name_and_unit(headings[i])[1]) or 1.0 for i in (start, second)]
        return cls(start, second, label, units[0], units[1], end is None, named=True)
