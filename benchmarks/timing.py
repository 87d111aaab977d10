"""Taking turns on the clock, and holding ratios against their targets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

ROUNDS = 3


def fastest_of(contenders: Mapping[str, Callable[[], float]], rounds: int = ROUNDS) -> dict[str, float]:
    """Each one's best time. They take turns, so that a busy moment does not fall on one alone."""
    results = [{name: measure() for name, measure in contenders.items()} for _ in range(rounds)]
    return {name: min(result[name] for result in results) for name in contenders}


@dataclass(frozen=True)
class Comparison:
    title: str
    numerator: float | None
    """None if what it needs is not installed."""
    denominator: float
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self) -> str:
        target = f"at least {self.at_least:g}" if self.at_least else f"at most {self.at_most:g}"
        if self.numerator is None:
            return f"{self.title:66} not measured ({target})"
        ratio = self.numerator / self.denominator
        holds = ratio >= self.at_least if self.at_least else ratio <= (self.at_most or 0)
        return f"{self.title:66} {ratio:7.2f} ({target}: {'met' if holds else 'MISSED'})"
