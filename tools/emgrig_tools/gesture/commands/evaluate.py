"""emgrig evaluate gesture"""

import json
from typing import Annotated, Literal

import typer

from emgrig.errors import InputError
from emgrig_tools.cli.labelled import AtLeastOption
from emgrig_tools.cli.session import AllowOption, EngineOption
from emgrig_tools.gesture.commands.options import TRIALS_HELP

_TRIALS = f"{TRIALS_HELP} Without it, both of those."
_MODEL = "Needed for your own trials. [default: the shipped model of the same subject]"


def command(
    source: Annotated[
        str | None, typer.Argument(metavar="[TRIALS]", help=_TRIALS, show_default=False)
    ] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME|FILE", help=_MODEL)] = None,
    split: Annotated[Literal["training", "validation", "test"], typer.Option()] = "test",
    engine: EngineOption = None,
    feed: Annotated[Literal["conversion", "time"], typer.Option()] = "conversion",
    at_least: AtLeastOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    allow: AllowOption = None,
) -> None:
    """Feed trials to the compiled firmware's ADC, and score the movements that it names."""
    from emgrig_tools.gesture.training.scoring import accuracy_at_least, score_firmware, score_table, share
    from emgrig_tools.gesture.training.trials import SUBJECTS, load_trials

    loaded = {name: load_trials(name) for name in (SUBJECTS if source is None else [source])}
    if model is None and source not in (None, *SUBJECTS):
        raise InputError(f"Say which model is to judge {source}: give --model, from `emgrig train gesture`.")
    results, right, total = {}, 0, 0
    for name, trials in loaded.items():
        score, run = score_firmware(model or name, trials, split, engine, feed, allow or ())
        cycles = run.functions["gesture_classify"].max_cycles if run.profile else None
        results[name] = {"model": model or name, **score.as_dict(), "window_cycles": cycles}
        right, total = right + score.right, total + score.total
        if not as_json:
            cost = f", at most {cycles:,} cycles a window" if cycles else ""
            print(f"{name}, {split} trials: {share(score.right, score.total)}{cost}\n{score_table(score)}")
    if as_json:
        print(
            json.dumps({"format": 1, "split": split, "accuracy": right / total, "scores": results}, indent=2)
        )
    elif len(loaded) > 1:
        print(f"Together: {share(right, total)}")
    if not as_json:
        for credit in {trials.credit for trials in loaded.values()} - {""}:
            print(f"Data: {credit}")
    if at_least is not None:
        accuracy_at_least(right, total, at_least)
