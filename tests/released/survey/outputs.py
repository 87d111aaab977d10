"""The keys of the JSON, and the columns of the CSV files, that the commands write in the present folder."""

import contextlib
import io
import json
import shlex
import shutil
from pathlib import Path
from unittest import mock

from emgrig_tools.link.client import GateLink

from emgrig import Board
from emgrig_tools.cli.main import main

_GESTURE_SAMPLES = Path(__file__).parents[2] / "gesture" / "samples"
_GATE = "gate bursts --set model=tree --duration 0.1s --engine builtin"
_IN_THE_BACKGROUND = "contaminant bursts --set model=lstm-50 --duration 0.5s --engine builtin"
_WRITING = (
    f"run {_GATE} --out run",
    f"budget {_GATE} --baseline base --limits limits.toml --search --trials 1 --estimate-clock --out budget",
    f"budget {_IN_THE_BACKGROUND} --estimate-clock --out slow",
    "contaminate rest --kind white --snr 0 --out noisy.csv",
    "sweep gate noisy.csv --set model=tree --set n_slope=3 --jobs 1 --out sweep",
    "evaluate contaminant bursts --motion ecg --ecg ecg --votes 1 --out scores",
    "link stream PORT --duration 20ms --out stream.csv",
)
_PRINTING = {
    "inspect": "rest",
    "evaluate gate": "rest --model tree --engine builtin",
    "evaluate gesture": "trials-format-1.json --model model-format-1.json --engine builtin",
}
# Their keys are the firmware's or the user's names, and none of ours.
_BY_NAME = {"interrupts", "functions", "coverage", "worst_cases", "scores"}


def survey():
    shutil.copytree(_GESTURE_SAMPLES, ".", dirs_exist_ok=True)
    Path("limits.toml").write_text('[interrupts]\nTC0_Handler = "90 %"')
    _emgrig(f"run {_GATE} --set gain=2 --out base")
    with (
        Board("gate", "builtin", settings={"model": "tree"}) as board,
        mock.patch("emgrig_tools.cli.commands.link._open", lambda port: GateLink(board)),
    ):
        for line in _WRITING:
            _emgrig(line)
        yield "names", "link status", [line.split("=")[0] for line in _emgrig("link status PORT").split()]
    for command, arguments in _PRINTING.items():
        yield "names", f"{command} --json", _keys(_emgrig(f"{command} {arguments} --json"))
    for folder in "run", "budget", "sweep", "scores":
        yield "names", f"{folder}/", sorted(path.name for path in Path(folder).iterdir())
    for name in "run/run.json", "budget/run.json", "slow/run.json", "scores/scores.json":
        yield "names", name, _keys(Path(name).read_text("utf-8"))
    for path in sorted(Path().rglob("*.csv")):
        yield "columns", path.as_posix(), path.read_text("utf-8").splitlines()[0].split(",")


def _emgrig(line):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            main(shlex.split(line))
        except SystemExit as ended:
            assert ended.code in (0, 1), f"emgrig {line}\n{printed.getvalue()}"
    return printed.getvalue()


def _keys(text):
    return sorted(set(_paths(json.loads(text), "")))


def _paths(value, path):
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in _BY_NAME else key}"
            yield inner[1:]
            yield from _paths(item, inner)
