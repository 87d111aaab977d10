"""emgrig evaluate contaminant"""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from emgrig.errors import InputError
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

if TYPE_CHECKING:
    from emgrig.signals.front_end import FrontEnd
    from emgrig_tools.contaminant.model import ContaminantModel
    from emgrig_tools.contaminant.training.scoring import Evaluation

_MODEL = "A shipped model or a model file; may be repeated. [default: lstm-16-wide]"
_VOTES = "Votes from each electrode for each contaminant, SNR and state."


def command(
    recordings: RecordingsArgument = None,
    models: Annotated[list[str] | None, typer.Option("--model", metavar="NAME|FILE", help=_MODEL)] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write plots and scores.json here.")] = None,
    front_end: Annotated[
        Literal["flat", "sensor"], typer.Option(help="The analog path to the pin.")
    ] = "flat",
    votes: Annotated[int, typer.Option(min=1, help=_VOTES)] = 100,
    seed: SeedOption = 0,
    motion: MotionOption = None,
    ecg: EcgOption = None,
    source_rate: SourceRateOption = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    wide: Annotated[
        bool, typer.Option("--wide", help="Score six more amplifiers and recorded artifacts instead.")
    ] = False,
) -> None:
    """Score contaminant models from -40 to 40 dB, on the test subjects or on clean recordings of your own."""
    from emgrig.extras import require
    from emgrig.files import write_whole
    from emgrig_tools.common.progress import showing_progress
    from emgrig_tools.contaminant.model import load_contaminant_model
    from emgrig_tools.contaminant.settings import DEFAULT_MODEL
    from emgrig_tools.contaminant.training.scoring import evaluate

    if out is not None:
        require("matplotlib", "train", "Plotting")
        if out.exists() and not out.is_dir():
            raise InputError(f"{out} is a file. Give --out a folder.")
    loaded = {name: load_contaminant_model(name) for name in models or [DEFAULT_MODEL]}
    if wide:
        if recordings or motion or ecg or out:
            raise InputError(
                "--wide scores the public sets. Leave out recordings, --motion, --ecg and --out."
            )
        _show_wide(loaded, front_end)
        return
    corpus = Sources(recordings or [], motion, ecg, source_rate, channel, rate, unit, gaps).corpus("test")
    with showing_progress():
        results = evaluate(loaded, corpus, votes, front_end, seed)
    for result in results:
        _show(result)
    print(f"White noise and mains are synthetic. Data: {'; '.join(corpus.credits)}.")
    if out is not None:
        from emgrig_tools.contaminant.training.plots import plot_confusions, plot_hit_rates

        scores = {"format": 1, "data": corpus.credits, "models": [result.as_dict() for result in results]}
        write_whole(out / "scores.json", json.dumps(scores) + "\n")
        plot_hit_rates(results, out / "hit-rate.png")
        plot_confusions(results, out / "confusion.png")
        print(f"Wrote hit-rate.png, confusion.png and scores.json to {out}.")


def _show(result: "Evaluation") -> None:
    from emgrig_tools.common.tables import table_text
    from emgrig_tools.contaminant.model import CLASSES
    from emgrig_tools.contaminant.training.scoring import STATES, headline

    def show(corner: str, rows: Mapping[str, Iterable[float]]) -> None:
        cells = [[name, *(f"{rate:.1f}".replace("nan", "-") for rate in row)] for name, row in rows.items()]
        print(table_text(cells, [corner, *CLASSES]), end="\n\n")

    tally, trained = result.fixed, result.snr_db
    print(
        f"{result.name}, trained at {', '.join(f'{level:g}' for level in trained)} dB: hit rate in per cent"
    )
    for state in STATES:
        rates = {f"{level:g} dB": tally.hit_rates([level], state) for level in tally.snr_db}
        rates["trained SNRs"] = tally.hit_rates(trained, state)
        rates["not empty"] = tally.hit_rates(trained, state, findable=True)
        show(f"SNR, in {state}", rates)
    print("Confusion at the trained SNRs; a row is a true class")
    for state in STATES:
        show(f"In {state}", dict(zip(CLASSES, tally.confusion(trained, state), strict=True)))
    floating = headline(result.floating, trained)
    for name, rate in headline(tally, trained).items():
        print(f"{name.capitalize()}: {rate:.2f} % ({floating[name]:.2f} % in floating point)")
    shares = 100 * tally.counts(trained, findable=True).sum(axis=1) / tally.counts(trained).sum(axis=1)
    print(f"Votes that are not empty: {shares[3]:.0f} % for motion, {shares[4]:.0f} % for ECG.\n")


def _show_wide(models: "dict[str, ContaminantModel]", front_end: "FrontEnd") -> None:
    from emgrig_tools.common.laboratories import LABORATORIES
    from emgrig_tools.common.public_data import CREDITS, data_folder
    from emgrig_tools.common.tables import table_text
    from emgrig_tools.contaminant.model import CLASSES
    from emgrig_tools.contaminant.training.wide import (
        WIDE_SETS,
        artifact_shares,
        contraction_shares,
        laboratory_electrode,
        tap_shares,
    )

    folder = data_folder(needs=WIDE_SETS)
    electrodes = {name: laboratory_electrode(folder, name) for name in LABORATORIES}
    for title, model in models.items():
        shares = {
            f"contractions of {name}": contraction_shares(model, electrode, front_end)
            for name, electrode in electrodes.items()
        }
        shares["recorded artifacts, test records"] = artifact_shares(model, folder, "test", front_end)
        shares["synthetic taps"] = tap_shares(model, front_end)
        rows = [[name, *(f"{share:.1f}" for share in row)] for name, row in shares.items()]
        print(f"{title}: per cent of votes\n{table_text(rows, ['', *CLASSES])}\n")
    print(f"Data: {'; '.join(CREDITS[name] for name in WIDE_SETS)}.")
