"""Levenberg-Marquardt, as in the paper, and Adam. Both stop early, by the loss on held-out streams."""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import Generator

from emgrig_tools.common.adam import Adam, cosine_rate
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork, whitening
from emgrig_tools.gate.training.objective import Floats, Objective

_VALIDATION_FAILURES = 6
_WEIGHT_DECAY = 2e-6
_FRAMES_FOR_CURVATURE = 40_000
_LM_EPOCHS = 100
_ADAM_UPDATES = 4000
_ADAM_CHECKS = 12
_ADAM_RATE = 0.003


def _levenberg_marquardt(
    objective: Objective, parameters: Floats, effort: float, random: Generator
) -> Iterator[Floats]:
    def penalised(values: Floats) -> float:
        return objective.loss(values) + _WEIGHT_DECAY / 2 * float(values @ values)

    damping, loss = 0.1, penalised(parameters)
    for _ in range(max(1, round(_LM_EPOCHS * effort))):
        gradients = [objective.gradient(parameters, batch) for batch in objective.batches()]
        gradient = np.sum(gradients, axis=0, dtype=np.float64) / objective.frames + _WEIGHT_DECAY * parameters
        curvature = objective.curvature(parameters, random, _FRAMES_FOR_CURVATURE)
        while damping < 1e6:
            step = np.linalg.solve(curvature + (damping + _WEIGHT_DECAY) * np.eye(len(gradient)), gradient)
            trial = (parameters - step).astype(np.float32)
            if (trial_loss := penalised(trial)) < loss:
                break
            damping *= 4
        else:
            return
        parameters, loss, damping = trial, trial_loss, damping / 3
        yield parameters


def _adam(objective: Objective, parameters: Floats, effort: float, random: Generator) -> Iterator[Floats]:
    """The rate falls along half a cosine. Checks start once it is low enough for the loss to be steady."""
    updates = max(_ADAM_CHECKS, round(_ADAM_UPDATES * effort))
    checks = set(np.linspace(0.6 * updates, updates, _ADAM_CHECKS if effort >= 1 else 2).round().tolist())
    batches = itertools.chain.from_iterable(objective.batches(random) for _ in itertools.count())
    adam = Adam([parameters])
    for update, batch in zip(range(1, updates + 1), batches, strict=False):
        gradient = objective.gradient(parameters, batch) / batch.weight.size + _WEIGHT_DECAY * parameters
        norm = float(np.linalg.norm(gradient))
        if not np.isfinite(norm):
            continue
        gradient *= adam.shrinkage(norm)
        [(mean, spread)] = adam.moments([gradient], min(norm, adam.largest_norm), update)
        parameters = parameters - cosine_rate(_ADAM_RATE, update, updates, last_share=0.01) * mean / spread
        if update in checks:
            yield parameters


OPTIMISERS: dict[str, Callable[[Objective, Floats, float, Generator], Iterator[Floats]]] = {
    "lm": _levenberg_marquardt,
    "adam": _adam,
}


def fit_network(
    network: FloatNetwork,
    training: Dataset,
    held_out: Dataset,
    optimiser: str,
    effort: float,
    random: Generator,
) -> FloatNetwork:
    """Trains on from `network`. `effort` scales the optimiser's limit on epochs or updates."""
    basis = whitening(network.scaling.moments(training))
    objective, check = Objective(network, training, basis), Objective(network, held_out, basis)
    best = objective.parameters(network)
    best_loss, failures = np.inf, 0
    for parameters in OPTIMISERS[optimiser](objective, best, effort, random):
        failures += 1
        if (loss := check.loss(parameters)) < best_loss:
            best, best_loss, failures = parameters, loss, 0
        if failures >= _VALIDATION_FAILURES:
            break
    return objective.network(best)
