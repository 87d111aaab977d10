"""One stretch of time in which the firmware was not at work."""

from dataclasses import dataclass

from emgrig.run.conduct import Allowance


@dataclass(frozen=True)
class Lapse:
    kind: Allowance
    start_s: float
    """When it went wrong: a deadline passed, or a sample stayed away."""
    end_s: float
    message: str
    handler: str = ""
    is_from_the_start: bool = False
    """The firmware never worked, so nothing that the test did can be the cause."""

    def touches(self, start_s: float, end_s: float) -> bool:
        return self.start_s <= end_s and self.end_s >= start_s
