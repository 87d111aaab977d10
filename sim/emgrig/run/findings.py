"""The ways in which the firmware left the data sheet."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """One way in which the firmware left the data sheet, at the first time that it did."""

    id: str
    """What `allow` takes."""
    message: str
    """What happened, and the cure."""
    place: str
    """The function and the source line."""
    source: str
    """Where the rule is written."""
    time_s: float
    """On the run's clock."""
    is_waived: bool = False
    """Whether its id was allowed."""

    @property
    def note(self) -> str:
        """As `Run.notes` has it."""
        return f"{self.message.rstrip('.')}. In {self.place}."

    def __str__(self) -> str:
        return f"[{self.id}] {self.note}"
