"""A build's measurements taken together, and which builds no other beats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from emgrig_tools.sweep.grid import Build
from emgrig_tools.sweep.measure import Measurement

MARGINS = {
    "accuracy_percent": -0.5,
    "false_activations_per_minute": 0.5,
    "latency_ms": 5,
    "estimated_power_mw": 0.1,
}
"""The objectives, each with the difference that is still a tie; negative where more is better."""
_UNKNOWN_COST = 1e9


@dataclass(frozen=True)
class Result:
    build: Build
    by_recording: Mapping[str, Measurement]
    overall: Measurement
    best_trade_off: bool = False

    @property
    def is_sound(self) -> bool:
        return not self.overall.failure and not self.overall.missed_deadlines and not self.overall.drive_never


def combined(parts: Sequence[Measurement]) -> Measurement:
    """As if the recordings were one."""
    if failure := next((part.failure for part in parts if part.failure), None):
        return Measurement(failure)

    def known(name: str) -> list[Measurement]:
        return [part for part in parts if getattr(part, name) is not None]

    def mean(name: str, weight: str) -> float | None:
        values = [(getattr(part, name), getattr(part, weight)) for part in known(name)]
        return sum(v * w for v, w in values) / sum(w for _, w in values) if values else None

    def total(name: str) -> int | None:
        return sum(getattr(part, name) for part in known(name)) if known(name) else None

    never = {part.drive_never for part in parts if part.contractions and part.off_s}
    return Measurement(
        accuracy_percent=mean("accuracy_percent", "scored_s"),
        false_activations=total("false_activations"),
        latency_ms=mean("latency_ms", "contractions"),
        mean_cycles=mean("mean_cycles", "duration_s"),
        worst_cycles=max((part.worst_cycles or 0 for part in known("worst_cycles")), default=None),
        missed_deadlines=total("missed_deadlines"),
        cpu_load_percent=mean("cpu_load_percent", "duration_s"),
        estimated_power_mw=mean("estimated_power_mw", "duration_s"),
        duration_s=sum(part.duration_s for part in parts),
        scored_s=sum(part.scored_s for part in parts),
        off_s=sum(part.off_s for part in parts),
        contractions=sum(part.contractions for part in parts),
        drive_never=never.pop() if len(never) == 1 else None,
        findings=tuple(dict.fromkeys(finding for part in parts for finding in part.findings)),
    )


def mark_best(results: Sequence[Result]) -> list[Result]:
    """Marks sound builds, so that each of the others is matched in every objective, and beaten in one."""
    costs = np.array([_costs(result.overall) for result in results])
    best: list[int] = []
    for index in np.argsort(costs.sum(axis=1), kind="stable").tolist():
        lead = costs[index] - costs[best]
        if results[index].is_sound and not np.any((lead.min(axis=1) >= -1) & (lead.max(axis=1) > 1)):
            best.append(index)
    return [replace(result, best_trade_off=index in best) for index, result in enumerate(results)]


def _costs(overall: Measurement) -> list[float]:
    """In margins; less is better."""
    figures = ((getattr(overall, name), margin) for name, margin in MARGINS.items())
    return [_UNKNOWN_COST if value is None else value / margin for value, margin in figures]
