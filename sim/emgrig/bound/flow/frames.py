"""A call that is being followed, and what loops and calls ask of the walker."""

from dataclasses import dataclass, field
from typing import Protocol

from emgrig.bound.flow.effort import Effort
from emgrig.bound.flow.graphs import Graph, Graphs
from emgrig.bound.flow.nesting import Loop
from emgrig.bound.machine.context import Context
from emgrig.bound.machine.state import State
from emgrig.bound.values.conditions import Flags
from emgrig.bound.values.sums import Unknown, Value

RETURNED, RESET = -1, -2
"""Where a path may go, beside the blocks."""


@dataclass
class Frame:
    graph: Graph
    returns_to: Value
    most_bytes: int | None = None
    """Of a routine of the C library that takes a length."""
    postponed: list[tuple[int, State, Unknown]] = field(default_factory=list)
    """Blocks from which to go on once for each word that the unknown can be."""


class Statements(Protocol):
    """What the user has stated."""

    def returns_to_header(self, graph: Graph, loop: Loop) -> int | None:
        """The most times, on one visit."""

    def depth(self, entry: int) -> int | None:
        """The most calls of this function that are unfinished at once."""

    def targets(self, address: int) -> list[int] | None:
        """Of the call or the jump there."""

    def is_unreachable(self, address: int) -> bool: ...


class Walking(Protocol):
    context: Context
    effort: Effort
    graphs: Graphs
    stated: Statements
    tests: dict[int, tuple[Flags, int]]
    """By block: the flags that its branch last met, and its condition."""

    def walk(self, frame: Frame, order: tuple[int | Loop, ...], pending: dict[int, State]) -> None: ...

    def arrive(self, pending: dict[int, State], target: int, state: State) -> None: ...

    def run_function(self, entry: int, state: State) -> dict[int, State]: ...
