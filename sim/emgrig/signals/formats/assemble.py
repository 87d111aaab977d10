"""From what a reader found, and the user's options, to a Recording. Every assumption becomes a note."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.formats.contents import Clock, Contents, Trace
from emgrig.signals.formats.timing import Timing, examine
from emgrig.signals.labels import Stretch
from emgrig.signals.limits import BLOCK_SAMPLES, MAX_CHANNELS, check_size
from emgrig.signals.recording import Channel, Recording
from emgrig.signals.scale import COUNTS, UNIT_CURE, UNKNOWN, tidy_unit

GAP_CURES = {"join": "Closed up, as asked.", "fill": "Filled with straight lines, as asked."}
_UNSETTLED = "Give --gaps fill to bridge what is missing with straight lines, or --gaps join to close it up."


@dataclass(frozen=True)
class Options:
    rate_hz: float | None = None
    unit: str | None = None
    gaps: str | None = None


def assemble(contents: Contents, source: str, options: Options) -> Recording:
    traces = [trace for trace in contents.traces if np.isfinite(trace.values).any()]
    if not traces:
        raise InputError(f"{source} holds no samples. Check that the export finished.")
    if len(traces) > MAX_CHANNELS:
        raise InputError(
            f"{source} has {len(traces):,} channels, and the limit is {MAX_CHANNELS:,}. Export fewer."
        )
    timings: dict[Clock, Timing] = {}
    builders = []
    for trace in traces:
        if trace.clock and trace.clock not in timings:
            timings[trace.clock] = examine(trace.clock, trace.place, options.rate_hz or trace.rate_hz)
        builders.append(_Builder(trace, timings[trace.clock] if trace.clock else Timing(), source, options))
    timed = [builder for builder in builders if builder.rate_hz]
    if not timed:
        if faults := [fault for timing in timings.values() for fault in timing.faults]:
            raise InputError(
                f"{source} has {faults[0]}, so its sample rate is not known. Give --rate, in Hz."
            )
        raise InputError(
            f"{source} does not give its sample rate: no header states it and no time column shows it (the "
            f"signal starts at {traces[0].place(0)}). Give --rate, in Hz. {contents.rate_hint}".rstrip()
        )
    notes = list(contents.notes)
    if untimed := [repr(builder.trace.name) for builder in builders if not builder.rate_hz]:
        notes.append(f"Left out for want of a sample rate, which --rate gives: {', '.join(untimed[:8])}.")

    channels = [builder.channel() for builder in timed]
    times_s = timed[0].times_s(
        np.array([rows[:2] for rows in contents.labelled_rows], dtype=int).reshape(-1, 2)
    )
    by_row = [
        Stretch(span[0], span[1], rows.label)
        for span, rows in zip(times_s.tolist(), contents.labelled_rows, strict=True)
    ]
    labels = tuple(sorted([*contents.labels, *by_row]))
    all_notes = [*notes, *(note for one in channels for note in (*one.doubts, *one.notes))]
    for unit, state in ((UNKNOWN, "no unit"), (COUNTS, "counts of unknown size")):
        if names := [repr(one.name) for one in channels if one.unit == unit and not options.unit]:
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            all_notes.append(f"The file gives {state} for {', '.join(names[:3])}{more}. {UNIT_CURE}")
    channels = [
        replace(one, name=name, labels=labels, notes=(*notes, *one.notes))
        for one, name in zip(channels, _distinct([one.name for one in channels]), strict=True)
    ]
    return Recording(tuple(channels), labels, tuple(dict.fromkeys(all_notes)), source, contents.format)


def _distinct(names: list[str]) -> list[str]:
    totals, seen = Counter(names), Counter[str]()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(f"{name} #{seen[name]}" if totals[name] > 1 else name)
    return distinct


class _Builder:
    """Makes one trace into a channel."""

    def __init__(self, trace: Trace, timing: Timing, source: str, options: Options) -> None:
        self.trace, self._timing, self._source, self._options = trace, timing, source, options
        self._notes = [*trace.notes, *timing.notes]
        self._doubts: list[str] = []
        self._missing = np.flatnonzero(~np.isfinite(trace.values))
        self._placed_s = timing.mended_s if options.gaps == "fill" else None
        self.rate_hz = self._rate_hz()

    def channel(self) -> Channel:
        self._report_faults()
        name = "".join(filter(str.isprintable, " ".join(self.trace.name.split()))) or "signal"
        samples, unit = self._samples(), self._unit()
        return Channel(
            name, samples, self.rate_hz, unit, notes=tuple(self._notes), doubts=tuple(self._doubts)
        )

    def times_s(self, rows: NDArray[np.int_]) -> NDArray[np.float64]:
        """When these rows of the file come in the channel."""
        if self._placed_s is not None:
            return np.append(self._placed_s, self._placed_s[-1] + 1 / self.rate_hz).take(rows, mode="clip")
        dropped = np.searchsorted(self._missing, rows) if self._options.gaps == "join" else 0
        return np.asarray((rows - dropped) / self.rate_hz)

    def _rate_hz(self) -> float:
        stated, stamped, given = self.trace.rate_hz, self._timing.rate_hz, self._options.rate_hz
        own = stated or stamped
        if given and own and abs(given / own - 1) > 1e-3:
            self._notes.append(f"Read at {given:g} Hz, as asked, where the file has {own:.7g} Hz.")
        if not given and stated and stamped and abs(stamped / stated - 1) > 0.02 + self._timing.uncertainty:
            self._doubts.append(
                f"{self._source} states a rate of {stated:.7g} Hz, but its time stamps, from "
                f"{self.trace.place(0)} on, make {stamped:.7g} Hz. Say which is right with --rate."
            )
        if self._placed_s is not None and given and stamped:
            self._placed_s = self._placed_s * (stamped / given)
        return given or own or 0.0

    def _report_faults(self) -> None:
        cure = GAP_CURES.get(self._options.gaps or "")
        if self._timing.faults and self.trace.clock:
            fault = f"{self._source}: {self.trace.clock.name!r} shows {'; '.join(self._timing.faults)}."
            if cure or self._options.rate_hz:
                self._notes.append(
                    f"{fault} {cure or 'Rows count as evenly spaced at --rate; see also --gaps.'}"
                )
            else:
                self._doubts.append(f"{fault} {_UNSETTLED}")
        if len(self._missing):
            row, text = self.trace.first_unreadable or (0, "")
            fault = (
                f"{self._source}: {self.trace.name!r} has an empty cell or missing value at "
                f"{self.trace.place(int(self._missing[0]))}"
                + (f" and {len(self._missing) - 1:,} more" if len(self._missing) > 1 else "")
                + (f"; {text[:60]!r} at {self.trace.place(row)} cannot be read as a number." if text else ".")
            )
            (self._notes if cure else self._doubts).append(f"{fault} {cure or _UNSETTLED}")

    def _samples(self) -> NDArray[Any]:
        values = self.trace.values
        if len(self._missing):
            present = np.flatnonzero(np.isfinite(values))
            if self._options.gaps == "join":
                return values[present]
            values = values.copy()
            values[self._missing] = np.interp(self._missing, present, values[present])
        if self._placed_s is None:
            return values
        times_s = self._placed_s[: len(values)]
        check_size(times_s[-1] * self.rate_hz, f"With its gaps filled, {self._source}")
        grid_s = np.arange(round(times_s[-1] * self.rate_hz) + 1) / self.rate_hz
        return np.asarray(np.interp(grid_s, times_s, values[: len(times_s)]))

    def _unit(self) -> str:
        own, given = tidy_unit(self.trace.unit), self._options.unit
        if given is None:
            return COUNTS if own == UNKNOWN and _are_whole(self.trace.values) else own
        if own not in (UNKNOWN, COUNTS, given):
            self._notes.append(f"Read in {given}, as asked, where the file has {own}.")
        return given


def _are_whole(values: NDArray[Any]) -> bool:
    blocks = (values[start : start + BLOCK_SAMPLES] for start in range(0, len(values), BLOCK_SAMPLES))
    return values.dtype.kind != "f" or all(
        np.array_equal(one, np.rint(one), equal_nan=True) for one in blocks
    )
