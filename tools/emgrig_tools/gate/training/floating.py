"""Networks in floating point, before they are quantised."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig_tools.gate.training.dataset import Dataset

Matrix = NDArray[np.float64]

_FRAMES_FOR_RANGES = 1_000_000
_FRAMES_FOR_MOMENTS = 150_000


@dataclass(frozen=True, eq=False)
class Scaling:
    """Min-max scaling onto -1 to 1, and a last input of 1 that carries the biases."""

    features: list[str]
    low: Matrix
    span: Matrix

    @classmethod
    def of(cls, data: Dataset, features: Sequence[str]) -> Self:
        values = data.sample(_FRAMES_FOR_RANGES).columns(features)
        low, high = values.min(axis=(0, 1)).astype(np.float64), values.max(axis=(0, 1))
        return cls(list(features), low, np.maximum(high - low, 1))

    def __call__(self, data: Dataset) -> NDArray[np.float32]:
        inputs = np.ones((*data.weight.shape, len(self.features) + 1), np.float32)
        inputs[..., :-1] = data.columns(self.features)
        inputs *= np.append(2 / self.span, 1).astype(np.float32)
        inputs -= np.append(2 * self.low / self.span + 1, 0).astype(np.float32)
        return inputs

    def moments(self, data: Dataset) -> Matrix:
        """The mean products of the inputs. The last row is their means."""
        rows = self(data.sample(_FRAMES_FOR_MOMENTS)).reshape(-1, len(self.features) + 1).astype(np.float64)
        return rows.T @ rows / len(rows)


@dataclass(frozen=True, eq=False)
class FloatNetwork:
    """A row of `forward` and of `recurrent` for each hidden unit. `output` ends in its bias.

    `recurrent` has no columns in a plain network, and a logistic regression has no hidden units.
    """

    scaling: Scaling
    forward: Matrix
    recurrent: Matrix
    output: Matrix

    @classmethod
    def random(
        cls, data: Dataset, features: Sequence[str], hidden: int, rnn: bool, random: Generator
    ) -> Self:
        scaling = Scaling.of(data, features)
        forward = random.normal(0, 0.4 / np.sqrt(len(features)), (hidden, len(features) + 1))
        recurrent = np.diag(random.uniform(0, 0.9, hidden)) if rnn else np.zeros((hidden, 0))
        forward *= 1 - 0.8 * recurrent.sum(axis=1, keepdims=True)
        output = random.normal(0, 0.5, hidden + 1)
        return cls(scaling, forward @ whitening(scaling.moments(data)), recurrent, output)

    @property
    def is_recurrent(self) -> bool:
        return self.recurrent.size > 0

    def forward_without(self, index: int, moments: Matrix) -> Matrix:
        """`forward`, with one input's work handed to the others as far as they can predict it."""
        others = np.delete(np.arange(len(moments)), index)
        prediction = np.linalg.lstsq(moments[np.ix_(others, others)], moments[others, index], rcond=1e-7)[0]
        forward = self.forward.copy()
        forward[:, others] += np.outer(forward[:, index], prediction)
        forward[:, index] = 0
        return forward

    def without(self, index: int, moments: Matrix) -> "FloatNetwork":
        old = self.scaling
        features = old.features[:index] + old.features[index + 1 :]
        return replace(
            self,
            scaling=Scaling(features, np.delete(old.low, index), np.delete(old.span, index)),
            forward=np.delete(self.forward_without(index, moments), index, axis=1),
        )


def whitening(moments: Matrix) -> Matrix:
    """Takes the inputs to nearly uncorrelated standard ones, on which gradients descend faster."""
    means = moments[-1, :-1]
    covariance = moments[:-1, :-1] - np.outer(means, means)
    deviations = np.sqrt(covariance.diagonal().clip(0)) + 1e-3
    values, vectors = np.linalg.eigh(covariance / np.outer(deviations, deviations))
    result = np.eye(len(moments))
    result[:-1, :-1] = (vectors / np.sqrt(values.clip(0) + 0.01)) @ vectors.T / deviations
    result[:-1, -1] = -result[:-1, :-1] @ means
    return result
