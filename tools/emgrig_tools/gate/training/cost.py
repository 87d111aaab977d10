"""What a classifier costs at 48 MHz: a quick estimate to search with, and the firmware's own count."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emgrig.signals.generate import generate
from emgrig.signals.mixing import join
from emgrig.signals.recording import Channel
from emgrig_tools.gate.app import APP
from emgrig_tools.gate.model import SLOW_SUFFIX, GateModel, steps_per_decision
from emgrig_tools.gate.training.quantise import is_spread

# The features of a group share the work that comes before their moving averages.
_GROUP_CYCLES = {
    ("ZCR1",): 18,
    ("ZCR2", "ZCR2S"): 22,
    ("MCR1", "MCR1S"): 62,
    ("MCR2",): 52,
    ("SSC1", "SSC1S"): 38,
    ("SSC2", "SSC2S"): 34,
    ("SSC3", "SSC3S"): 52,
    ("SSC4",): 48,
    ("SSC5", "SSC5S"): 62,
    ("WFL1", "WFL1S", "WFL2S"): 16,
    ("MAV1", "MAV1S"): 6,
    ("MAV2",): 58,
    ("MAV2S",): 62,
    ("WAM1",): 12,
    ("WAM2",): 48,
    ("VAR", "VARS"): 12,
}
_AVERAGE_CYCLES, _BOUND_CYCLES = 14, 12
_CALL_CYCLES = 90
_SPLIT_CYCLES, _LOAD_CYCLES = 14, 4
_PRODUCT_CYCLES, _INPUT_CYCLES, _UNIT_CYCLES = 5.4, 6, 22


def feature_cycles(names: Sequence[str]) -> int:
    names = list({name.removesuffix(SLOW_SUFFIX) for name in names})
    shared = sum(cycles for group, cycles in _GROUP_CYCLES.items() if set(group) & set(names))
    return shared + sum(_AVERAGE_CYCLES + _BOUND_CYCLES * name.endswith("S") for name in names)


def tree_cycles(names: Sequence[str], depth: int) -> int:
    return _CALL_CYCLES + feature_cycles(names) + _SPLIT_CYCLES * depth


def network_cycles(names: Sequence[str], hidden: int, recurrent: bool) -> int:
    inputs = len(names) + hidden * recurrent
    model = _PRODUCT_CYCLES * inputs * max(hidden, 1) + _INPUT_CYCLES * inputs + _UNIT_CYCLES * hidden
    if recurrent and is_spread(names, hidden):
        model = (_LOAD_CYCLES + _PRODUCT_CYCLES * math.ceil(hidden / 7)) * inputs + 3 * _UNIT_CYCLES
    return _CALL_CYCLES + feature_cycles(names) + round(model)


class Cycles(NamedTuple):
    """The slowest call that was seen, flash wait states included."""

    features: int
    model: int
    """A whole decision, even if it is spread over several samples."""
    classifier: int
    """All that one sample takes: `classifier_step`."""


def stress_signal() -> Channel:
    """Three seconds that take the features to their bounds and through most of their branches."""
    kinds = ("tap", "lift-off", "vibration", "rub")
    parts = [generate(kind, 0.25, rms_v=0.15, seed=number) for number, kind in enumerate(kinds)]
    parts += [generate("white", 0.3, rms_v=rms_v) for rms_v in (0.005, 0.05, 2.0)]
    parts += [generate("sine", 0.2, rms_v=1.5, frequency_hz=hz) for hz in (975, 125, 25)]
    sweep = np.sin(np.cumsum(np.geomspace(0.05, 3, 1000)))
    return join([*parts, Channel("sweep", 0.3 * sweep, 2000, nominal_gain=1.0)])


def measure_cycles(model: GateModel) -> Cycles:
    from emgrig import Board, checks

    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder) / "model.json")
        image = APP.build({"model": path})
    signal = stress_signal()
    with Board(image, engine="builtin", profile="functions") as board:
        board.feed(signal, by="conversion")
        run = board.run(signal.duration_s)
    checks.run_is_sound(run)
    functions = run.functions
    model_cycles = functions["model_score"].max_cycles
    if "model_prepare" in functions:
        model_cycles += math.ceil(
            functions["model_prepare"].mean_cycles * (steps_per_decision(model.classifier) - 1)
        )
    return Cycles(
        functions["features_step"].max_cycles, model_cycles, functions["classifier_step"].max_cycles
    )
