"""Gini trees and random forests."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig.extras import require
from emgrig_tools.gate.model import Split, Trees
from emgrig_tools.gate.training.dataset import Dataset

Columns = dict[str, NDArray[np.uint16]]
Gains = NDArray[np.float64]

_FRAMES_TO_GROW = 30_000
_FRAMES_TO_REFINE = 150_000
_SMALL_TREE_SPLITS = 8
_REFINING_ROUNDS = 6


def _seed(random: Generator) -> int:
    return int(random.integers(2**31))


def _branch(tree: Any, names: Sequence[str], largest_vote: int, node: int = 0) -> Split | int:
    if tree.children_left[node] < 0:
        lead = 2 * tree.value[node, 0, -1] / tree.value[node, 0].sum() - 1
        return round(lead * largest_vote) if largest_vote > 1 else 1 if lead > 0 else -1
    return Split(
        feature=names[tree.feature[node]],
        threshold=int(tree.threshold[node]),
        at_most=_branch(tree, names, largest_vote, tree.children_left[node]),
        above=_branch(tree, names, largest_vote, tree.children_right[node]),
    )


def _root(branch: Split | int, names: Sequence[str]) -> Split:
    """Features that tell nothing give a leaf alone, and a model file needs a split."""
    if isinstance(branch, Split):
        return branch
    return Split(feature=names[0], threshold=0, at_most=branch, above=branch)


def _gini_tree(data: Dataset, names: Sequence[str], splits: int, random: Generator, **options: Any) -> Any:
    trees = require("sklearn.tree", "train", "Training a tree")
    x, y, weight = data.thinned(_FRAMES_TO_GROW).table(names)
    tree = trees.DecisionTreeClassifier(max_leaf_nodes=splits + 1, random_state=_seed(random), **options)
    return tree.fit(x, y, weight)


def fit_tree(data: Dataset, names: Sequence[str], splits: int, random: Generator) -> Trees:
    """Grown by the Gini index, then refined. A small tree is grown from several random starts."""
    x, y, weight = data.thinned(_FRAMES_TO_REFINE).table(names)
    columns = dict(zip(names, np.ascontiguousarray(x.T), strict=True))
    gains = np.where(y, weight, -weight).astype(np.float64)
    candidates = []
    for start in range(12 if splits <= _SMALL_TREE_SPLITS else 1):
        grown = _gini_tree(data, names, splits, random, max_features=0.4 if start else None)
        tree = _branch(grown.tree_, names, 1)
        for _ in range(_REFINING_ROUNDS):
            tree, before = _refined(tree, columns, gains), tree
            if tree == before:
                break
        candidates.append(_root(tree, names))
    best = max(candidates, key=lambda tree: gains[_passes(tree, columns)].sum())
    return Trees(family="tree", trees=[best])


def _passes(branch: Split | int, columns: Columns) -> NDArray[np.bool_]:
    if isinstance(branch, int):
        return np.full(len(next(iter(columns.values()))), branch > 0)
    above = columns[branch.feature] > branch.threshold
    return (above & _passes(branch.above, columns)) | (~above & _passes(branch.at_most, columns))


def _refined(branch: Split | int, columns: Columns, gains: Gains) -> Split | int:
    """Each split chosen again, now that the branches below it are known, to make the fewest errors."""
    if isinstance(branch, int):
        return branch if not len(gains) else 1 if gains.sum() > 0 else -1
    preference = gains * (_passes(branch.at_most, columns).astype(int) - _passes(branch.above, columns))
    matters = np.flatnonzero(preference)
    feature, threshold = branch.feature, branch.threshold
    best = preference[columns[feature] <= threshold].sum() + 1e-6
    for name, column in columns.items() if len(matters) else ():
        benefit = np.bincount(column[matters], preference[matters])[: 2**16 - 1].cumsum()
        if benefit.max() > best:
            feature, threshold, best = name, int(benefit.argmax()), benefit.max()
    above = columns[feature] > threshold
    at_most_branch, above_branch = (
        _refined(child, {name: column[rows] for name, column in columns.items()}, gains[rows])
        for child, rows in ((branch.at_most, np.flatnonzero(~above)), (branch.above, np.flatnonzero(above)))
    )
    return Split(feature=feature, threshold=threshold, at_most=at_most_branch, above=above_branch)


def rank_for_trees(data: Dataset, names: Sequence[str], random: Generator) -> list[str]:
    """Best first: a large tree is grown again and again, each time without the feature that it used least."""
    left, dropped = list(names), list[str]()
    while len(left) > 1:
        dropped.append(left.pop(int(_gini_tree(data, left, 48, random).feature_importances_.argmin())))
    return left + dropped[::-1]


def fit_forest(data: Dataset, names: Sequence[str], trees: int, splits: int, random: Generator) -> Trees:
    ensemble = require("sklearn.ensemble", "train", "Training a forest")
    forest = ensemble.RandomForestClassifier(
        trees, max_leaf_nodes=splits + 1, max_features=0.35, max_samples=0.5, random_state=_seed(random)
    )
    forest.fit(*data.thinned(_FRAMES_TO_REFINE).table(names))
    roots = [_root(_branch(tree.tree_, names, 127), names) for tree in forest.estimators_]
    return Trees(family="forest", trees=roots)
