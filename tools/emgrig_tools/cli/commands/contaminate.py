"""`emgrig contaminate`: a recording with a contaminant added at a chosen SNR."""

from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError
from emgrig_tools.cli.recording_options import GapsOption, RateOption, RecordingArgument, UnitOption


def command(
    name: RecordingArgument,
    kind: Annotated[str, typer.Option(metavar="white|mains|motion|ecg", help="The contaminant.")],
    snr: Annotated[
        str, typer.Option(metavar="DB", help="Power of rest over power of the contaminant, in dB.")
    ],
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE", help="The .csv or .edf to write.")],
    rest: Annotated[
        str | None,
        typer.Option(
            metavar="START:END", help="When the muscle rests. Default: its labels, or the quietest fifth."
        ),
    ] = None,
    source: Annotated[
        str | None, typer.Option(metavar="FILE", help="Recorded ECG or electrode motion.")
    ] = None,
    source_channel: Annotated[
        str | None, typer.Option(metavar="NAME|INDEX", help="--channel for --source.")
    ] = None,
    source_rate: Annotated[str | None, typer.Option(metavar="HZ", help="--rate for --source.")] = None,
    mains_hz: Annotated[float, typer.Option(metavar="HZ", help="The frequency of mains.")] = 50.0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    channel: Annotated[
        str | None, typer.Option(metavar="NAME|INDEX", help="The channel to contaminate.")
    ] = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
) -> None:
    """Add white noise, mains, recorded electrode motion or recorded ECG to a recording, at a chosen SNR."""
    from emgrig.signals.contaminate import contaminant_named, contaminate, rest_power
    from emgrig.signals.read import open_recording
    from emgrig.signals.write import write_recording
    from emgrig.units import parse_quantity

    kind, snr_db = contaminant_named(kind), parse_quantity(snr, {"dB": 1.0}, "an SNR")
    clean = open_recording(name, rate, unit, gaps).channel(channel)
    if out.exists() and any(one and Path(one).exists() and out.samefile(one) for one in (name, source)):
        raise InputError(f"{out} is one of the inputs, and would be lost. Give --out another name.")
    start, colon, end = (rest or "").partition(":")
    if rest is not None and not colon:
        raise InputError(f"--rest takes a start and an end, such as 0:2.5, not {rest!r}.")
    resting = (start or 0, end or clean.duration_s) if colon else None
    try:
        recorded = open_recording(source, source_rate).channel(source_channel) if source else None
    except InputError as error:
        own_options = str(error).replace("--rate", "--source-rate").replace("--channel", "--source-channel")
        raise InputError(own_options) from error

    result = contaminate(clean, kind, snr_db, rest=resting, source=recorded, mains_hz=mains_hz, seed=seed)
    write_recording(out, result)
    for note in (*(recorded.notes if recorded else ()), *result.notes):
        print(f"Note: {note}")
    rest_rms = rest_power(clean, resting) ** 0.5
    print(
        f"Wrote {out}: {clean.name} with {kind} at {snr_db:g} dB. "
        f"RMS ({clean.unit}): rest {rest_rms:.4g}, contaminant {rest_rms / 10 ** (snr_db / 20):.4g}."
    )
