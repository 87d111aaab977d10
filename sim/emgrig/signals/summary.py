"""A recording in brief, for `emgrig inspect`."""

from collections import Counter

from emgrig.signals.recording import Channel, Recording
from emgrig.units import format_seconds

_HEADINGS = ("#", "Channel", "Rate (Hz)", "Samples", "Length", "Unit", "First", "Min", "Max")
_LEFT_ALIGNED = ("Channel", "Unit")
_LABELS_SHOWN = 12


def channel_facts(channel: Channel) -> dict[str, str | float]:
    """Values are in the channel's own unit."""
    samples = channel.samples
    return {
        "name": channel.name,
        "rate_hz": channel.rate_hz,
        "unit": channel.unit,
        "samples": len(samples),
        "min": float(samples.min()),
        "max": float(samples.max()),
        "first": float(samples[0]),
    }


def as_text(recording: Recording) -> str:
    rows = [_HEADINGS, *(_row(index, channel) for index, channel in enumerate(recording.channels))]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [f"{recording.source}: {recording.format}", ""]
    for row in rows:
        cells = zip(row, widths, _HEADINGS, strict=True)
        lines.append(
            "  ".join(c.ljust(w) if heading in _LEFT_ALIGNED else c.rjust(w) for c, w, heading in cells)
        )
    lines.append("")
    if counts := Counter(stretch.label for stretch in recording.labels):
        shown = ", ".join(f"{label!r} x {count}" for label, count in counts.most_common(_LABELS_SHOWN))
        lines.append(f"Labelled stretches: {shown}{' and others' if len(counts) > _LABELS_SHOWN else ''}.")
    likely = recording.likely_channels()
    if len(likely) > 1:
        lines.append(f"{len(likely)} channels may be the EMG: choose one with --channel, by index or name.")
    else:
        lines.append(f"Without --channel, {likely[0].name!r} is used.")
    return "\n".join(lines)


def _row(index: int, channel: Channel) -> tuple[str, ...]:
    samples = channel.samples
    return (
        str(index),
        channel.name,
        f"{channel.rate_hz:.7g}",
        f"{len(samples):,}",
        format_seconds(channel.duration_s),
        channel.unit,
        *(f"{value:.7g}" for value in (samples[0], samples.min(), samples.max())),
    )
