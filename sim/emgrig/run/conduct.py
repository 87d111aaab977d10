"""What the test itself did to the board, and what it lets the firmware do."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal, NamedTuple, get_args

from emgrig.errors import InputError
from emgrig.rules.catalogue import RULES

Allowance = Literal[
    "watchdog-reset",
    "system-reset",
    "stalled-interrupt",
    "stopped-interrupt",
    "sampling-pause",
    "stack-overflow",
    "undriven-dac",
]
"""What fails a check, unless the firmware is said to do it on purpose."""

ActionKind = Literal["flip", "write", "stuck input", "call", "expected watchdog", "expected system"]


class Action(NamedTuple):
    kind: ActionKind
    start_s: float
    end_s: float
    """Only a call takes time."""


@dataclass(frozen=True)
class Conduct:
    actions: tuple[Action, ...] = ()
    """In order of time. Resets by the test are known by their cause."""
    allowed: frozenset[str] = frozenset()
    fed_s: float | None = None
    """When the latest recording was put on the input."""
    first_fed_s: float | None = None
    """Since when there has been a signal to sample: a recording, or a stuck input."""
    stops_s: tuple[float, ...] = ()
    """When a fault or a hang ended a stretch of the run with an error."""
    sags_s: tuple[tuple[float, float], ...] = ()
    """From each lowering of the supply until it was back, or infinity."""
    is_strict: bool = False
    """Whether a finding that is not allowed makes the run unsound."""


def read_allowances(names: str | Iterable[str] | None) -> frozenset[str]:
    """From a list, or from text with commas."""
    texts = [names] if isinstance(names, str) else [str(name) for name in names or ()]
    given = {word.casefold().replace("_", "-") for text in texts for word in text.replace(",", " ").split()}
    known = (*get_args(Allowance), *RULES)
    for name in sorted(given - set(known)):
        hint = "".join(f"Did you mean {similar}? " for similar in get_close_matches(name, known, n=1))
        raise InputError(
            f"{name!r} cannot be allowed. {hint}Choose from: {', '.join(get_args(Allowance))}, "
            "or give the id of a finding, which stands in brackets before its message."
        )
    return frozenset(given)


def cure(kinds: Iterable[str]) -> str:
    names = list(dict.fromkeys(kinds))
    in_limits = ", ".join(f'"{name}"' for name in names)
    return (
        f"If the firmware does that on purpose, boot it with allow={','.join(names)} "
        f"(--allow on the command line, allow = [{in_limits}] in its limits)."
    )
