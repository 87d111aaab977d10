"""emgrig train gate"""

import math
import shlex
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from emgrig.errors import InputError
from emgrig_tools.cli.labelled import LabelFilesOption, check_output
from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import ChannelOption, GainOption, SetOption

_RECORDINGS = "Labelled recordings. Without any, the public sets are used: see `emgrig fetch`."
_FEATURES = "How many to choose, their names, `all` or `extended`. [default: all that pruning leaves]"
_CYCLES = "Choose the size and the features, and without --family the family too, to fit this many a sample."


def command(
    recordings: Annotated[list[str] | None, typer.Argument(help=_RECORDINGS, show_default=False)] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.json")] = Path("gate-model.json"),
    family: Annotated[
        Literal["tree", "forest", "logistic", "nn", "rnn", "gru"] | None, typer.Option(help="[default: rnn]")
    ] = None,
    features: Annotated[str | None, typer.Option(metavar="N|NAME,...", help=_FEATURES)] = None,
    hidden: Annotated[
        int | None, typer.Option(min=1, max=64, help="A network's units. [default: 9; 40 in a GRU]")
    ] = None,
    splits: Annotated[
        int | None, typer.Option(min=1, max=255, help="Most splits in a tree. [default: by validation]")
    ] = None,
    trees: Annotated[
        int | None, typer.Option(min=1, max=100, help="Trees in a forest. [default: 15]")
    ] = None,
    optimiser: Annotated[Literal["adam", "lm"], typer.Option(help="lm is Levenberg-Marquardt.")] = "adam",
    cycles: Annotated[int | None, typer.Option(min=1, help=_CYCLES)] = None,
    labels: LabelFilesOption = None,
    public: Annotated[bool, typer.Option("--public", help="Add the public sets to your recordings.")] = False,
    artifacts: Annotated[
        str | None, typer.Option(metavar="KIND,...", help="Train on these kinds only, generated or labelled.")
    ] = None,
    without: Annotated[str | None, typer.Option(metavar="KIND,...", help="Leave these kinds out.")] = None,
    minutes: Annotated[float, typer.Option(min=1, max=1200, help="How much signal to mix.")] = 120,
    variety: Annotated[
        float, typer.Option(min=0, max=1, help="Share of public contractions that get another spectrum.")
    ] = 0.7,
    lowest: Annotated[
        float, typer.Option(metavar="HZ", min=30, max=180, help="How low those go: 48 suits a tired biceps.")
    ] = 70,
    reaction: Annotated[
        float,
        typer.Option(metavar="MS", min=10, max=500, help="How soon after a change errors count in full."),
    ] = 130,
    correlation: Annotated[
        float, typer.Option(min=0, max=1, help="Prune features more alike than this.")
    ] = 0.9,
    effort: Annotated[float, typer.Option(min=0.01, max=1000, help="Scales a network's training time.")] = 1,
    folds: Annotated[
        int, typer.Option(min=1, max=5, help="How many of the five folds to hold out in turn.")
    ] = 5,
    seed: Annotated[int, typer.Option(min=0)] = 0,
    assignments: SetOption = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    gain: GainOption = None,
    sensor: Annotated[
        Literal["capacitive"] | None,
        typer.Option(help="Train on this public set alone, as if it were yours."),
    ] = None,
    sets: Annotated[
        str | None, typer.Option(metavar="SET,...", help="The public sets for a GRU. [default: all]")
    ] = None,
    leave_out: Annotated[
        str | None,
        typer.Option(metavar="SET,...", help="Keep these sets' contractions from a GRU, as a test."),
    ] = None,
    caution: Annotated[
        float | None,
        typer.Option(min=0.1, max=20, help="How much more a passed artifact costs a GRU. [default: 1]"),
    ] = None,
    hysteresis: Annotated[
        float | None, typer.Option(min=0, max=10, help="Of a GRU's decision, in log odds. [default: 1.5]")
    ] = None,
) -> None:
    """Train a model that tells contractions from artifacts. Use it with `--set model=FILE.json`."""
    from emgrig.extras import require
    from emgrig_tools.common.progress import showing_progress
    from emgrig_tools.gate.commands.corpus import Sources
    from emgrig_tools.gate.training.budgeted import train_within
    from emgrig_tools.gate.training.gru.job import GruDesign, train_gru
    from emgrig_tools.gate.training.job import Job, options_of
    from emgrig_tools.gate.training.trainer import Design

    for module in ("sklearn", "numba"):
        require(module, "train", "Training")
    if math.isnan(
        minutes + variety + lowest + reaction + correlation + effort + (caution or 0) + (hysteresis or 0)
    ):
        raise InputError("An option is nan. Give a number.")
    check_output(output, [*(recordings or []), *(labels or [])])
    _check_sizes(family or "rnn", cycles, hidden=hidden, splits=splits, trees=trees)
    job = Job(
        minutes, variety, lowest, _words(artifacts) or None, _words(without), reaction, correlation, effort,
        folds, seed, tuple(assignments or ()),
    )  # fmt: skip
    reading = {"channel": channel, "rate": rate, "unit": unit, "gaps": gaps}
    sources = Sources(recordings or [], labels or [], public, _words(sets), sensor, gain, reading)
    of_gru: dict[str, Any] = {
        "caution": caution,
        "hysteresis": hysteresis,
        "leave_out": _words(leave_out) or None,
    }
    if family == "gru":
        _refuse(
            "does not apply to the gru. Leave it out",
            features=features,
            cycles=cycles,
            optimiser=optimiser == "lm" or None,
        )
        of_gru["hidden"] = hidden
        gru = GruDesign(**{name: value for name, value in of_gru.items() if value is not None})
        corpus = sources.corpus(for_gru=True)
        with showing_progress():
            model = train_gru(job, gru, corpus, sources.words())
    else:
        _refuse("applies to a GRU only. Add --family gru", sets=sets, **of_gru)
        chosen = _features(features, family or (None if cycles else "rnn"))
        design = Design(family or "rnn", chosen, hidden or 9, splits, trees or 15, optimiser)
        if cycles and isinstance(design.features, int):
            raise InputError(
                "--cycles chooses how many features to use. Give --features names, or leave it out."
            )
        corpus = sources.corpus(for_gru=False)
        with showing_progress():
            trainer = job.trainer(corpus)
            trained = (
                train_within(trainer, cycles, design, not family)[0] if cycles else trainer.train(design)
            )
        arguments = sources.words() + (["--cycles", str(cycles)] if cycles else [])
        model = job.model(
            corpus, trained, arguments + options_of(design)[2 if cycles and not family else 0 :]
        )
    model.save(output)
    print(f"{model.classifier}.")
    accuracy = model.provenance.validation["accuracy"]
    print(f"Validation: {100 * accuracy:.2f} % right in {folds} of 5 folds. {model.provenance.notes}")
    words = ["OTHER_RECORDING"] * bool(recordings) + ["--model", str(output)]
    words += ["--gain", f"{gain:g}"] if recordings and gain is not None else []
    words += [word for assignment in assignments or [] for word in ("--set", assignment)]
    print(f"Wrote {output}. Score it with: emgrig evaluate gate {shlex.join(words)}")


