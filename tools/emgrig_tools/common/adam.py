"""Adam (Kingma and Ba 2015), with a warm-up and a guard against exploding gradients."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]

_WARM_UP_UPDATES = 50


class Adam:
    """Keeps the moments of some arrays' gradients. The caller takes the step: `rate * mean / spread`."""

    def __init__(self, arrays: Sequence[Floats]) -> None:
        self._means = [np.zeros_like(array) for array in arrays]
        self._squares = [np.zeros_like(array) for array in arrays]
        self._usual_norm = 1.0

    @property
    def largest_norm(self) -> float:
        """That a gradient is allowed: a recurrent one can explode."""
        return 2 * self._usual_norm

    def shrinkage(self, norm: float) -> float:
        """The factor that keeps a gradient of this norm within `largest_norm`."""
        return min(1, self.largest_norm / (norm + 1e-12))

    def moments(self, gradients: Sequence[Floats], norm: float, update: int) -> list[tuple[Floats, Floats]]:
        """Each array's mean and spread, with these shrunk gradients of that norm. Updates count from 1."""
        self._usual_norm += 0.05 * (norm - self._usual_norm)
        for gradient, mean, square in zip(gradients, self._means, self._squares, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient * gradient - square)
        spreads = (np.sqrt(square / (1 - 0.99**update)) + 1e-8 for square in self._squares)
        return list(zip(self._means, spreads, strict=True))


def cosine_rate(peak: float, update: int, updates: int, last_share: float = 0) -> float:
    """Rises to `peak`, and falls along half a cosine to `last_share` of it."""
    share = (1 + last_share) / 2 + (1 - last_share) / 2 * np.cos(np.pi * update / updates)
    return peak * min(1, update / _WARM_UP_UPDATES) * float(share)
