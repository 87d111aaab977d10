"""Choosing features: pruning by correlation, and backward selection for the networks."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from emgrig_tools.common.progress import track
from emgrig_tools.gate.features import FEATURE_NAMES
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork
from emgrig_tools.gate.training.objective import Objective
from emgrig_tools.gate.training.optimisers import fit_network

_FRAMES_FOR_CORRELATION = 100_000
_STREAMS_FOR_SELECTION = 480
_STREAMS_FOR_COMPARISON = 96
_EFFORT_AFTER_A_REMOVAL = 0.15


def prune(data: Dataset, limit: float) -> list[str]:
    """No two of these correlate by more than `limit`. Of a pair, the one closer to the class stays."""
    data = data.thinned(_FRAMES_FOR_CORRELATION)
    x, y = data.features[data.scored], data.contraction[data.scored]  # in silence all features are alike
    varies = np.flatnonzero(np.ptp(x, axis=0))
    correlation = np.abs(np.corrcoef(np.column_stack([x[:, varies], y]).T))
    kept: list[int] = []
    for index in np.argsort(-correlation[-1, :-1], kind="stable"):
        if not np.any(correlation[index, kept] > limit):
            kept.append(int(index))
    return [FEATURE_NAMES[varies[index]] for index in sorted(kept)]


def rank_backwards(
    data: Dataset,
    names: Sequence[str],
    hidden: int,
    recurrent: bool,
    effort: float,
    random: Generator,
    cycles: Callable[[Sequence[str]], int] | None = None,
) -> list[str]:
    """Best first. The feature whose loss hurts least on held-out streams goes, and the network trains on.

    With `cycles`, it is the one that hurts least for each cycle saved.
    """
    training, held_out = data.split(0)
    training = training.streams(np.s_[:_STREAMS_FOR_SELECTION])
    held_out = held_out.streams(np.s_[:_STREAMS_FOR_COMPARISON])
    network = FloatNetwork.random(training, names, hidden, recurrent, random)
    dropped: list[str] = []
    for _ in track(range(len(names) - 1), "Backward selection"):
        share = _EFFORT_AFTER_A_REMOVAL if dropped else 1.0
        network = fit_network(network, training, held_out, "adam", min(effort, 1) * share, random)
        left, moments = network.scaling.features, network.scaling.moments(training)
        check = Objective(network, held_out, np.eye(len(moments)))
        trials = [
            replace(network, forward=network.forward_without(index, moments)) for index in range(len(left))
        ]
        harm = np.array([check.loss(check.parameters(trial)) for trial in trials])
        if cycles:
            saved = [cycles(left) - cycles([name for name in left if name != gone]) for gone in left]
            harm = (harm - min(harm.min(), check.loss(check.parameters(network))) + 1e-5) / np.maximum(
                saved, 1
            )
        dropped.append(left[int(harm.argmin())])
        network = network.without(int(harm.argmin()), moments)
    return network.scaling.features + dropped[::-1]
