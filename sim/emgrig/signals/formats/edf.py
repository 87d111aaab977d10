"""EDF, EDF+ and BDF."""

from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.formats.contents import Clock, Contents, LabelledRows, Trace, cut_short
from emgrig.signals.labels import Stretch, tidy_label
from emgrig.signals.limits import BLOCK_SAMPLES, check_size


def read(path: Path) -> Contents:
    header = _Header(path)
    check_size(header.records * sum(header.samples), str(path))
    if header.records < 1:
        raise InputError(f"{path} is cut short before the end of its first record. Copy or export it again.")
    if header.is_bdf:
        file: edfio.Edf | edfio.Bdf = edfio.read_bdf(path, header_encoding="latin-1")
    else:
        file = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
    contents = Contents("BDF" if header.is_bdf else "EDF", [_trace(signal) for signal in file.signals])
    if header.promised_records > header.records:
        contents.notes.append(cut_short(header.records, header.promised_records, "records"))
    try:
        labels = [
            Stretch(one.onset, one.onset + (one.duration or 0), tidy_label(one.text))
            for one in file.annotations
        ]
    except (ValueError, IndexError) as error:
        labels = []
        contents.notes.append(f"The annotations are damaged ({error}) and are left out.")

    onsets_s = header.record_onsets_s()
    if onsets_s is None or not contents.traces:
        contents.labels = labels
        return contents
    clocks: dict[int, Clock] = {}
    for trace in contents.traces:
        count = len(trace.values) // len(onsets_s)
        if count not in clocks:
            within_s = np.arange(count) * (file.data_record_duration / count)
            clocks[count] = Clock("record onsets", (onsets_s[:, None] - onsets_s[0] + within_s).ravel(), 1.0)
        trace.clock = clocks[count]
    stamps = next(iter(clocks.values())).stamps
    for start_s, end_s, label in labels:
        first, end = np.searchsorted(stamps, [start_s - 1e-9, end_s - 1e-9]).tolist()
        contents.labelled_rows.append(LabelledRows(first, end, label))
    return contents


def _trace(signal: edfio.EdfSignal | edfio.BdfSignal) -> Trace:
    name, unit = _respelled(signal.label), _respelled(signal.physical_dimension)
    trace = Trace(name, signal.digital, rate_hz=float(f"{signal.sampling_frequency:.12g}"))
    physical_span, digital_span = (
        signal.physical_max - signal.physical_min,
        signal.digital_max - signal.digital_min,
    )
    if not physical_span or not digital_span:
        trace.notes.append(f"The header gives {name!r} an empty range, so its values are left as counts.")
        return trace
    digital, trace.values, trace.unit = trace.values, np.empty(len(trace.values)), unit
    for start in range(0, len(digital), BLOCK_SAMPLES):
        above_min = np.subtract(digital[start : start + BLOCK_SAMPLES], signal.digital_min, dtype=np.float64)
        trace.values[start : start + BLOCK_SAMPLES] = (
            above_min * (physical_span / digital_span) + signal.physical_min
        )
    return trace


def _respelled(text: str) -> str:
    """The standard allows only ASCII; writers use Latin-1 or UTF-8 for the micro sign."""
    try:
        return text.encode("latin-1").decode().strip("\0 ")
    except UnicodeError:
        return text.strip("\0 ")


class _Header:
    """What the library mends or hides: the promised length, and when each record starts."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as stream:
            fixed = stream.read(256)
            signals = int(fixed[252:256])
            rest = stream.read(256 * max(0, signals))
        self.is_bdf = fixed[0] == 0xFF
        self._is_discontinuous = fixed[195:197] == b"+D"
        self._sample_bytes = 3 if self.is_bdf else 2
        self._size = len(fixed + rest)
        self._labels = [rest[16 * index :][:16] for index in range(signals)]
        self.samples = [int(rest[216 * signals + 8 * index :][:8]) for index in range(signals)]
        self.promised_records = int(fixed[236:244])
        self.records = (path.stat().st_size - self._size) // (sum(self.samples) * self._sample_bytes)

    def record_onsets_s(self) -> NDArray[np.float64] | None:
        """None if the records are declared to follow one another without a break."""
        if not self._is_discontinuous:
            return None
        index = next(index for index, label in enumerate(self._labels) if b"DF Annotations" in label)
        start = sum(self.samples[:index]) * self._sample_bytes
        shape = (self.records, sum(self.samples) * self._sample_bytes)
        records = np.memmap(self._path, np.uint8, "r", self._size, shape)
        return np.array(
            [float(record[start : start + 32].tobytes().partition(b"\x14")[0]) for record in records]
        )