def _words(text: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(word.strip().casefold() for word in (text or "").split(",") if word.strip()))


def _features(text: str | None, family: str | None) -> int | tuple[str, ...] | None:
    from emgrig_tools.gate.features import FEATURE_NAMES
    from emgrig_tools.gate.model import SLOW_SUFFIX
    from emgrig_tools.gate.training.dataset import FEATURE_SETS

    names = tuple(dict.fromkeys(word.upper().replace("VAR1S", "VARS") for word in _words(text)))
    if len(names) == 1:
        names = FEATURE_SETS.get(names[0].casefold(), names)
    if len(names) == 1 and names[0].isdecimal() and 1 <= int(names[0]) <= len(FEATURE_NAMES):
        return int(names[0])
    if unknown := [name for name in names if name.removesuffix(SLOW_SUFFIX) not in FEATURE_NAMES]:
        raise InputError(
            f"--features cannot take {unknown[0]}. Give a number from 1 to {len(FEATURE_NAMES)}, `all`, "
            f"`extended`, or names from: {', '.join(FEATURE_NAMES)}."
        )
    if family != "rnn" and any(name.endswith(SLOW_SUFFIX) for name in names):
        raise InputError("Only an RNN can use the slow copies of features. Add --family rnn.")
    return names or None


def _check_sizes(family: str, cycles: int | None, **sizes: int | None) -> None:
    owners = {"hidden": ("nn", "rnn", "gru"), "splits": ("tree", "forest"), "trees": ("forest",)}
    for name in (name for name, size in sizes.items() if size is not None):
        if cycles:
            raise InputError(f"--cycles chooses the model's size. Leave out --{name}.")
        if family not in owners[name]:
            raise InputError(
                f"--{name} does not apply to the {family}. Add --family {' or '.join(owners[name])}."
            )


def _refuse(reason: str, **options: object) -> None:
    for name in (name for name, value in options.items() if value is not None):
        raise InputError(f"--{name.replace('_', '-')} {reason}.")
