"""What a reader finds in a file, before the user's options are applied."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.labels import Stretch, tidy_label

Place = Callable[[int], str]
"""Where a row is in the file, such as `line 12`."""


def sample_place(row: int) -> str:
    return f"sample {row}"


@dataclass(eq=False)
class Clock:
    """The time stamp of each row. Several traces may share one."""

    name: str
    stamps: NDArray[np.float64]
    unit_s: float | None = None
    counts_samples: bool = False
    """It is a counter, which shows lost samples but not the rate."""


@dataclass(eq=False)
class Trace:
    name: str
    values: NDArray[Any]
    """NaN where one is missing."""
    unit: str = ""
    rate_hz: float | None = None
    """As the file states it."""
    clock: Clock | None = None
    place: Place = sample_place
    first_unreadable: tuple[int, str] | None = None
    """The row and text of the first cell that held something other than a number."""
    notes: list[str] = field(default_factory=list)


class LabelledRows(NamedTuple):
    first: int
    end: int
    label: str


@dataclass
class Contents:
    format: str
    traces: list[Trace]
    labels: list[Stretch] = field(default_factory=list)
    labelled_rows: list[LabelledRows] = field(default_factory=list)
    """Labels that are tied to rows of the first trace, and not to times."""
    notes: list[str] = field(default_factory=list)
    rate_hint: str = ""
    """Added to the message when no rate is known."""


def runs_of(codes: NDArray[Any], name_of: Callable[[float], str]) -> list[LabelledRows]:
    """One for each run of equal codes; NaN is no label."""
    known = np.nan_to_num(codes, nan=np.inf, posinf=np.inf, neginf=np.inf)
    edges = [0, *(np.flatnonzero(known[1:] != known[:-1]) + 1).tolist(), len(codes)]
    return [
        LabelledRows(first, end, tidy_label(name_of(float(known[first]))))
        for first, end in pairwise(edges)
        if first < end and np.isfinite(known[first])
    ]


def cut_short(found: int, promised: int, what: str = "samples", place: str = "") -> str:
    at = f", at {place}" if place else ""
    return (
        f"The file is cut short: its header promises {promised:,} {what}, and it ends after {found:,}{at}. "
        "These are used; copy or export it again to get the rest."
    )
