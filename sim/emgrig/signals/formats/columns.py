"""Telling time, counters and labels from the signals among a table's columns."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.cells import seconds_per
from emgrig.signals.formats.contents import Clock, Contents, LabelledRows, Place, Trace, runs_of, sample_place
from emgrig.signals.scale import fold, scale_of, tidy_unit

_TIME = re.compile(
    r"(?<![a-z])(time|times|timestamps?|datetime|elapsed|zeit|temps|tiempo|tempo|tijd|czas)(?![a-z])"
)
_MAYBE_TIME = re.compile(r"t|ts|x|x.axis|x.values?|.*time.*")
_COUNTER = re.compile(
    r"#|(sample|packet|frame|row)s?([ _]?(index|number|no\.?|nr\.?|id|count(er)?|#))?"
    r"|index|idx|n|i|no\.?|nr\.?|id|n?seq|sequence|count(er)?|unnamed: 0"
)
_LABEL = re.compile(r"labels?|class|gesture|annotation")
_EVENT = re.compile(r"markers?|events?|activity|comments?|notes?")


@dataclass(eq=False)
class Column:
    name: str
    """Empty if the file gives none."""
    number: int
    """Counted from 1."""
    values: NDArray[Any] = field(default_factory=lambda: np.empty(0))
    unit: str = ""
    rate_hz: float | None = None
    words: dict[str, int] | None = None
    """For a column of text: the code in `values` of each."""
    first_unreadable: tuple[int, str] | None = None
    stated_unit: str = ""
    """The unit that the file gives for its signals in general."""
    is_counter: bool = False
    ignored: bool = False

    @property
    def title(self) -> str:
        return self.name or f"column {self.number}"


def is_label_name(name: str) -> bool:
    return _LABEL.fullmatch(fold(name)) is not None


def is_time_name(name: str) -> bool:
    return _TIME.search(fold(name)) is not None or fold(name) == "t"


def sort_columns(columns: list[Column], format_name: str, place: Place = sample_place) -> Contents:
    """A time column serves the signals after it, up to the next one."""
    contents = Contents(format_name, [])
    columns = [column for column in columns if np.isfinite(column.values).any()]
    for column in [one for one in columns if is_label_name(one.name)][:1]:
        if column.words is not None or len(columns) > 1:
            contents.labelled_rows = _labelled_rows(column)
            columns.remove(column)
    columns = [column for column in columns if column.words is None and not _is_sparse_event(column)]
    clocks = {column: clock for i, column in enumerate(columns) if (clock := _clock(column, i, len(columns)))}
    times = [column for column, clock in clocks.items() if not clock.counts_samples] or list(clocks)
    serving = times[0] if times else None
    longest = max((_length(column) for column in columns), default=0)
    for index, column in enumerate(columns):
        if column in times:
            follows_another = index > 0 and columns[index - 1] in times
            if not (serving and follows_another and _ticks(clocks[serving]) >= _ticks(clocks[column])):
                serving = column
        elif column not in clocks:
            length = _length(column)
            trace = Trace(
                column.title,
                column.values[:length],
                column.unit or column.stated_unit,
                column.rate_hz,
                place=place,
            )
            trace.clock, trace.first_unreadable = (
                clocks[serving] if serving else None,
                column.first_unreadable,
            )
            if not column.rate_hz and length < (_length(serving) if serving else longest):
                trace.notes.append(
                    f"{column.title!r} is cut short: it ends at {place(length)}, where its cells turn empty."
                )
            if trace.clock and len(trace.clock.stamps) < length:
                trace.clock = Clock(trace.clock.name, _padded(trace.clock.stamps, length), trace.clock.unit_s)
            contents.traces.append(trace)
    for column, clock in clocks.items():
        if clock.counts_samples and not column.name:
            contents.rate_hint = f"{column.title.capitalize()} counts by one: if in ms, the rate is 1000."
            contents.notes.append(
                f"{column.title.capitalize()} counts up by one and is not taken as a signal."
            )
    return contents


def _labelled_rows(column: Column) -> list[LabelledRows]:
    words = list(column.words or ())
    return runs_of(column.values, lambda code: words[int(code)] if words else f"{code:g}")


def _clock(column: Column, index: int, columns: int) -> Clock | None:
    if columns == 1 and not is_time_name(column.name):
        return None
    name, unit_s = fold(column.name), seconds_per(column.unit)
    named_time = is_time_name(name) and not scale_of(tidy_unit(column.unit))
    may_count = bool(_COUNTER.fullmatch(name)) or fold(column.unit) == "sequence"
    unnamed_first = index == 0 and not column.unit and not name
    if not (named_time or unit_s or may_count or unnamed_first or _MAYBE_TIME.fullmatch(name)):
        return None
    stamps = np.asarray(column.values[: _length(column)], dtype=np.float64)
    steps = np.diff(stamps[:10_000])
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return Clock(column.title, stamps, unit_s) if named_time else None
    if (may_count or unnamed_first) and not unit_s and np.mean(steps == 1) >= 0.8 and np.nanmin(stamps) >= 0:
        return Clock(column.title, _unwrapped(stamps), counts_samples=True)
    rises = (
        np.mean(steps >= 0) >= 0.9
        and np.mean(steps > 0) >= 0.1
        and np.mean(steps < 0) < 0.1 * np.mean(steps > 0)
    )
    if may_count and not unit_s:
        return (
            Clock(column.title, np.arange(len(stamps), dtype=np.float64), counts_samples=True)
            if rises or column.is_counter
            else None
        )
    if named_time or (rises and not scale_of(tidy_unit(column.unit))):
        return Clock(column.title, stamps, unit_s)
    return None


def _unwrapped(counter: NDArray[np.float64]) -> NDArray[np.float64]:
    """Devices count in a few bits, and start again."""
    period = float(np.nanmax(counter)) + 1
    if np.nanmin(counter) != 0 or not np.any(counter[:-1][counter[1:] == 0] == period - 1):
        return counter
    return np.asarray(counter + period * np.cumsum(np.diff(counter, prepend=counter[0]) < 0))


def _ticks(clock: Clock) -> tuple[int, bool]:
    return int(np.count_nonzero(np.diff(clock.stamps[:10_000]) > 0)), clock.unit_s is not None


def _length(column: Column) -> int:
    """Without the empty cells at its end. A cell that could not be read is not empty."""
    length = len(column.values) - int(np.isfinite(column.values)[::-1].argmax())
    unreadable = column.first_unreadable[0] if column.first_unreadable else -1
    return unreadable + 1 if length <= unreadable < len(column.values) else length


def _padded(stamps: NDArray[np.float64], length: int) -> NDArray[np.float64]:
    return np.pad(stamps, (0, length - len(stamps)), constant_values=np.nan)


def _is_sparse_event(column: Column) -> bool:
    return bool(_EVENT.fullmatch(fold(column.name)) and np.isnan(column.values).any())
