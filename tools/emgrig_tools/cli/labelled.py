"""Options for labelled recordings, shared by `train gate` and `evaluate gate`."""

import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import InputError

if TYPE_CHECKING:
    from emgrig.signals.recording import Channel

ChannelOption = Annotated[str | None, typer.Option(metavar="NAME|INDEX", help="The channel to use.")]
RateOption = Annotated[str | None, typer.Option(metavar="HZ", help="The sample rate, if the file has none.")]
UnitOption = Annotated[
    str | None, typer.Option("--unit", metavar="UNIT", help="The unit, if the file has none.")
]
GapsOption = Annotated[
    str | None, typer.Option(metavar="fill|join", help="What to do about missing samples.")
]
GainOption = Annotated[float | None, typer.Option(metavar="G", help="The gain from electrode to ADC pin.")]
SettingsOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="A setting of the gate; may be repeated."),
]


def labelled_channel(
    source: str,
    labels: Path | None,
    channel: str | None,
    rate: str | None,
    unit: str | None,
    gaps: str | None,
) -> "Channel":
    """Without `labels`, those of the recording itself, or else labels.csv in its folder."""
    from emgrig.signals.labels import labels_beside, read_labels
    from emgrig.signals.read import open_recording

    found = open_recording(source, rate, unit, gaps).channel(channel)
    in_folder = Path(source).with_name("labels.csv")
    if labels is None and not found.labels and in_folder.is_file():
        labels = in_folder
        print(f"note: The labels of {source} are taken from {in_folder}.", file=sys.stderr)
    if labels is not None:
        found = replace(found, labels=read_labels(labels))
    if not found.labels:
        raise InputError(
            f"{source} has no labels. Give them with --labels or in {labels_beside(Path(source))}, "
            "under the heading start_s,end_s,label and in rows such as: 1.5,3.5,contraction"
        )
    if late := [stretch for stretch in found.labels if stretch.start_s >= found.duration_s]:
        raise InputError(
            f"{source} lasts {found.duration_s:g} s, but a label starts at {late[0].start_s:g} s. "
            "Check --rate, and that the labels are in seconds and belong to this recording."
        )
    return found


def at_the_pin(channel: "Channel", gain: float | None) -> "Channel":
    """In volts about mid-supply. Prints what was assumed."""
    from emgrig.signals.front_end import to_pin
    from emgrig.signals.pin import MID_SUPPLY_UV

    pin = to_pin(channel, gain, "flat")
    for note in pin.notes:
        print(f"note: {note}", file=sys.stderr)
    return replace(
        channel, samples=(pin.microvolts - MID_SUPPLY_UV) / 1e6, unit="V", nominal_gain=1.0, notes=()
    )


def check_output(output: Path, inputs: list[str | Path]) -> None:
    """Before the training, so that it is not lost."""
    folder = next(parent for parent in output.absolute().parents if parent.exists())
    if output.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(
            f"Cannot write {output}. Give --output a file name in a folder that you can write to."
        )
    if any(Path(path).resolve() == output.resolve() for path in inputs):
        raise InputError(f"{output} is one of the inputs. Give --output another name.")
