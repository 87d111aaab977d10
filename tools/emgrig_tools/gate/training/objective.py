"""The cross-entropy of a network, its gradient by back-propagation through time, and its curvature."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig_tools.common.jit import vectorised
from emgrig_tools.gate.training.dataset import Dataset
from emgrig_tools.gate.training.floating import FloatNetwork, Matrix

Floats = NDArray[np.float32]

_STREAMS_PER_BATCH = 32
_FRAMES_PER_BATCH = 100


class Batch(NamedTuple):
    """Arrays end in the axes frame and stream. A batch goes on where the last of its `group` ended."""

    inputs: Floats
    target: Floats
    weight: Floats
    group: int
    first: bool


@vectorised
def _recur(sums: Floats, recurrent: Floats, hidden: Floats) -> None:
    """Fills in `hidden` from its frame 1 on; frame 0 is the state before."""
    units, frames, streams = sums.shape
    total = np.empty(streams, np.float32)
    for frame in range(frames):
        for unit in range(units):
            for stream in range(streams):
                total[stream] = sums[unit, frame, stream]
            for source in range(recurrent.shape[1]):
                weight = recurrent[unit, source]
                for stream in range(streams):
                    total[stream] += weight * hidden[source, frame, stream]
            for stream in range(streams):
                hidden[unit, frame + 1, stream] = min(max(total[stream], np.float32(-1)), np.float32(1))


@vectorised
def _recur_back(errors: Floats, output: Floats, recurrent: Floats, hidden: Floats) -> Floats:
    """The loss's derivative by each hidden unit's sum."""
    frames, streams = errors.shape
    deltas = np.empty((len(hidden), frames, streams), np.float32)
    total = np.empty(streams, np.float32)
    for frame in range(frames - 1, -1, -1):
        for unit in range(len(hidden)):
            for stream in range(streams):
                total[stream] = output[unit] * errors[frame, stream]
            for target in range(recurrent.shape[1] if frame + 1 < frames else 0):
                weight = recurrent[target, unit]
                for stream in range(streams):
                    total[stream] += weight * deltas[target, frame + 1, stream]
            for stream in range(streams):
                linear = abs(hidden[unit, frame + 1, stream]) < 1 and abs(total[stream]) > 1e-20
                deltas[unit, frame, stream] = total[stream] if linear else np.float32(0)
    return deltas


def _rows(array: Floats) -> Floats:
    return array.reshape(len(array), -1)


class Objective:
    """For networks shaped like `network`, as one vector of parameters on the inputs times `basis`."""

    def __init__(self, network: FloatNetwork, data: Dataset, basis: Matrix) -> None:
        self._like, self._basis = network, basis
        data = data if network.is_recurrent else data.thinned()
        self._states: dict[int, Floats] = {}
        self.frames = data.weight.size
        count, length = data.weight.shape
        starts, mean_weight = range(0, length, _FRAMES_PER_BATCH), np.float32(data.weight.mean())
        self.steps: list[list[Batch]] = [[] for _ in starts]
        groups = np.array_split(np.arange(count), max(1, round(count / _STREAMS_PER_BATCH)))
        for group, numbers in enumerate(groups):
            part = data.streams(np.s_[numbers[0] : numbers[-1] + 1])
            inputs = (network.scaling(part) @ basis.T.astype(np.float32)).T
            for step, start in zip(self.steps, starts, strict=True):
                arrays = (inputs, part.contraction.T, part.weight.T)
                x, y, weight = (
                    array[..., start : start + _FRAMES_PER_BATCH, :].astype(np.float32, order="C")
                    for array in arrays
                )
                step.append(Batch(x, y, weight / mean_weight, group, start == 0))

    def batches(self, random: Generator | None = None) -> Iterator[Batch]:
        for step in self.steps:
            yield from step if random is None else (step[index] for index in random.permutation(len(step)))

    def parameters(self, network: FloatNetwork) -> Floats:
        parts = (network.forward @ np.linalg.inv(self._basis), network.recurrent, network.output)
        return np.concatenate([part.ravel() for part in parts]).astype(np.float32)

    def network(self, parameters: Floats) -> FloatNetwork:
        forward, recurrent, output = (part.astype(np.float64) for part in self._parts(parameters))
        return replace(self._like, forward=forward @ self._basis, recurrent=recurrent, output=output)

    def _parts(self, parameters: Floats) -> tuple[Floats, Floats, Floats]:
        forward, recurrent = self._like.forward, self._like.recurrent
        return (
            parameters[: forward.size].reshape(forward.shape),
            parameters[forward.size : forward.size + recurrent.size].reshape(recurrent.shape),
            parameters[forward.size + recurrent.size :],
        )

    def run(self, parameters: Floats, batch: Batch) -> tuple[Floats, Floats]:
        """The hidden activations, from the frame before the batch, and the output's sums."""
        forward, recurrent, output = self._parts(parameters)
        frames, streams = batch.target.shape
        hidden = np.empty((len(forward), frames + 1, streams), np.float32)
        hidden[:, 0] = -1 if batch.first else self._states[batch.group]  # the firmware's 0 stands for -1
        _recur((forward @ _rows(batch.inputs)).reshape(-1, frames, streams), recurrent, hidden)
        self._states[batch.group] = hidden[:, -1]
        return hidden, (output[:-1] @ _rows(hidden[:, 1:]) + output[-1]).reshape(frames, streams)

    def loss(self, parameters: Floats) -> float:
        total = 0.0
        for batch in self.batches():
            against = self.run(parameters, batch)[1] * (1 - 2 * batch.target)
            total += float(
                np.vdot(batch.weight, against.clip(0) + np.log1p(np.exp(-np.abs(against).clip(0, 30))))
            )
        return total / self.frames

    def gradient(self, parameters: Floats, batch: Batch) -> Floats:
        """Summed over the batch."""
        _, recurrent, output = self._parts(parameters)
        hidden, sums = self.run(parameters, batch)
        errors = batch.weight * (0.5 + 0.5 * np.tanh(0.5 * sums) - batch.target)
        deltas = _rows(_recur_back(errors, output, recurrent, hidden))
        parts = (
            deltas @ _rows(batch.inputs).T,
            deltas @ _rows(hidden[:, :-1])[: recurrent.shape[1]].T,
            _rows(hidden[:, 1:]) @ errors.ravel(),
            errors.sum(),
        )
        return np.concatenate([np.ravel(part) for part in parts])

    def curvature(self, parameters: Floats, random: Generator, most_frames: int) -> Matrix:
        """The Gauss-Newton matrix of the mean loss, from a random choice of the batches."""
        count = sum(map(len, self.steps))
        chosen = set(random.permutation(count)[: max(1, most_frames * count // self.frames)].tolist())
        total, frames = np.zeros((len(parameters), len(parameters))), 0
        for number, batch in enumerate(self.batches()):
            hidden, sums = self.run(parameters, batch)
            if number in chosen:
                roots = np.sqrt(batch.weight * (1 - np.tanh(0.5 * sums) ** 2) / 4).ravel()
                rows = self._jacobian(parameters, batch, hidden)[roots > 0.01] * roots[roots > 0.01, None]
                total += rows.T @ rows
                frames += roots.size
        return total / frames

    def _jacobian(self, parameters: Floats, batch: Batch, hidden: Floats) -> Floats:
        """The output's derivatives: a row for each frame and stream."""
        forward, recurrent, output = self._parts(parameters)
        units, width = forward.shape
        linear = np.abs(hidden[:, 1:]) < 1
        if not recurrent.size:
            slopes = (_rows(linear * output[:-1, None, None]).T)[:, :, None] * _rows(batch.inputs).T[:, None]
            by_hidden_weights = _rows(slopes)
        else:  # real-time recurrent learning: the derivatives are carried forward with the state
            sources = np.concatenate([batch.inputs, hidden[:, :-1]]).transpose(1, 2, 0)
            frames, streams, _ = sources.shape
            carried = np.zeros((units, streams, units, width + units), np.float32)
            slopes = np.empty((frames, streams, units, width + units), np.float32)
            for frame in range(frames):
                carried = np.tensordot(recurrent, carried, 1)
                carried[np.arange(units), :, np.arange(units)] += sources[frame]
                carried *= linear[:, frame, :, None, None]
                slopes[frame] = np.tensordot(output[:-1], carried, 1)
            slopes = slopes.reshape(-1, units, width + units)
            by_hidden_weights = np.hstack([_rows(slopes[..., :width]), _rows(slopes[..., width:])])
        ones = np.ones((len(by_hidden_weights), 1), np.float32)
        return np.hstack([by_hidden_weights, _rows(hidden[:, 1:]).T, ones])
