"""emgrig evaluate tables"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from emgrig.errors import InputError


def command(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where gate-tables.md and .png go.")] = Path(),
    retrain: Annotated[
        bool, typer.Option("--retrain", help="Train every model again first, into DIR/models.")
    ] = False,
    capacitive: Annotated[
        bool, typer.Option("--capacitive", help="Instead, train and score Table 8 on the capacitive sensor.")
    ] = False,
) -> None:
    """Regenerate Tables 8 to 12 of the gate's paper on the firmware, and plot accuracy against cycles."""
    from emgrig.extras import require
    from emgrig.files import can_write_into, write_whole
    from emgrig.public_sets.locate import lack_of
    from emgrig_tools.common.catalog import find_model
    from emgrig_tools.common.progress import showing_progress
    from emgrig_tools.common.public_data import CREDITS, data_folder
    from emgrig_tools.gate import standard_signals
    from emgrig_tools.gate.public_tests import PUBLIC_TESTS
    from emgrig_tools.gate.training import tables
    from emgrig_tools.gate.training.corpus import PUBLIC_CORPUS_SETS, public_corpus
    from emgrig_tools.gate.training.plots import accuracy_plot
    from emgrig_tools.gate.training.sensor_table import measure_on_sensor, sensor_markdown
    from emgrig_tools.gate.training.zoo import RECIPES, train_zoo

    for module in ("matplotlib", "sklearn", "numba") if retrain or capacitive else ("matplotlib",):
        require(module, "train", "Making the tables")
    if not can_write_into(out):
        raise InputError(f"Cannot write into {out}. Give --out a folder that you can write to.")
    if capacitive:
        signal = PUBLIC_TESTS["capacitive"].load()
        with showing_progress():
            text = sensor_markdown(measure_on_sensor(data_folder(), signal, out / "capacitive-models"))
        write_whole(out / "gate-capacitive.md", text)
        print(f"{text}\nWrote {out / 'gate-capacitive.md'}, and the models into {out / 'capacitive-models'}.")
        return
    if not lack_of("gate-check"):
        name, signal = "gate-check", standard_signals.gate_check(data_folder())
        description = (
            f"{standard_signals.GATE_CHECK}.\nCredit: {CREDITS['biopatrec']};\n{CREDITS['electrode-motion']}"
        )
    else:
        from emgrig.signals.shipped import CREDIT

        name, check = "other-amplifier", standard_signals.SHIPPED_CHECKS["other-amplifier"]
        signal, description = check.signal(), f"{check.description}.\nCredit: {CREDIT}"
        print(
            "Note: Scoring on the shipped recordings, as gate-check is not in EMGRIG_DATA.", file=sys.stderr
        )

    with showing_progress():
        if retrain:
            train_zoo(public_corpus(data_folder(needs=PUBLIC_CORPUS_SETS)), list(RECIPES), out / "models")
        paths = {
            one: out / "models" / f"{one}.json" if retrain else find_model(one) for one in tables.COMPARED
        }
        results, feature_cycles = tables.measure_models(paths, signal), tables.measure_features()
    text = tables.tables_markdown(results, feature_cycles, f"`{name}`. {description}", "gate-tables.png")
    write_whole(out / "gate-tables.md", text)
    write_whole(out / "gate-tables.png", accuracy_plot(results, name))
    print(text)
    print(f"Wrote {out / 'gate-tables.md'} and {out / 'gate-tables.png'}.")
