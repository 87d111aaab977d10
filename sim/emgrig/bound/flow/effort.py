"""How much work the analysis spends on tightness. It counts steps, not time, so its results repeat."""

from collections import Counter
from dataclasses import dataclass, field

CAREFUL_STEPS = 600_000
"""Until then, loops are unrolled wherever that is tighter."""
MOST_STEPS = 6_000_000
JOIN_STEPS = 12


class TooMuchWorkError(Exception):
    pass


@dataclass
class Effort:
    most_steps: int = MOST_STEPS
    careful_steps: int = CAREFUL_STEPS
    steps: int = 0
    probing: int = 0
    """How many loops around this point are being summarised."""
    spent_on: Counter[int] = field(default_factory=Counter)
    """By the header of a loop."""
    better_unrolled: set[int] = field(default_factory=set)
    hopeless: set[int] = field(default_factory=set)

    @property
    def is_hurried(self) -> bool:
        return self.probing > 0 or self.steps >= self.careful_steps

    def spend(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self.most_steps:
            raise TooMuchWorkError
