"""Holds the proven cycles of every shipped model against the slowest run that can be provoked.

Usage: python benchmarks/bounds.py [TEXT]...    # only the rows whose name has one of these
It ends with status 1 if a run passes its bound, or a model has none.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from unittest.mock import patch

import numpy as np

from command_speed import emgrig
from emgrig import Board, Run
from emgrig.budget import probes, proof_of, search_worst_input
from emgrig.run.stacks import stack_figures
from emgrig_tools.gate.link.frames import encode_frame
from timing import Comparison, fastest_of

HANDLER = "TC0_Handler"
STREAM_EVERYTHING = bytes.fromhex("03 01 0f 03 00")
DRIFTS = (0.02, -0.02) * 6
TRIALS = 20
Settings = dict[str, object]


def builds() -> Iterator[tuple[str, Settings]]:
    for app in "gate", "contaminant", "gesture":
        for path in sorted(files(f"emgrig_tools.{app}").joinpath("models").iterdir(), key=str):
            if path.name.endswith(".json"):
                yield app, {"model": path.name.removesuffix(".json")}
    yield "gate", {"model": "stft"}
    yield "gate", {"contaminant": "on"}


def busy_board(app: str, settings: Settings) -> Board:
    """The gate's handler has more to do while it streams."""
    board = Board(app, "builtin", settings=settings)
    if app == "gate":
        board.run("20 ms")
        board.send(encode_frame(STREAM_EVERYTHING))
    return board


def drifting_run(app: str, settings: Settings) -> Run:
    """The oscillators wander, so that the handler has to correct its rate again and again."""
    with busy_board(app, settings) as board:
        codes = np.concatenate(probes.openings(np.random.default_rng(0), 4096))
        board.feed(probes.as_pin_signal(np.resize(codes, 150_000), 2000), by="conversion")
        for error in DRIFTS:
            board.set_clock_error(error)
            board.advance("1.1 s")
        return board.snapshot()


def is_sound(app: str, settings: Settings, name: str) -> bool:
    proof, run = proof_of(app, settings=settings), drifting_run(app, settings)
    with Board(app, "builtin", settings=settings) as board:
        steady = board.run("0.2 s")
    found = search_worst_input(steady, HANDLER, boot=partial(busy_board, app, settings), trials=TRIALS)
    slowest = max(each.interrupts[HANDLER].max_cycles for each in (run, found.run))
    proven, deepest, stack = (
        proof.bounds[HANDLER].cycles,
        stack_figures(run)["main"].used_bytes,
        proof.stack.total_bytes,
    )
    if proven is None or stack is None:
        print(f"{name:36} no bound: {proof.failures}")
        return False
    verdict = "" if proof.passed else "  not proven to meet its period"
    print(
        f"{name:36} {slowest:7} {proven:7} {proven / slowest:6.2f} {deepest:6} {stack:6}{verdict}", flush=True
    )
    return slowest <= proven and deepest <= stack


def cold_build_s() -> float:
    with tempfile.TemporaryDirectory() as folder, patch.dict(os.environ, EMGRIG_CACHE_DIR=folder):
        return emgrig("build", "gate", "-o", f"{folder}/gate.elf")[0]


def main(texts: list[str]) -> None:
    print(f"{'':36} {'Slowest':>7} {'Proven':>7} {'Ratio':>6} {'Stack':>6} {'Proven':>6}")
    verdicts = []
    for app, settings in builds():
        name = " ".join((app, *(f"{key}={value}" for key, value in settings.items())))
        if not texts or any(text in name for text in texts):
            verdicts.append(is_sound(app, settings, name))
    times_s = fastest_of({"bound": lambda: emgrig("bound", "gate")[0], "build": cold_build_s})
    print(
        Comparison("emgrig bound gate: time against its build", times_s["bound"], times_s["build"], at_most=1)
    )
    sys.exit(not verdicts or not all(verdicts))


if __name__ == "__main__":
    main(sys.argv[1:])
