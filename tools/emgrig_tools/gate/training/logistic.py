"""Logistic regression: the lasso chooses the features, and ridge regression their weights."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from emgrig.extras import require
from emgrig_tools.common.progress import track
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork, Matrix, Scaling

RIDGE_PENALTIES = (1e-3, 1e-5, 1e-7)
_LASSO_PENALTIES = 30
_FRAMES_FOR_LASSO = 15_000
_FRAMES_FOR_RIDGE = 100_000


def _rows(scaling: Scaling, data: Dataset) -> tuple[Matrix, Any, Matrix]:
    """The weights add up to 1, so that a penalty means the same for any amount of data."""
    counts = data.weight > 0
    weight = data.weight[counts].astype(np.float64)
    return scaling(data)[counts][:, :-1].astype(np.float64), data.contraction[counts], weight / weight.sum()


def _fit(rows: tuple[Matrix, Any, Matrix], penalty: float, **options: Any) -> Any:
    linear = require("sklearn.linear_model", "train", "Training a logistic regression")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # separable classes do not converge, and need not
        return linear.LogisticRegression(C=1 / penalty, random_state=0, **options).fit(*rows)


def rank_by_lasso(data: Dataset, names: Sequence[str]) -> list[str]:
    """Best first: in the order in which the features come in for good as the penalty falls."""
    x, y, weight = _rows(Scaling.of(data, names), data.thinned(_FRAMES_FOR_LASSO))
    x = (x - x.mean(axis=0)) / (x.std(axis=0) + 1e-9)
    all_zero = max(np.abs((weight * (y - weight @ y)) @ x).max(), 1e-6)
    penalties = np.geomspace(all_zero, all_zero * 1e-4, _LASSO_PENALTIES).tolist()
    path = [
        _fit((x, y, weight), penalty, l1_ratio=1.0, solver="liblinear", tol=1e-3).coef_[0]
        for penalty in track(penalties, "Lasso")
    ]
    stays = np.cumprod(np.array(path)[::-1] != 0, axis=0).sum(axis=0)
    return [names[index] for index in np.lexsort((-np.abs(path[-1]), -stays))]


def fit_ridge(data: Dataset, names: Sequence[str], penalty: float) -> FloatNetwork:
    scaling = Scaling.of(data, names)
    ridge = _fit(_rows(scaling, data.thinned(_FRAMES_FOR_RIDGE)), penalty, solver="newton-cholesky")
    output = np.append(ridge.coef_[0], ridge.intercept_)
    return FloatNetwork(scaling, np.zeros((0, len(output))), np.zeros((0, 0)), output)
