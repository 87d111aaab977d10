"""emgrig evaluate gate"""

import json
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emgrig.errors import CheckError, InputError
from emgrig_tools.cli.labelled import AtLeastOption, labelled_channel
from emgrig_tools.cli.recording_options import GapsOption, RateOption, UnitOption
from emgrig_tools.cli.session import AllowOption, ChannelOption, EngineOption, GainOption, SetOption

if TYPE_CHECKING:
    from emgrig.signals.recording import Channel
    from emgrig_tools.common.drive_score import Score

_RECORDING = "A labelled recording, or one of the standard tests by name. Without it, the usual ones."


def command(
    recording: Annotated[str | None, typer.Argument(help=_RECORDING, show_default=False)] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME|FILE", help="Short for --set model=...")] = None,
    assignments: SetOption = None,
    labels: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="start_s,end_s,label")] = None,
    channel: ChannelOption = None,
    rate: RateOption = None,
    unit: UnitOption = None,
    gaps: GapsOption = None,
    gain: GainOption = None,
    engine: EngineOption = None,
    at_least: AtLeastOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    allow: AllowOption = None,
) -> None:
    """Run the compiled gate on labelled signal, and score what it writes to the DAC."""
    from emgrig.signals.front_end import to_pin
    from emgrig_tools.common.mixed_signals import MIXED_CHECKS
    from emgrig_tools.common.settings import split_assignments
    from emgrig_tools.gate.app import APP
    from emgrig_tools.gate.public_tests import PUBLIC_TESTS
    from emgrig_tools.gate.training.scoring import score_firmware

    settings = {**split_assignments(assignments or []), **({"model": model} if model else {})}
    APP.build(settings)
    if recording is None or recording in (*PUBLIC_TESTS, *MIXED_CHECKS):
        if any(option is not None for option in (labels, channel, rate, unit, gaps)):
            raise InputError("--labels, --channel, --rate, --unit and --gaps describe a recording. Name one.")
        signals = _standard_tests(recording)
    else:
        found = labelled_channel(recording, labels, channel, rate, unit, gaps)
        for note in to_pin(found, gain, "sensor").notes:
            print(f"Note: {note}", file=sys.stderr)
        signals = iter([(recording, f"{found.duration_s:g} s", found, {})])

    scores = {}
    for name, description, signal, needs in signals:
        scores[name] = score_firmware(signal, needs | settings, gain, engine, allow or ())
        if not as_json:
            print(f"{name}: {description}\n{_report(scores[name])}", flush=True)
    if as_json:
        results = {name: score.as_dict() for name, score in scores.items()}
        used = APP.settings(settings).as_dict()
        print(json.dumps({"format": 1, "settings": used, "scores": results}, indent=2))
    for name, score in scores.items():
        if at_least is not None and not 100 * score.accuracy >= at_least:
            raise CheckError(f"The accuracy on {name} is {100 * score.accuracy:.3f} %, below {at_least:g} %.")
        if at_least is not None and score.never:
            raise CheckError(f"On {name} the drive was never {score.never} when it should be.")


def _standard_tests(only: str | None) -> Iterator[tuple[str, str, "Channel", dict[str, object]]]:
    """Each with the settings that it needs."""
    from emgrig.public_sets.locate import lack_of
    from emgrig_tools.gate.public_tests import PUBLIC_TESTS
    from emgrig_tools.gate.standard_signals import SHIPPED_CHECKS

    for name, test in PUBLIC_TESTS.items():
        is_usual = only is None and test.is_usual
        if is_usual and (lack := lack_of(*test.sets)):
            print(f"Note: {name} is left out. {lack}", file=sys.stderr)
        elif is_usual or only == name:
            yield name, test.description, test.load(), {"mains_hz": test.mains_hz} if test.mains_hz else {}
    for name, check in SHIPPED_CHECKS.items():
        if only in (None, name):
            yield name, check.description, check.signal(), {}


def _report(score: "Score") -> str:
    from emgrig_tools.common.drive_score import SCORING_HZ
    from emgrig_tools.common.tables import table_text

    rows = [("accuracy", f"{100 * score.accuracy:.2f} %", "")]
    for label, count in score.scored.items():
        rows.append(
            (f"  {label}", f"{100 * score.accuracy_of(label):.2f} %", f"of {count / SCORING_HZ:.1f} s")
        )
    lines = [table_text(rows)]
    if sum(score.confusion[1]):
        rate = f"{score.false_activations_per_minute:.1f} a minute of artifacts and rest"
        lines.append(f"false activations: {score.false_activations} ({rate})")
    if score.contractions:
        lines.append(f"contractions passed: {score.contractions_passed} of {score.contractions}")
    return textwrap.indent("\n".join(lines), "  ") + "\n"
