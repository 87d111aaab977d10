"""Opening a recording: a file of any kind that emgrig knows, or a shipped one by its short name."""

import os
import warnings
from dataclasses import replace
from pathlib import Path

from emgrig.errors import InputError
from emgrig.signals import shipped
from emgrig.signals.formats.assemble import GAP_CURES, Options, assemble
from emgrig.signals.formats.contents import Contents, Trace
from emgrig.signals.formats.detect import read_contents
from emgrig.signals.labels import labels_beside, read_labels
from emgrig.signals.recording import Channel, Recording, positive_rate
from emgrig.signals.scale import parse_unit


class RecordingWarning(UserWarning):
    """Something was assumed, or is wrong, in a recording that could still be read."""


def read_recording(
    source: str | os.PathLike[str],
    rate_hz: str | float | None = None,
    unit: str | None = None,
    gaps: str | None = None,
) -> Recording:
    """Read a recording. Each of its notes is also issued as a RecordingWarning.

    Messages call the options by their names on the command line: --rate, --unit and --gaps.

    Args:
        source: A file, or `bursts`, `fatigue`, `twitches`, `rest` or `ecg`.
        rate_hz: Supplies or overrules the file's own. It does not resample.
        unit: Likewise: `mV`, the size of a count such as `0.8 uV`, or `adc12`.
        gaps: `fill` bridges missing samples with straight lines, and `join` closes them up.
    """
    recording = open_recording(source, rate_hz, unit, gaps)
    for note in recording.notes:
        warnings.warn(note, RecordingWarning, stacklevel=2)
    return recording


def open_recording(
    source: str | os.PathLike[str],
    rate_hz: str | float | None = None,
    unit: str | None = None,
    gaps: str | None = None,
) -> Recording:
    """`read_recording` without the warnings, for callers that show the notes themselves."""
    if gaps is not None and gaps.lower() not in GAP_CURES:
        raise InputError(f"--gaps takes {' or '.join(GAP_CURES)}, not {gaps!r}.")
    options = Options(
        None if rate_hz is None else positive_rate(rate_hz),
        None if unit is None else parse_unit(unit),
        gaps and gaps.lower(),
    )
    name = os.fspath(source).lower()
    if name in shipped.NAMES and (isinstance(source, str) or not Path(source).is_file()):
        return _shipped(name, options)
    path = _existing(source)
    contents = read_contents(path)
    if labels_beside(path).is_file():
        contents.labels, contents.labelled_rows = list(read_labels(labels_beside(path))), []
    return assemble(contents, str(path), options)


def with_labels(channel: Channel, labels_file: str | Path | None, source: str) -> Channel:
    """With the file's labels in place of its own, if one is given."""
    if labels_file is None:
        return channel
    channel = replace(channel, labels=read_labels(labels_file))
    check_labels_fit(channel, source)
    return channel


def check_labels_fit(channel: Channel, source: str) -> None:
    """Labels in milliseconds, say, would otherwise leave nothing to check."""
    if late := [stretch for stretch in channel.labels if stretch.start_s >= channel.duration_s]:
        raise InputError(
            f"{source} lasts {channel.duration_s:g} s, but a label starts at {late[0].start_s:g} s. "
            "Check the rate, and that the labels are in seconds and belong to this recording."
        )


def _existing(source: str | os.PathLike[str]) -> Path:
    path = Path(os.path.expanduser(source))  # noqa: PTH111  Path's own raises for an unknown user.
    for candidate in (path, Path(f"{path}.hea")):
        if os.path.exists(candidate):  # noqa: PTH110  Path's own raises for a name that is too long.
            return candidate
    raise InputError(
        f"There is no file {source}. Check the path, or name a shipped recording: {', '.join(shipped.NAMES)}."
    )


def _shipped(name: str, options: Options) -> Recording:
    recording = shipped.read_shipped(name)
    (channel,) = recording.channels
    if options.rate_hz in (None, channel.rate_hz) and options.unit in (None, channel.unit):
        return recording
    stretch = channel.rate_hz / (options.rate_hz or channel.rate_hz)
    labels = [
        one._replace(start_s=one.start_s * stretch, end_s=one.end_s * stretch) for one in channel.labels
    ]
    contents = Contents(
        recording.format, [Trace(channel.name, channel.samples, channel.unit, channel.rate_hz)], labels
    )
    changed = assemble(contents, name, options)
    gain = channel.nominal_gain if options.unit in (None, channel.unit) else None
    return replace(changed, channels=(replace(changed.channels[0], nominal_gain=gain),))
