"""The ways in which the firmware left the data sheet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from emgrig.run.conduct import cure

_MOST_LISTED = 6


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


def unwaived(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if not finding.is_waived]


def listed_findings(findings: Sequence[Finding]) -> str:
    """A line for each of the first few."""
    lines = [f"\n  {finding}" for finding in findings[:_MOST_LISTED]]
    more = len(findings) - _MOST_LISTED
    return "".join(lines) + f"\n  ... and {more} more." * (more > 0)


def why_not_strict(findings: Iterable[Finding], why_unchecked: str | None) -> str | None:
    """Why a strict run fails, if it does."""
    if not (found := unwaived(findings)):
        return (
            why_unchecked and f"The run is strict, but it may have findings that went unseen. {why_unchecked}"
        )
    waiver = cure(finding.id for finding in found)
    return f"The run is strict, and the firmware leaves the data sheet:{listed_findings(found)}\n{waiver}"
