"""What the commands of the gesture workflow share."""

from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError

TRIALS_HELP = "A file from `emgrig record`, a .mat file like the authors', or their subject1 or subject2."
TrialsArgument = Annotated[str, typer.Argument(metavar="TRIALS", help=TRIALS_HELP, show_default=False)]
SeedOption = Annotated[int, typer.Option(min=0, metavar="N", help="For the networks' starting weights.")]


def protect_trials(out: Path) -> None:
    """Trials and models are both .json, and only the trials cannot be made again."""
    from emgrig_tools.gesture.training.trials import load_trials

    try:
        load_trials(out)
    except InputError:
        return
    raise InputError(f"{out} holds trials, which this would overwrite. Name another file with -o.")
