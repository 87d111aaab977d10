"""Options for labelled recordings, shared by `train`, `evaluate` and `sweep`."""

import math
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import InputError
from emgrig.files import can_write_into

if TYPE_CHECKING:
    from emgrig.signals.recording import Channel

LabelFilesOption = Annotated[
    list[Path] | None,
    typer.Option("--labels", metavar="FILE.csv", help="start_s,end_s,label; one for each recording."),
]


def _refuse_fraction(percent: float | None) -> float | None:
    if percent is not None and math.isnan(percent):
        raise InputError("--at-least takes percent, such as 95, and nan is no number.")
    if percent is not None and 0 < percent <= 1:
        raise InputError(
            f"--at-least takes percent, so {percent:g} would pass anything. Write {100 * percent:g}."
        )
    return percent


AtLeastOption = Annotated[
    float | None,
    typer.Option(
        metavar="PERCENT", min=0, max=100, callback=_refuse_fraction, help="Exit with 1 below this accuracy."
    ),
]


def with_label_files(sources: Sequence[str], files: Sequence[Path] | None) -> list[tuple[str, Path | None]]:
    if files and len(files) != len(sources):
        raise InputError(f"Give --labels once for each recording: {len(sources)} times, not {len(files)}.")
    return [(source, files[index] if files else None) for index, source in enumerate(sources)]


def labelled_channel(
    source: str,
    labels: Path | None,
    channel: str | None,
    rate: str | None,
    unit: str | None,
    gaps: str | None,
    *,
    may_lack_labels: bool = False,
) -> "Channel":
    """Without `labels`, those of the recording itself, or else labels.csv in its folder."""
    from emgrig.signals.labels import CONTRACTION, labels_beside
    from emgrig.signals.read import check_labels_fit, open_recording, with_labels
    from emgrig.signals.shipped import NAMES

    found = open_recording(source, rate, unit, gaps).channel(channel)
    in_folder = Path(source).with_name("labels.csv")
    if labels is None and not found.labels and source not in NAMES and in_folder.is_file():
        labels = in_folder
        print(f"Note: The labels of {source} are taken from {in_folder}.", file=sys.stderr)
    found = with_labels(found, labels, source)
    if not found.labels and not may_lack_labels:
        raise InputError(
            f"{source} has no labels. Give them with --labels or in {labels_beside(Path(source))}, "
            "under the heading start_s,end_s,label and in rows such as: 1.5,3.5,contraction"
        )
    check_labels_fit(found, source)
    others = sorted({stretch.label.casefold() for stretch in found.labels} - {"rest"})
    if others and CONTRACTION not in others:
        print(
            f"Note: Nothing in {source} is labelled `{CONTRACTION}`. These labels count as artifacts, "
            f"in which the drive should be off: {', '.join(map(repr, others))}.",
            file=sys.stderr,
        )
    return found


def at_the_pin(channel: "Channel", gain: float | None) -> "Channel":
    """In volts about mid-supply. Prints what was assumed."""
    from emgrig.signals.front_end import to_pin
    from emgrig.signals.pin import MID_SUPPLY_UV

    pin = to_pin(channel, gain, "flat")
    for note in pin.notes:
        print(f"Note: {note}", file=sys.stderr)
    return replace(
        channel, samples=(pin.microvolts - MID_SUPPLY_UV) / 1e6, unit="V", nominal_gain=1.0, notes=()
    )


def check_output(output: Path, inputs: list[str | Path]) -> None:
    """Before the training, so that it is not lost."""
    if output.is_dir() or not can_write_into(output.absolute().parent):
        raise InputError(
            f"Cannot write {output}. Give --output a file name in a folder that you can write to."
        )
    if any(Path(path).resolve() == output.resolve() for path in inputs):
        raise InputError(f"{output} is one of the inputs. Give --output another name.")
