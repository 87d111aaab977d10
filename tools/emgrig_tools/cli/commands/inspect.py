"""`emgrig inspect`: what was understood of a recording."""

import json
import sys
from typing import Annotated

import typer

from emgrig_tools.cli.recording_options import GapsOption, RateOption, RecordingArgument, UnitOption


def command(
    source: RecordingArgument,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON; notes go to standard error.")] = False,
) -> None:
    """Show a recording's channels, rates, units and labels, and anything that is wrong with it."""
    from emgrig.signals.read import open_recording
    from emgrig.signals.summary import as_text, channel_facts

    recording = open_recording(source, rate, unit, gaps)
    if as_json:
        print(json.dumps({"channels": [channel_facts(channel) for channel in recording.channels]}, indent=2))
    else:
        print(as_text(recording))
    for note in recording.notes:
        print(f"Note: {note}", file=sys.stderr if as_json else sys.stdout)
