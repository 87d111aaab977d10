"""What the analysis gives."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from emgrig.bound.machine.findings import Obstacle


@dataclass(frozen=True)
class Reason:
    """Why there is no bound."""

    kind: Obstacle | str
    place: str
    """Such as `comb_step (comb.c:12)`."""
    message: str
    cure: str = ""
    """The line to add to the limits file, after the name of its table; empty if there is none."""

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" + (
            f" Add to the limits file: {self.cure}" if self.cure else ""
        )


class PathLine(NamedTuple):
    """A source line's share of the worst path. `file` is empty for code without debug information."""

    function: str
    """The innermost, if it was inlined."""
    file: str
    line: int
    cycles: int


@dataclass(frozen=True)
class Bound:
    """A function's covers what `Board.call` counts. A handler's covers `max_cycles`, and its frame."""

    name: str
    cycles: int | None
    stack_bytes: int | None
    reasons: tuple[Reason, ...] = ()
    """Empty if both have a bound."""
    deepest_calls: tuple[str, ...] = ()
    find_path: Callable[[], tuple[PathLine, ...]] = field(default=tuple, repr=False, compare=False)
    relies_on: tuple[str, ...] = ()
    """The user's statements that it rests on, and each place where a path was left because it faults."""
    is_function: bool = False
    """Else it is a handler or a thread."""

    @cached_property
    def worst_path(self) -> tuple[PathLine, ...]:
        """The costliest line first. They add up to `cycles`."""
        return self.find_path()

    @property
    def cycles_by_function(self) -> dict[str, int]:
        """Each function's own cycles on the worst path, the costliest first."""
        totals: dict[str, int] = {}
        for line in self.worst_path:
            totals[line.function] = totals.get(line.function, 0) + line.cycles
        return dict(sorted(totals.items(), key=lambda item: -item[1]))

    def document(self) -> dict[str, Any]:
        return {"cycles": self.cycles, "stack_bytes": self.stack_bytes}

    def details(self) -> dict[str, Any]:
        return {
            "reasons": [asdict(reason) for reason in self.reasons],
            "relies_on": list(self.relies_on),
            "deepest_calls": list(self.deepest_calls),
            "worst_path": [line._asdict() for line in self.worst_path],
        }


@dataclass(frozen=True)
class StackBound:
    """The main stack: the deepest calls from reset, with the worst nesting of handlers on top."""

    total_bytes: int | None
    main: Bound
    """From reset. Only its stack counts."""
    nesting: tuple[Bound, ...] = ()
    """The handlers, outermost first."""
    threads: Mapping[str, Bound] = field(default_factory=dict)
    """Each with the one exception frame that may lie on its stack."""
    reasons: tuple[Reason, ...] = ()


@dataclass(frozen=True)
class Response:
    """From a handler's request to the end of its return."""

    name: str
    cycles: int | None
    deadline_cycles: int
    blocked_cycles: int | None = None
    """Before it can start: waking, a masked stretch, or another handler of its priority."""
    blocked_by: str = ""
    reasons: tuple[Reason, ...] = ()
