"""Saving recordings as CSV or EDF, in forms that read back the same."""

import csv
import io
import math
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from emgrig.errors import InputError
from emgrig.files import writing_whole
from emgrig.signals.cells import safe_text
from emgrig.signals.labels import Stretch, labels_beside, write_labels
from emgrig.signals.limits import BLOCK_SAMPLES
from emgrig.signals.recording import Channel, Recording
from emgrig.signals.scale import UNKNOWN

if TYPE_CHECKING:
    import edfio

_EDF_RANGE = (-32768, 32767)


def write_recording(path: str | Path, signals: Channel | Recording) -> None:
    """Save signals with their labels. The file is replaced whole or not at all.

    Args:
        path: Ending in .csv or .edf.
        signals: A channel or a recording.
    """
    writer = {".csv": write_csv, ".edf": write_edf}.get(Path(path).suffix.lower())
    if writer is None:
        raise InputError(f"Cannot tell how to write {path}. End the name with .csv or .edf.")
    writer(path, signals)


def write_csv(path: str | Path, signals: Channel | Recording) -> None:
    """Every digit is kept. Channels of another rate or length get a time column of their own.

    Labels go into `<stem>.labels.csv` beside it.
    """
    channels, labels = _parts(signals)
    shapes = [(one.rate_hz, len(one.samples)) for one in channels]
    timed = [index == 0 or shape != shapes[index - 1] for index, shape in enumerate(shapes)]
    headings = []
    for channel, has_time in zip(channels, timed, strict=True):
        unit = "" if channel.unit == UNKNOWN else f" ({channel.unit})"
        headings += ["time (s)"] * has_time + [safe_text(channel.name + unit)]
    heading = io.StringIO()
    csv.writer(heading, lineterminator="\n").writerow(headings)
    with writing_whole(Path(path)) as stream:
        stream.write(heading.getvalue().encode())
        for start in range(0, max(length for _, length in shapes), BLOCK_SAMPLES):
            columns = []
            for channel, has_time in zip(channels, timed, strict=True):
                block = channel.samples[start : start + BLOCK_SAMPLES]
                if has_time:
                    columns.append(map(repr, ((start + np.arange(len(block))) / channel.rate_hz).tolist()))
                columns.append(map(repr, block.tolist()))
            stream.write(
                "".join(",".join(row) + "\n" for row in zip_longest(*columns, fillvalue="")).encode()
            )
    if labels:
        write_labels(labels_beside(Path(path)), labels)


def write_edf(path: str | Path, signals: Channel | Recording) -> None:
    """16 bits across each channel's range, with labels as annotations.

    Where no length of record divides the signal, its last value is held to fill the last record.
    """
    import edfio

    channels, labels = _parts(signals)
    record_s = _record_s(channels)
    records = max(math.ceil(len(one.samples) / round(one.rate_hz * record_s)) for one in channels)
    try:
        file = edfio.Edf(
            [_edf_signal(one, round(one.rate_hz * record_s), record_s, records) for one in channels],
            data_record_duration=record_s,
            annotations=[edfio.EdfAnnotation(one.start_s, one.duration_s, one.label) for one in labels]
            or None,
        )
    except ValueError as error:
        raise InputError(f"EDF cannot hold this recording ({error}). Write it as .csv.") from error
    with writing_whole(Path(path)) as stream:
        file.write(stream)  # type: ignore[arg-type]


def _parts(signals: Channel | Recording) -> tuple[tuple[Channel, ...], tuple[Stretch, ...]]:
    channels = (signals,) if isinstance(signals, Channel) else signals.channels
    for channel in channels:
        channel.require_settled()
    return channels, signals.labels


def _record_s(channels: tuple[Channel, ...]) -> float:
    """A duration that fits the header's 8 characters and holds whole samples of every channel."""
    slowest = min(channels, key=lambda one: one.rate_hz)
    counts = np.arange(1, 30_001)
    durations_s = np.round(counts / slowest.rate_hz, 6)
    samples = np.outer([one.rate_hz for one in channels], durations_s)
    error = (np.abs(samples - np.rint(samples)) / np.maximum(samples, 1e-9)).max(axis=0)
    error[(durations_s < 1e-4) | ((durations_s >= 10) & (durations_s % 1 != 0))] = 1
    if error.min() > 1e-6:
        raise InputError("EDF's records cannot keep these sample rates. Write the recording as .csv.")
    exact = error <= max(error.min(), 1e-12)
    unpadded = exact & (len(slowest.samples) % counts == 0) & (durations_s <= 1)
    return float(durations_s[unpadded][-1] if unpadded.any() else durations_s[exact][0])


def _edf_signal(channel: Channel, per_record: int, record_s: float, records: int) -> "edfio.EdfSignal":
    import edfio

    unit, values = channel.unit, channel.samples.astype(np.float64)
    if unit == "V" and np.abs(values).max() < 0.1:
        unit, values = "mV", values * 1e3  # The header has too few digits for the range of a small signal.
    values = np.pad(values, (0, records * per_record - len(values)), mode="edge")
    whole = np.array_equal(values, np.rint(values).clip(*_EDF_RANGE))
    return edfio.EdfSignal(
        values,
        per_record / record_s,
        label=channel.name.encode("ascii", "replace").decode()[:16],
        physical_dimension="" if unit == UNKNOWN else unit.replace("°", "deg"),
        physical_range=_EDF_RANGE if whole else None,
    )
