"""How to name a recording, and to say what its file does not."""

from typing import Annotated

import typer

RecordingArgument = Annotated[
    str,
    typer.Argument(
        metavar="RECORDING", help="A file, or a shipped one: bursts, fatigue, twitches, rest, ecg."
    ),
]
RateOption = Annotated[
    str | None,
    typer.Option("--rate", metavar="HZ", help="The sample rate, where the file has none or a wrong one."),
]
UnitOption = Annotated[
    str | None,
    typer.Option(
        "--unit", metavar="UNIT", help="V, mV, uV, the size of a count ('0.8 uV'), or adc12 and the like."
    ),
]
GapsOption = Annotated[
    str | None, typer.Option("--gaps", metavar="fill|join", help="Bridge missing samples, or close them up.")
]
