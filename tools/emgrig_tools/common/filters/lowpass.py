"""The bit-exact reference for each low-pass."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from emgrig_tools.common.filters.lowpass_design import Lowpass
from emgrig_tools.common.loops import Samples, run_loop


def _lag(x: Samples, y: Samples, step: int) -> None:
    level = 0
    for n in range(len(x)):
        level += (step * (x[n] - level) + 4096) >> 13
        y[n] = level


def _published(x: Samples, y: Samples, c: int, scale: int) -> None:
    level = 0
    for n in range(len(x)):
        level = ((x[n] + level) * c) >> 10
        y[n] = (level * scale) >> 15


def _direct(x: Samples, y: Samples, a0: int, a1: int, b0: int, b1: int) -> None:
    before = 0
    for n in range(len(x)):
        centre = (a0 * x[n] - a1 * before) >> 10
        y[n] = (b0 * centre + b1 * before) >> 10
        before = centre


def _float_direct(x: NDArray[np.float32], coefficients: NDArray[np.float32]) -> NDArray[np.float32]:
    a0, a1, b0, b1 = coefficients
    centre = np.zeros(len(x) + 1, dtype=np.float32)
    for n, scaled in enumerate(a0 * x):
        centre[n + 1] = scaled - a1 * centre[n]
    return np.asarray(b0 * centre[1:] + b1 * centre[:-1])


def _float_fir(x: NDArray[np.float32], taps: NDArray[np.float32]) -> NDArray[np.float32]:
    """Summed from the oldest sample to the newest: in floating point the order matters."""
    padded = np.concatenate([np.zeros(len(taps) - 1, dtype=np.float32), x])
    total = np.zeros_like(x)
    for start, tap in enumerate(taps[::-1]):
        total += tap * padded[start : start + len(x)]
    return total


_INTEGER_LOOPS: dict[str, Callable[..., None]] = {"lag": _lag, "published": _published, "df2": _direct}


def apply_lowpass(samples_q15: Samples, design: Lowpass) -> Samples:
    if loop := _INTEGER_LOOPS.get(design.kind):
        filtered = run_loop(loop, samples_q15, *design.coefficients)
    else:
        in_float = _float_direct if design.kind == "float" else _float_fir
        with np.errstate(under="ignore"):
            result = in_float(samples_q15.astype(np.float32), np.array(design.coefficients, dtype=np.float32))
        filtered = result.astype(np.int64)
    return np.clip(filtered, -32768, 32767)
