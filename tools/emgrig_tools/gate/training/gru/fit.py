"""Fitting a GRU by Adam and truncated back-propagation through time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgrig_tools.common.adam import Adam, Floats, cosine_rate
from emgrig_tools.common.progress import track
from emgrig_tools.gate.bank import LEVEL_BITS
from emgrig_tools.gate.training.gru.frames import Frames
from emgrig_tools.gate.training.gru.network import Weights, gradient, initial_weights

_STREAMS, _FRAMES = 48, 50
_PEAK_RATE, _DECAY = 0.006, 0.02
_LARGEST_WEIGHT = 4.0
_WHITENING_FLOOR = 0.15  # in octaves squared; without it the folded weights would need more than 8 bits
_LEVEL_NOISE = 0.1  # in octaves, for each band of each stream


class Fitted(NamedTuple):
    """`weights.front` takes a frame's levels and then the previous frame's, in octaves, less `centre`."""

    weights: Weights
    centre: Floats


def paired(levels: NDArray[np.int16]) -> Floats:
    """By frame and stream: each frame but the first, beside the one before it, in octaves."""
    octaves = levels.transpose(1, 0, 2).astype(np.float32) / np.float32(2**LEVEL_BITS)
    return np.concatenate([octaves[1:], octaves[:-1]], axis=2)


def fit(data: Frames, front: int, hidden: int, updates: int, caution: float, seed: int) -> Fitted:
    """An artifact that is let through costs `caution` times as much as a contraction that is stopped."""
    random = np.random.default_rng(seed)
    centre, whitening = _whitening(data)
    weights = initial_weights(len(centre), front, hidden, random)
    adam = Adam(weights)
    chunks = (data.levels.shape[1] - 1) // _FRAMES
    streams, chunk = random.integers(len(data.levels), size=_STREAMS), random.integers(chunks, size=_STREAMS)
    state = np.zeros((_STREAMS, hidden), np.float32)
    for update in track(range(1, updates + 1), f"Fitting a GRU of {hidden} units"):
        rows, frames = streams[:, None], chunk[:, None] * _FRAMES + np.arange(_FRAMES + 1)
        noise = np.tile(random.normal(0, _LEVEL_NOISE, (_STREAMS, len(centre) // 2)), 2).astype(np.float32)
        inputs = paired(data.levels[rows, frames]) - (centre + noise)
        target = np.ascontiguousarray(data.contraction[rows, frames[:, 1:]].T, np.float32)
        weight = np.ascontiguousarray(data.weight[rows, frames[:, 1:]].T) * (caution + (1 - caution) * target)
        folded = weights._replace(front=whitening @ weights.front)
        slopes, state = gradient(folded, inputs, state, target, weight)
        _step(weights, slopes._replace(front=whitening @ slopes.front), adam, update, updates)
        chunk += 1
        ended = chunk == chunks
        streams[ended], chunk[ended], state[ended] = random.integers(len(data.levels), size=ended.sum()), 0, 0
    return Fitted(weights._replace(front=whitening @ weights.front), centre)


def _whitening(data: Frames) -> tuple[Floats, Floats]:
    """The inputs' mean, and a symmetric matrix that evens them out: they mostly rise and fall together."""
    rows = paired(data.levels[:200])[data.weight[:200, 1:].T > 0.1].astype(np.float64)
    variances, axes = np.linalg.eigh(np.cov(rows.T))
    whitening = axes / np.sqrt(variances + _WHITENING_FLOOR) @ axes.T
    return rows.mean(axis=0).astype(np.float32), whitening.astype(np.float32)


def _step(weights: Weights, slopes: Weights, adam: Adam, update: int, updates: int) -> None:
    norm = float(np.sqrt(sum(np.vdot(slope, slope) for slope in slopes)))
    shrinkage, rate = adam.shrinkage(norm), cosine_rate(_PEAK_RATE, update, updates, 0.01)
    moments = adam.moments([slope * shrinkage for slope in slopes], norm * shrinkage, update)
    for array, (mean, spread) in zip(weights, moments, strict=True):
        array -= rate * (mean / spread + _DECAY * (array.ndim - 1) * array)
        np.clip(array, -_LARGEST_WEIGHT, _LARGEST_WEIGHT, out=array)
