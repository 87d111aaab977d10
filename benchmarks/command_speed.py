"""Whole `emgrig` commands on the gate firmware, start-up included, with the build already cached.

`budget` runs once here: confirming the slowest clock would add further runs, and not on Renode.
"""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from emgrig import Board
from emgrig.engines.renode.locate import find_renode
from emgrig.signals.read import open_recording
from emgrig.signals.write import write_recording
from emgrig_tools.gate.settings import DEFAULT_MODEL
from timing import Comparison, fastest_of

MEMORY_TARGET_MB = 500


def emgrig(*arguments: object) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    started_s = time.perf_counter()
    command = [Path(sys.executable).with_name("emgrig"), *map(str, arguments)]
    # Without cached bytecode, an editable install would compile itself at each start.
    process = subprocess.Popen(
        command, stdout=subprocess.DEVNULL, env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"emgrig {' '.join(command[1:])} failed.")
    return time.perf_counter() - started_s, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def recording(folder: Path, duration_s: int) -> Path:
    """The shipped `fatigue`, at 2 kHz and looped."""
    path = folder / f"{duration_s}.edf"
    write_recording(path, open_recording("fatigue").channel().resampled(2000).repeated(duration_s))
    return path


def simulation_s(path: Path, model: str, profile: str) -> float:
    """The simulation alone, without reading the debug information or making a report."""
    with Board("gate", "builtin", settings={"model": model}, profile=profile) as board:
        board.feed(open_recording(path))
        return board.run("60 s").wall_s


def profile_costs(path: Path) -> list[Comparison]:
    comparisons = []
    for model in DEFAULT_MODEL, "tree":
        times_s = fastest_of(
            {level: partial(simulation_s, path, model, level) for level in ("off", "full")}, rounds=10
        )
        print(f"  simulating {model}: {times_s['off']:.2f} s, and {times_s['full']:.2f} s with the profile")
        title = f"gate, model={model}: time with the full profile"
        comparisons.append(Comparison(title, times_s["full"], times_s["off"], at_most=1.5))
    return comparisons


def compare() -> list[Comparison]:
    with tempfile.TemporaryDirectory() as name:
        minute, six_minutes, hour = (recording(Path(name), duration_s) for duration_s in (60, 360, 3600))
        emgrig("run", "gate", "--duration", "1ms")
        commands = {"run": ("run", "gate", minute), "budget": ("budget", "gate", minute, "--estimate-clock")}
        commands["budget without proof"] = (*commands["budget"], "--no-proof")
        if find_renode():
            commands |= {f"{key} on Renode": (*c, "--engine", "renode") for key, c in commands.items()}
        times_s = fastest_of({key: lambda c=command: emgrig(*c)[0] for key, command in commands.items()})
        profiled = profile_costs(minute)
        (short_s, _), (hour_s, hour_mb) = emgrig("run", "gate", six_minutes), emgrig("run", "gate", hour)
    for key, seconds in times_s.items():
        print(f"  {key}, 60 s of EMG: {seconds:.2f} s")
    print(f"  run, an hour of EMG: {hour_s:.0f} s, {hour_mb:.0f} MB")
    run_s, budget_s = times_s["run"], times_s["budget"]
    return [
        Comparison("emgrig run: speed against Renode", times_s.get("run on Renode"), run_s, at_least=6),
        Comparison(
            "emgrig budget: speed against Renode counting cycles",
            times_s.get("budget on Renode"),
            budget_s,
            at_least=20,
        ),
        Comparison(
            "The same, both with --no-proof",
            times_s.get("budget without proof on Renode"),
            times_s["budget without proof"],
            at_least=20,
        ),
        *profiled,
        Comparison("An hour: time against six minutes", hour_s, short_s, at_most=11),
        Comparison(f"An hour: memory against {MEMORY_TARGET_MB} MB", hour_mb, MEMORY_TARGET_MB, at_most=1),
    ]
