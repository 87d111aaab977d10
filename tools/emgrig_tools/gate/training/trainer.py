"""From a data set and a design to a quantised classifier, by 5-fold validation."""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.random import Generator

from emgrig.errors import InputError
from emgrig_tools.common.progress import say, track
from emgrig_tools.gate.model import Network, Trees
from emgrig_tools.gate.training.corpus import FOLDS
from emgrig_tools.gate.training.cost import network_cycles
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork
from emgrig_tools.gate.training.logistic import RIDGE_PENALTIES, fit_ridge, rank_by_lasso
from emgrig_tools.gate.training.optimisers import fit_network
from emgrig_tools.gate.training.quantise import quantise
from emgrig_tools.gate.training.selection import prune, rank_backwards
from emgrig_tools.gate.training.trees import fit_forest, fit_tree, rank_for_trees

Family = Literal["tree", "forest", "logistic", "nn", "rnn"]

_SPLITS_TRIED = (4, 16, 48)
_FOREST_SPLITS = 48


@dataclass(frozen=True)
class Design:
    """`features` is how many to choose, or their names, or None for all that pruning leaves."""

    family: Family
    features: int | tuple[str, ...] | None = None
    hidden: int = 9
    splits: int | None = None
    trees: int = 15
    optimiser: str = "adam"


@dataclass(frozen=True)
class Trained:
    """The figures are means over the held-out folds, as `Dataset` defines them."""

    classifier: Trees | Network
    accuracy: float
    error: float


class Trainer:
    """What it makes of a design depends on the seed, and not on what it has trained before."""

    def __init__(
        self, data: Dataset, seed: int = 0, correlation: float = 0.9, effort: float = 1.0, folds: int = FOLDS
    ) -> None:
        self._data, self._seed, self._correlation = data, seed, correlation
        self._effort, self._folds = effort, range(folds)
        self._rankings: dict[tuple[object, ...], list[str]] = {}

    def _random(self, *purpose: object) -> Generator:
        return np.random.default_rng([self._seed, zlib.crc32(repr(purpose).encode())])

    def candidates(self, at_least: int = 1) -> list[str]:
        """What pruning leaves. Its limit is raised if that would be too few."""
        for limit in np.linspace(self._correlation, 1, 5).tolist():
            if len(names := prune(self._data, limit)) >= at_least:
                if limit > self._correlation:
                    say(f"Pruning at a correlation of {limit:.3g}, to leave {at_least} features.")
                return names
        raise InputError(
            f"Only {len(names)} features vary in these recordings, and {at_least} are needed. "
            "Check --gain, or ask for fewer."
        )

    def ranking(self, design: Design, by_cycles: bool = False) -> list[str]:
        """The features that the design may use, best first."""
        if isinstance(design.features, tuple):
            names = list(design.features)
        else:
            names = self.candidates(design.features or 1)
        recurrent = design.family == "rnn"
        key = (design.family, design.hidden, by_cycles, *names)
        if key not in self._rankings:
            random = self._random(*key)
            if design.family == "logistic":
                ranking = rank_by_lasso(self._data, names)
            elif design.family in ("tree", "forest"):
                ranking = rank_for_trees(self._data, names, random)
            else:
                cycles = (lambda left: network_cycles(left, design.hidden, recurrent)) if by_cycles else None
                ranking = rank_backwards(
                    self._data, names, design.hidden, recurrent, self._effort, random, cycles
                )
            self._rankings[key] = ranking
        return self._rankings[key]

    def train(self, design: Design) -> Trained:
        if isinstance(design.features, int):
            names = self.ranking(design)[: design.features]
        else:
            names = list(design.features or self.candidates())
        random = self._random(design)
        if design.family == "logistic":
            return self._best_option(
                RIDGE_PENALTIES, lambda data, one: quantise(fit_ridge(data, names, one), data)
            )
        if design.family == "tree":
            splits = [design.splits] if design.splits else _SPLITS_TRIED
            return self._best_option(splits, lambda data, one: fit_tree(data, names, int(one), random))
        if design.family == "forest":
            splits = [design.splits or _FOREST_SPLITS]
            return self._best_option(
                splits, lambda data, one: fit_forest(data, names, design.trees, int(one), random)
            )
        return self._best_network(design, names, random)

    def _best_option(
        self, options: Sequence[float], fit: Callable[[Dataset, float], Trees | Network]
    ) -> Trained:
        """Validates each option, and fits the best to all the data."""
        figures = np.zeros((len(options), 2))
        for fold in track(self._folds, "Validating"):
            training, held_out = self._data.split(fold)
            figures += [held_out.error_and_accuracy(fit(training, option)) for option in options]
        best = int(figures[:, 0].argmin())
        error, accuracy = figures[best] / len(self._folds)
        return Trained(fit(self._data, options[best]), float(accuracy), float(error))

    def _best_network(self, design: Design, names: Sequence[str], random: Generator) -> Trained:
        """Each fold stops one network early. The one that does best on all the data is kept."""
        networks, figures = [], []
        for fold in track(self._folds, "Training"):
            training, held_out = self._data.split(fold)
            start = FloatNetwork.random(training, names, design.hidden, design.family == "rnn", random)
            fitted = fit_network(start, training, held_out, design.optimiser, self._effort, random)
            networks.append(quantise(fitted, training))
            figures.append(held_out.error_and_accuracy(networks[-1]))
        error, accuracy = np.mean(figures, axis=0)
        best = min(networks, key=lambda network: self._data.error_and_accuracy(network)[0])
        return Trained(best, float(accuracy), float(error))
