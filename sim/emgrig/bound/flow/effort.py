"""How much work the analysis spends on tightness. It counts steps, not time, so its results repeat."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

CAREFUL_STEPS = 600_000
"""Until then, loops are unrolled wherever that is tighter."""
MOST_STEPS = 6_000_000
STEPS_AFTER_A_GAP = 10_000
"""No bound can come of them, but they may find more that the user has to state."""
JOIN_STEPS = 12


class TooMuchWorkError(Exception):
    pass


@dataclass
class Effort:
    most_steps: int = MOST_STEPS
    careful_steps: int = CAREFUL_STEPS
    has_a_gap: Callable[[], bool] = lambda: False
    steps: int = 0
    next_look: int = 0
    is_giving_up: bool = False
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
        if self.steps > self.next_look:
            if self.is_giving_up:
                raise TooMuchWorkError
            self.is_giving_up, self.next_look = self.has_a_gap(), self.steps + STEPS_AFTER_A_GAP
