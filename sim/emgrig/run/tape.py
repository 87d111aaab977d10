"""What was done to an engine and when, so that the run can be made again under other timing figures."""

from dataclasses import dataclass
from typing import Any, NamedTuple


class Step(NamedTuple):
    method: str
    """The engine's."""
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    waited_ps: int
    """How long the engine ran after the step before."""


@dataclass(frozen=True, eq=False)
class Tape:
    options: Any
    """The engine's."""
    steps: list[Step]
    """The board goes on adding to this list."""
    count: int
    """How many of them belong to the run."""
    waited_ps: int
    """How long the engine ran after the last of those."""
