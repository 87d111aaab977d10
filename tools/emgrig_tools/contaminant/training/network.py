"""The LSTM in floating point, with back-propagation through time."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig_tools.common.jit import vectorised
from emgrig_tools.contaminant.model import CLASSES
from emgrig_tools.contaminant.reference.bands import INPUT_BITS

Floats = NDArray[np.float32]

_BATCH = 256


@vectorised
def _step_back(
    gates: Floats, before: Floats, squashed: Floats, d_hidden: Floats, d_cell: Floats, d_sums: Floats
) -> None:
    """From the gradients of one step's hidden and cell states to those of its sums and of the cell before."""
    one = np.float32(1)
    for n in range(len(d_cell)):
        admit, keep, show, candidate = gates[0, n], gates[1, n], gates[2, n], gates[3, n]
        total = d_cell[n] + d_hidden[n] * show * (one - squashed[n] * squashed[n])
        d_sums[0, n] = total * candidate * admit * (one - admit)
        d_sums[1, n] = total * before[n] * keep * (one - keep)
        d_sums[2, n] = d_hidden[n] * squashed[n] * show * (one - show)
        d_sums[3, n] = total * admit * (one - candidate * candidate)
        d_cell[n] = total * keep


@dataclass(frozen=True, eq=False)
class _Pass:
    """What a forward pass leaves: [step, row, window]."""

    operands: Floats
    gates: Floats
    cells: Floats
    squashed: Floats
    scores: Floats


@dataclass(frozen=True, eq=False)
class FloatLstm:
    """The matrices are laid out as in the model file."""

    gates: Floats
    output: Floats

    @classmethod
    def initial(cls, inputs: int, units: int, length: int, random: Generator) -> Self:
        """The units start with memories from one sample to most of a window."""
        gates = random.normal(0, 0.7 / units**0.5, (4, units, inputs + units + 1))
        gates[..., :inputs] = random.normal(0, 0.4, (4, units, inputs))
        memory = np.linspace(-1.5, np.log(length / 2), units)
        gates[..., -1] = 0
        gates[0, :, -1], gates[1, :, -1], gates[2, :, -1] = -0.5 * memory, memory, 1
        output = random.normal(0, 0.5 / units**0.5, (len(CLASSES), units + 1))
        return cls(gates.reshape(4 * units, -1).astype(np.float32), output.astype(np.float32))

    @property
    def units(self) -> int:
        return len(self.gates) // 4

    @property
    def inputs(self) -> int:
        return int(self.gates.shape[1]) - self.units - 1

    def _forward(self, windows: NDArray[np.int16]) -> _Pass:
        (count, length), units, inputs = windows.shape[:2], self.units, self.inputs
        operands = np.zeros((length + 1, inputs + units + 1, count), np.float32)
        operands[:-1, :inputs] = windows[..., :inputs].transpose(1, 2, 0) * np.float32(2**-INPUT_BITS)
        operands[:, -1] = 1
        gates = np.empty((length, 4 * units, count), np.float32)
        cells = np.zeros((length + 1, units, count), np.float32)
        squashed = np.empty((length, units, count), np.float32)
        # A sigmoid is (tanh(x / 2) + 1) / 2, so that one tanh serves all four gates.
        weights = self.gates.copy()
        weights[: 3 * units] /= 2
        for step, now in enumerate(gates):
            np.tanh(np.matmul(weights, operands[step], out=now), out=now)
            now[: 3 * units] += 1
            now[: 3 * units] *= 0.5
            admit, keep, show, candidate = now.reshape(4, units, count)
            np.add(keep * cells[step], admit * candidate, out=cells[step + 1])
            np.multiply(show, np.tanh(cells[step + 1], out=squashed[step]), out=operands[step + 1, inputs:-1])
        return _Pass(operands, gates, cells, squashed, self.output @ operands[-1, inputs:])

    def scores(self, windows: NDArray[np.int16]) -> Floats:
        """[window, class], from `window_inputs`."""
        batches = [self._forward(windows[at : at + _BATCH]).scores.T for at in range(0, len(windows), _BATCH)]
        return np.concatenate([np.zeros((0, len(CLASSES)), np.float32), *batches])

    def gradient(self, windows: NDArray[np.int16], classes: NDArray[np.int64]) -> tuple[float, "FloatLstm"]:
        """The mean cross-entropy, and its gradient."""
        done, inputs = self._forward(windows), self.inputs
        d_scores = np.exp(done.scores - done.scores.max(axis=0))
        d_scores /= d_scores.sum(axis=0)
        right = classes, np.arange(len(classes))
        loss = -float(np.log(d_scores[right] + 1e-12).mean())
        d_scores[right] -= 1
        d_scores /= len(classes)

        d_gates = np.zeros_like(self.gates)
        d_hidden = self.output[:, :-1].T @ d_scores
        d_cell, d_sums = np.zeros(d_hidden.size, np.float32), np.empty_like(done.gates[0])
        feedback = np.ascontiguousarray(self.gates[:, inputs:-1].T)
        for step in reversed(range(len(done.gates))):
            states = done.cells[step].ravel(), done.squashed[step].ravel()
            _step_back(
                done.gates[step].reshape(4, -1), *states, d_hidden.ravel(), d_cell, d_sums.reshape(4, -1)
            )
            d_gates += d_sums @ done.operands[step].T
            d_hidden = feedback @ d_sums
        return loss, FloatLstm(d_gates, d_scores @ done.operands[-1, inputs:].T)
