"""emgrig train gesture"""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError
from emgrig_tools.gesture.commands.options import SeedOption, TrialsArgument, protect_trials

_FEATURES = "full, hudgins, subset1, subset2 (SSI, RMS and WL), or a list such as RMS,WL,ZC."


def command(
    source: TrialsArgument,
    out: Annotated[Path, typer.Option("--out", "-o", metavar="FILE.json")] = Path("gesture-model.json"),
    features: Annotated[str, typer.Option(metavar="SET|LIST", help=_FEATURES)] = "subset2",
    hidden: Annotated[int, typer.Option(min=1, max=32, metavar="N", help="Hidden units.")] = 6,
    penalty: Annotated[
        float | None,
        typer.Option(metavar="LAMBDA", help="On squared weights. [default: chosen on validation]"),
    ] = None,
    starts: Annotated[int, typer.Option(min=1, max=1000, metavar="N", help="Networks for each penalty.")] = 3,
    seed: SeedOption = 0,
) -> None:
    """Train a network on recorded movements. The test trials are not looked at."""
    from emgrig_tools.gesture.features import choose_features
    from emgrig_tools.gesture.training.scoring import score_reference, score_table, share
    from emgrig_tools.gesture.training.trainer import PENALTIES, train
    from emgrig_tools.gesture.training.trials import load_trials

    if penalty is not None and not 0 <= penalty <= 1000:
        raise InputError(f"--penalty is {penalty:g}. Give a number from 0 to 1000.")
    names, trials = choose_features(features), load_trials(source)
    protect_trials(out)
    options = {"features": features, "hidden": hidden, "penalty": penalty, "starts": starts, "seed": seed}
    words = [f"--{name}={value}" for name, value in options.items() if value is not None]
    model = train(
        trials,
        names,
        hidden=hidden,
        penalties=PENALTIES if penalty is None else [penalty],
        starts=starts,
        seed=seed,
        command=shlex.join(["emgrig", "train", "gesture", Path(source).name, *words]),
    )
    model.save(out)
    seen, held_out = score_reference(model, trials, "training"), score_reference(model, trials, "validation")
    print(f"{', '.join(names)} into {hidden} units. {model.provenance.notes}")
    print(f"Training {share(seen.right, seen.total)}, validation {share(held_out.right, held_out.total)}:")
    print(score_table(held_out))
    print(out)
