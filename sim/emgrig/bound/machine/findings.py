"""What following the code brings to light, beside the cycles of its paths."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from emgrig.bound.values.ranges import Range

Obstacle = Literal[
    "loop",
    "recursion",
    "call",
    "jump",
    "stack-pointer",
    "stack-switch",
    "sleep",
    "svc",
    "flash-write",
    "effort",
]
ONLY_OF_CYCLES: tuple[Obstacle, ...] = ("loop", "sleep", "svc", "flash-write")
"""After the others some code has not been seen, so the stack has no bound either."""
Span = tuple[int, int]
"""A first address, and the one after the last."""


class RegisterWrite(NamedTuple):
    address: int
    size: int
    value: Range


@dataclass
class Findings:
    obstacles: dict[tuple[Obstacle, int], None] = field(default_factory=dict)
    """With their addresses, in the order met."""
    lowest_offset: int = 0
    highest_written: int = -(1 << 32)
    """The offset after the last byte of the stack that was written."""
    deepest_calls: tuple[int, ...] = ()
    longest_masked: tuple[int, int] = (-1, 0)
    """Cycles, and the address at which they had passed."""
    writes: set[Span] = field(default_factory=set)
    """To the RAM outside the stack."""
    register_writes: set[RegisterWrite] = field(default_factory=set)
    priorities: set[tuple[int, int]] = field(default_factory=set)
    """Each exception with each priority that it may have while it is enabled."""
    stated_loops: set[int] = field(default_factory=set)
    """The headers of those whose stated bound was relied on."""
    stated_uses: set[tuple[Obstacle, int]] = field(default_factory=set)
    entered: set[int] = field(default_factory=set)
    """The functions that were called."""
    traps: set[int] = field(default_factory=set)
    """Where a path was left because it faults."""
    approximations: int = 0

    @property
    def gaps(self) -> list[tuple[Obstacle, int]]:
        return [each for each in self.obstacles if each[0] not in ONLY_OF_CYCLES]

    @property
    def is_complete(self) -> bool:
        return not self.gaps

    def absorb(self, other: "Findings", stack_offset: int = 0, calls: tuple[int, ...] = ()) -> None:
        self.obstacles |= other.obstacles
        if other.lowest_offset + stack_offset < self.lowest_offset:
            self.lowest_offset = other.lowest_offset + stack_offset
            self.deepest_calls = calls + other.deepest_calls
        self.highest_written = max(self.highest_written, other.highest_written + stack_offset)
        self.longest_masked = max(self.longest_masked, other.longest_masked)
        self.writes |= other.writes
        self.register_writes |= other.register_writes
        self.priorities |= other.priorities
        self.stated_loops |= other.stated_loops
        self.stated_uses |= other.stated_uses
        self.entered |= other.entered
        self.traps |= other.traps
        self.approximations += other.approximations
