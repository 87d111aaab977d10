"""How well each feature, and each of the paper's feature sets, tells the movements apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig_tools.gesture.features import FEATURE_SETS, feature_values
from emgrig_tools.gesture.training.scoring import Score, score_reference
from emgrig_tools.gesture.training.trainer import train
from emgrig_tools.gesture.training.trials import Split, Trials

Groups = list[NDArray[np.float64]]
"""A feature's values on the trials of each movement."""


@dataclass(frozen=True)
class Analysis:
    trials: Trials
    values: dict[str, Groups]
    """On the training trials."""
    separability: dict[str, float]
    """The best first."""
    scores: dict[str, dict[Split, Score]]
    """Of a network for each feature set."""


def separability(groups: Groups) -> float:
    """The paper's S: the distances of the class means from their own mean, summed, over that mean."""
    means = np.array([group.mean() for group in groups])
    return float(np.abs(means - means.mean()).sum() / means.mean()) if means.any() else 0.0


def analyse(trials: Trials, *, with_test: bool = False, seed: int = 0) -> Analysis:
    """The test trials are left alone unless asked for, so that they can still judge what is chosen."""
    splits: list[Split] = ["training", "validation", "test"] if with_test else ["training", "validation"]
    trials.require(*splits)
    windows, labels = trials.of("training")
    values = {
        name: [column[labels == label] for label in range(len(trials.movements))]
        for name, column in feature_values(windows).items()
    }
    ranked = sorted(values, key=lambda name: -round(separability(values[name]), 9))
    models = {name: train(trials, features, seed=seed) for name, features in FEATURE_SETS.items()}
    return Analysis(
        trials,
        values,
        {name: separability(values[name]) for name in ranked},
        {
            name: {split: score_reference(model, trials, split) for split in splits}
            for name, model in models.items()
        },
    )
