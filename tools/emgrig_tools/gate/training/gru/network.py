"""The GRU in floating point, with its gradient. Arrays are indexed by frame, stream and unit.

Its activations are the straight-line ones that the firmware has, so quantising changes little.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from emgrig_tools.common.adam import Floats
from emgrig_tools.common.jit import vectorised

FRONT_LIMIT = 8.0
LEAST_UPDATE = 1 / 64
_ZERO, _ONE, _LEAST = np.float32(0), np.float32(1), np.float32(LEAST_UPDATE)
_HALF, _QUARTER = np.float32(0.5), np.float32(0.25)


class Weights(NamedTuple):
    """The columns of `forward`, `recurrent` and `bias` are the units' candidates, then their update gates."""

    front: Floats
    front_bias: Floats
    forward: Floats
    recurrent: Floats
    bias: Floats
    output: Floats
    output_bias: Floats


def initial_weights(inputs: int, front: int, hidden: int, random: Generator) -> Weights:
    def matrix(rows: int, columns: int, gain: float) -> Floats:
        return np.asarray(random.standard_normal((rows, columns)) * gain / np.sqrt(rows), np.float32)

    bias = np.concatenate([np.zeros(hidden), np.linspace(-1.7, 0.5, hidden)]).astype(np.float32)
    return Weights(
        matrix(inputs, front, 1),
        np.full(front, 0.1, np.float32),
        matrix(front, 2 * hidden, 0.5),
        matrix(hidden, 2 * hidden, 0.4),
        bias,
        matrix(hidden, 1, 1)[:, 0],
        np.zeros(1, np.float32),
    )


def run(weights: Weights, inputs: Floats, start: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The front layer, the units' sums, their states from `start` on, and the log odds of a contraction."""
    frames, streams, _ = inputs.shape
    front = inputs.reshape(frames * streams, -1) @ weights.front
    front += weights.front_bias
    np.clip(front, 0, FRONT_LIMIT, out=front)
    sums = (front @ weights.forward).reshape(frames, streams, -1)
    states = _forward(sums, weights.recurrent, weights.bias, start)
    return front, sums, states, states[1:] @ weights.output + weights.output_bias


def gradient(
    weights: Weights, inputs: Floats, start: Floats, target: Floats, weight: Floats
) -> tuple[Weights, Floats]:
    """Of the weighted mean cross-entropy; and the last states, for the next frames to start from."""
    front, sums, states, odds = run(weights, inputs, start)
    by_odds = (expit(odds) - target) * weight / np.float32(weight.size)
    _backward(sums, states, np.ascontiguousarray(weights.recurrent.T), by_odds, weights.output)
    by_sums = sums.reshape(len(front), -1)
    by_front = by_sums @ weights.forward.T
    by_front *= (front > 0) & (front < FRONT_LIMIT)
    ones = np.ones(len(front), np.float32)
    slopes = Weights(
        inputs.reshape(len(front), -1).T @ by_front,
        ones @ by_front,
        front.T @ by_sums,
        states[:-1].reshape(len(front), -1).T @ by_sums,
        ones @ by_sums,
        by_odds.ravel() @ states[1:].reshape(len(front), -1),
        by_odds.sum().reshape(1),
    )
    return slopes, states[-1].copy()


@vectorised
def _forward(sums: Floats, recurrent: Floats, bias: Floats, start: Floats) -> Floats:
    """Completes `sums` in place."""
    frames, streams, units = len(sums), len(start), len(recurrent)
    states = np.empty((frames + 1, streams, units), np.float32)
    states[0] = start
    for frame in range(frames):
        fed_back = states[frame] @ recurrent
        for stream in range(streams):
            row, back, old, new = (
                sums[frame, stream],
                fed_back[stream],
                states[frame, stream],
                states[frame + 1, stream],
            )
            for column in range(2 * units):
                row[column] += back[column] + bias[column]
            gates = row[units:]
            for unit in range(units):
                update = min(max(gates[unit] * _QUARTER + _HALF, _LEAST), _ONE)
                new[unit] = old[unit] + update * (min(max(row[unit], -_ONE), _ONE) - old[unit])
    return states


@vectorised
def _backward(sums: Floats, states: Floats, transposed: Floats, by_odds: Floats, output: Floats) -> None:
    """Replaces `sums` with the loss's slopes by them."""
    frames, streams = by_odds.shape
    units = len(output)
    by_state = np.zeros((streams, units), np.float32)
    for frame in range(frames - 1, -1, -1):
        for stream in range(streams):
            candidates, gates = sums[frame, stream, :units], sums[frame, stream, units:]
            old, carried, error = states[frame, stream], by_state[stream], by_odds[frame, stream]
            for unit in range(units):
                slope = carried[unit] + error * output[unit]
                opening, candidate = gates[unit] * _QUARTER + _HALF, candidates[unit]
                update = min(max(opening, _LEAST), _ONE)
                change = min(max(candidate, -_ONE), _ONE) - old[unit]
                candidates[unit] = slope * update if abs(candidate) < _ONE else _ZERO
                gates[unit] = slope * change * _QUARTER if update == opening else _ZERO
                carried[unit] = slope * (_ONE - update)
        by_state += sums[frame] @ transposed
