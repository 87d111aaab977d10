"""Adam on freshly mixed windows, and the rounding of the result to a model file."""

import math
from dataclasses import dataclass

import numpy as np

from emgrig_tools.common.adam import Adam, cosine_rate
from emgrig_tools.common.progress import track
from emgrig_tools.contaminant.model import MAX_ROW_SUM, MAX_WEIGHT, WEIGHT_BITS, ContaminantModel, input_count
from emgrig_tools.contaminant.training.corpus import Corpus
from emgrig_tools.contaminant.training.mixer import mix_windows
from emgrig_tools.contaminant.training.network import FloatLstm, Floats

RANGES = {"A": (-20.0, -10.0, 0.0), "B": (-30.0, -20.0, -10.0), "C": (-40.0, -30.0, -20.0)}

_BATCH = 128
_UPDATES_A_MIX = 1500
_USES_OF_A_WINDOW = 3
_RATE = 0.012
_DECAY = 0.01


@dataclass(frozen=True)
class Plan:
    snr_db: tuple[float, ...] = RANGES["B"]
    length: int = 45
    units: int = 16
    low_band: bool = True
    updates: int = 20_000
    seed: int = 0
    sensitivity: float = 0.0
    """Taken off the score for clean once training is over."""


def _keep_in_range(weights: Floats) -> None:
    """Of what the fixed-point form can hold."""
    np.clip(weights, -MAX_WEIGHT / 2**WEIGHT_BITS, MAX_WEIGHT / 2**WEIGHT_BITS, out=weights)
    weights /= np.maximum(1, np.abs(weights).sum(axis=1, keepdims=True) / (MAX_ROW_SUM / 2**WEIGHT_BITS - 1))


def train(corpus: Corpus, plan: Plan, start: ContaminantModel | None = None) -> FloatLstm:
    """The rate falls along half a cosine, and the last weights are the result."""
    random = np.random.default_rng(plan.seed)
    network = FloatLstm.initial(input_count(plan.low_band), plan.units, plan.length, random)
    if start is not None:
        network = in_floating_point(start)
    matrices = network.gates, network.output
    adam = Adam(matrices)
    peak_rate = _RATE * min(1, (16 / plan.units) ** 0.5) / (2 if start else 1)
    for first in track(range(0, plan.updates, _UPDATES_A_MIX), "Training"):
        updates = min(_UPDATES_A_MIX, plan.updates - first)
        count = math.ceil(updates * _BATCH / _USES_OF_A_WINDOW)
        windows, classes = mix_windows(corpus, plan.snr_db, plan.length, count, random)
        order = np.concatenate([random.permutation(len(classes)) for _ in range(_USES_OF_A_WINDOW)])
        for update, batch in enumerate(order[: updates * _BATCH].reshape(-1, _BATCH), first + 1):
            slope = network.gradient(windows[batch], classes[batch])[1]
            norm = float(np.hypot(np.linalg.norm(slope.gates), np.linalg.norm(slope.output)))
            shrinkage, rate = adam.shrinkage(norm), cosine_rate(peak_rate, update, plan.updates)
            gradients = slope.gates * shrinkage, slope.output * shrinkage
            moments = adam.moments(gradients, norm * shrinkage, update)
            for matrix, (mean, spread) in zip(matrices, moments, strict=True):
                matrix -= rate * (mean / spread + _DECAY * matrix)
                _keep_in_range(matrix)
    network.output[0, -1] -= plan.sensitivity
    _keep_in_range(network.output)
    return network


def quantise(network: FloatLstm, plan: Plan) -> ContaminantModel:
    gates, output = (
        np.rint(m * 2**WEIGHT_BITS).astype(int).tolist() for m in (network.gates, network.output)
    )
    return ContaminantModel(
        length=plan.length,
        units=plan.units,
        low_band=plan.low_band,
        snr_db=list(plan.snr_db),
        gates=gates,
        output=output,
    )


def in_floating_point(model: ContaminantModel) -> FloatLstm:
    gates, output = (np.array(rows, np.float32) / 2**WEIGHT_BITS for rows in (model.gates, model.output))
    return FloatLstm(gates, output)
