"""Recursions over samples: compiled for long signals where numba is installed, else plain Python."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.common.jit import with_numba

Samples = NDArray[np.int64]

# Below this many samples in one process, plain Python is done before numba has been imported.
_WORTH_COMPILING = 2_000_000
_samples_interpreted = 0


def run_loop(loop: Callable[..., None], samples: ArrayLike, *parameters: Any) -> Samples:
    """What `loop(samples, out, *parameters)` leaves in `out`, which starts as zeros.

    The loop gets either two lists or two int64 arrays, so it may only index them and take their length.
    """
    global _samples_interpreted
    values = np.ascontiguousarray(samples, dtype=np.int64)
    if _samples_interpreted + len(values) >= _WORTH_COMPILING and (compiled := with_numba(loop, nogil=True)):
        out = np.zeros_like(values)
        compiled(values, out, *parameters)
        return out
    _samples_interpreted += len(values)
    results = [0] * len(values)
    loop(values.tolist(), results, *parameters)
    return np.array(results, dtype=np.int64)
