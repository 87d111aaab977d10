"""One thing that the data sheet asks of firmware."""

import re
from dataclasses import KW_ONLY, dataclass


@dataclass(frozen=True)
class Rule:
    id: str
    """In kebab-case. `--allow` takes it, so it never changes once released."""
    summary: str
    """One line that says what the firmware did."""
    source: str
    """Where the rule is written."""
    _: KW_ONLY
    is_from_sister_chip: bool = False
    ends_run: bool = False
    """Unless it is allowed."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", self.id):
            raise ValueError(f"The rule's id {self.id!r} is not in kebab-case.")

    @property
    def citation(self) -> str:
        return f"{self.source} (a sister chip)" if self.is_from_sister_chip else self.source
