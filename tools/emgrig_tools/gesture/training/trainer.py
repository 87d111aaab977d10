"""Training the sigmoid network, with every choice made on the validation trials."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit

from emgrig_tools.common.model_file import Provenance
from emgrig_tools.gesture.features import FEATURE_SETS, fixed_features
from emgrig_tools.gesture.model import ACTIVATION_ONE, MAX_WEIGHT, WEIGHT_ONE, GestureModel, Input
from emgrig_tools.gesture.reference.classifier import classify, output_sums, standardised
from emgrig_tools.gesture.training.trials import Trials

PENALTIES = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003)
_ITERATIONS = 300

Floats = NDArray[np.float64]


class _Candidate(NamedTuple):
    errors: int
    cross_entropy: float
    penalty: float
    model: GestureModel


def _with_bias(activations: Floats) -> Floats:
    return np.column_stack([np.ones(len(activations)), activations])


def _cross_entropy(sums: Floats, targets: Floats) -> float:
    return float(np.sum(np.logaddexp(0, sums) - targets * sums))


def fit(x: Floats, targets: Floats, hidden: int, penalty: float, rng: np.random.Generator) -> list[Floats]:
    """Both layers, each unit's bias first. Minimises cross-entropy + penalty / 2 x the squared weights."""
    x = _with_bias(x)
    first_size = hidden * x.shape[1]

    def layers(flat: Floats) -> list[Floats]:
        return [flat[:first_size].reshape(hidden, -1), flat[first_size:].reshape(-1, 1 + hidden)]

    decay = np.full(first_size + targets.shape[1] * (1 + hidden), penalty)
    for layer in layers(decay):
        layer[:, 0] = 0

    def cost(flat: Floats) -> tuple[float, Floats]:
        first, second = layers(flat)
        middle = _with_bias(expit(x @ first.T))
        sums = middle @ second.T
        miss = expit(sums) - targets
        inner_miss = (miss @ second * middle * (1 - middle))[:, 1:]
        gradient = np.concatenate([(inner_miss.T @ x).ravel(), (miss.T @ middle).ravel()])
        return _cross_entropy(sums, targets) + float(decay @ flat**2) / 2, gradient + decay * flat

    bounds = [(-MAX_WEIGHT / WEIGHT_ONE, MAX_WEIGHT / WEIGHT_ONE)] * len(decay)
    start = rng.uniform(-1, 1, len(decay))
    found = minimize(
        cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options={"maxiter": _ITERATIONS}
    )
    return layers(found.x)


def train(
    trials: Trials,
    features: Sequence[str] = FEATURE_SETS["subset2"],
    *,
    hidden: int = 6,
    penalties: Sequence[float] = PENALTIES,
    starts: int = 3,
    seed: int = 0,
    command: str = "",
) -> GestureModel:
    """Of a network for each penalty and start, the one that does best on the validation trials in integers.

    Fewest errors decide, then least cross-entropy. The test trials are not looked at.
    """
    trials.require("training", "validation")
    training, validation = trials.of("training"), trials.of("validation")
    seen, held_out = (fixed_features(part.windows, features) for part in (training, validation))
    inputs = [
        Input(feature=name, mean=round(column.mean()), deviation=max(1, round(column.std())))
        for name, column in zip(features, seen.T, strict=True)
    ]
    x = standardised(seen, inputs) / ACTIVATION_ONE
    one_hot, rng = np.eye(len(trials.movements)), np.random.default_rng(seed)

    def candidate(penalty: float) -> _Candidate:
        layers = fit(x, one_hot[training.labels], hidden, penalty, rng)
        first, second = (np.round(layer * WEIGHT_ONE).astype(int).tolist() for layer in layers)
        model = GestureModel(
            movements=trials.movements,
            front_end=trials.front_end,
            inputs=inputs,
            hidden=first,
            outputs=second,
        )
        sums = output_sums(model, held_out) / (ACTIVATION_ONE * WEIGHT_ONE)
        errors = int(np.count_nonzero(sums.argmax(axis=1) != validation.labels))
        return _Candidate(errors, _cross_entropy(sums, one_hot[validation.labels]), penalty, model)

    best = min((candidate(penalty) for penalty in penalties for _ in range(starts)), key=lambda c: c[:2])
    provenance = Provenance(
        command=command,
        seed=seed,
        data=[trials.credit] if trials.credit else [],
        notes=f"The best of {len(penalties) * starts} networks on validation, with penalty {best.penalty:g}.",
        validation={
            "accuracy": float(np.mean(classify(best.model, validation.windows) == validation.labels))
        },
    )
    return best.model.model_copy(update={"provenance": provenance})
