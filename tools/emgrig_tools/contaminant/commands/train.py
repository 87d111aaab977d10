"""emgrig train contaminant"""

import math
import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError
from emgrig_tools.cli.labelled import check_output
from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import ChannelOption
from emgrig_tools.contaminant.commands.options import (
    EcgOption,
    MotionOption,
    RecordingsArgument,
    SeedOption,
    SourceRateOption,
    Sources,
)

_RANGE = "The SNRs to train on: A is -20 to 0 dB, B -30 to -10, C -40 to -20. Or levels, as in -25,-15."


def command(
    recordings: RecordingsArgument = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.json")] = Path(
        "contaminant-model.json"
    ),
    snr_range: Annotated[str, typer.Option("--range", metavar="A|B|C|DB,...", help=_RANGE)] = "B",
    length: Annotated[
        int | None, typer.Option(min=8, max=120, help="Samples in a window. [default: 45]")
    ] = None,
    units: Annotated[int | None, typer.Option(min=1, max=150, help="LSTM units. [default: 16]")] = None,
    band_only: Annotated[bool, typer.Option("--band-only", help="Hide what lies below 20 Hz.")] = False,
    start_from: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="Train this model further, not a new one.")
    ] = None,
    updates: Annotated[int, typer.Option(min=1, help="Batches of 128 windows.")] = 20_000,
    sensitivity: Annotated[
        float,
        typer.Option(min=-3, max=3, help="More finds fainter contaminants, and raises more false alarms."),
    ] = 0.0,
    seed: SeedOption = 0,
    motion: MotionOption = None,
    ecg: EcgOption = None,
    source_rate: SourceRateOption = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    wide: Annotated[
        bool,
        typer.Option("--wide", help="Add six more amplifiers, and recorded artifacts and taps as motion."),
    ] = False,
    leave_out: Annotated[
        str | None, typer.Option(metavar="SET,...", help="Keep these of the six from --wide, as a test.")
    ] = None,
) -> None:
    """Train an LSTM that names the contaminant in EMG. Use it with `--set model=FILE.json`."""
    from emgrig.extras import require

    require("numba", "train", "Training")
    from emgrig_tools.common.model_file import Provenance
    from emgrig_tools.common.progress import showing_progress
    from emgrig_tools.common.public_data import data_folder
    from emgrig_tools.contaminant.model import load_contaminant_model
    from emgrig_tools.contaminant.reference.classifier import window_scores
    from emgrig_tools.contaminant.training.scoring import Trial, headline, require_votes, tally_votes
    from emgrig_tools.contaminant.training.trainer import Plan, quantise, train
    from emgrig_tools.contaminant.training.wide import WIDE_SETS, widened

    start = load_contaminant_model(start_from) if start_from else None
    if start and (units or band_only):
        raise InputError(
            "--start-from keeps that model's units and inputs. Leave out --units and --band-only."
        )
    if leave_out and not wide:
        raise InputError("--leave-out names sets that only --wide trains on. Add --wide.")
    if math.isnan(sensitivity):
        raise InputError("--sensitivity takes a number from -3 to 3, not nan.")
    like = start or Plan()
    length, units = length or like.length, units or like.units
    plan = Plan(
        _levels(snr_range), length, units, like.low_band and not band_only, updates, seed, sensitivity
    )
    sources = Sources(recordings or [], motion, ecg, source_rate, channel, rate, unit, gaps)
    check_output(output, [*sources.files])
    training, held_out = sources.corpus("training"), sources.corpus("validation")
    if wide:
        training = widened(training, data_folder(needs=WIDE_SETS), leave_out.split(",") if leave_out else ())
    require_votes(held_out, length, " in the last fifth, which is for validation,")
    with showing_progress():
        network = train(training, plan, start)
        model = quantise(network, plan)
        trials = [Trial(scorer, plan.snr_db) for scorer in (network.scores, partial(window_scores, model))]
        tallies = tally_votes(trials, length, held_out, most_votes=40, seed=seed)
    floating, fixed = (headline(tally, plan.snr_db) for tally in tallies)

    words = [*sources.words(), "--range", snr_range, "--length", length, "--updates", updates]
    words += ["--start-from", Path(start_from).name] if start_from else ["--units", units]
    words += ["--band-only"] * band_only + ["--sensitivity", f"{sensitivity:g}"] * bool(sensitivity)
    words += ["--wide"] * wide + (["--leave-out", leave_out] if leave_out else [])
    provenance = Provenance(
        command=shlex.join(map(str, ["emgrig", "train", "contaminant", *words, "--seed", seed])),
        seed=seed,
        data=list(dict.fromkeys([*(start.provenance.data if start else ()), *training.credits])),
        notes="White noise and mains are synthetic. Validation is in per cent of votes at snr_db.",
        validation=fixed | {f"{name}, floating point": value for name, value in floating.items()},
    )
    model.model_copy(update={"provenance": provenance}).save(output)
    print(f"An LSTM of {units} units over {length} samples: {model.multiply_adds:,} multiply-adds a sample.")
    for name, value in fixed.items():
        print(f"Validation, {name}: {value:.2f} % right ({floating[name]:.2f} % in floating point).")
    print(f"Wrote {output}. Score it with: emgrig evaluate contaminant --model {output}")


def _levels(text: str) -> tuple[float, ...]:
    from emgrig.units import parse_quantity
    from emgrig_tools.contaminant.training.trainer import RANGES

    if text.strip().upper() in RANGES:
        return RANGES[text.strip().upper()]
    try:
        levels = {parse_quantity(word, {"dB": 1.0}, "an SNR") for word in text.split(",")}
        if all(-60 <= level <= 40 for level in levels):
            return tuple(sorted(levels))
    except InputError:
        pass
    raise InputError(f"--range cannot be {text!r}. Give A, B or C, or SNRs from -60 to 40 dB, as in -25,-15.")
