"""The one scorer of a drive against labels. It should be on in a contraction, and otherwise off."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from emgrig.run.signals import Times, Trace
from emgrig.signals.labels import CONTRACTION, Stretch, label_mask

Mask = NDArray[np.bool_]
Settling = Literal["each stretch", "each change"]
"""What unscored time follows: the start of any labelled stretch, or only a contraction's start and end."""


@dataclass(frozen=True, eq=False)
class DriveScore:
    """Time in pieces, within each of which neither the drive nor a label changes. So nothing is rounded."""

    edges_s: Times
    is_on: Mask
    is_scored: dict[str, Mask]
    """By label, in lower case; only those with any scored time."""

    def scored_s(self, label: str) -> float:
        return self._total_s(self.is_scored[label])

    def driven_s(self, label: str) -> float:
        return self._total_s(self.is_scored[label] & self.is_on)

    def was_on_between(self, start_s: float, end_s: float) -> bool:
        return bool(self.is_on[self._pieces(start_s, end_s)].any())

    def first_on_s(self, start_s: float, end_s: float) -> float | None:
        pieces = self._pieces(start_s, end_s)
        on = np.flatnonzero(self.is_on[pieces])
        return max(float(self.edges_s[pieces][on[0]]), start_s) if len(on) else None

    def wrong_s(self, stretch: Stretch, should_be_on: bool) -> float | None:
        """None if none of the stretch was scored."""
        pieces = self._pieces(stretch.start_s, stretch.end_s)
        is_scored = self.is_scored.get(stretch.label.casefold())
        if is_scored is None or not is_scored[pieces].any():
            return None
        lengths_s = np.diff(self.edges_s[pieces.start : pieces.stop + 1])
        return float(lengths_s[is_scored[pieces] & (self.is_on[pieces] != should_be_on)].sum())

    def spans_on(self) -> list[tuple[float, float]]:
        """The unbroken stretches of scored time in which the drive is on."""
        is_scored = np.any([*self.is_scored.values()], axis=0) & self.is_on
        edges_s = self.edges_s[np.flatnonzero(np.diff(is_scored, prepend=False, append=False))].tolist()
        return list(zip(edges_s[::2], edges_s[1::2], strict=True))

    @property
    def false_activations(self) -> int:
        should_be_off = np.zeros(len(self.is_on), bool)
        for label, is_scored in self.is_scored.items():
            should_be_off |= is_scored & (label != CONTRACTION)
        return int(np.count_nonzero(np.diff((self.is_on & should_be_off).astype(int), prepend=0) > 0))

    @property
    def never(self) -> Literal["on", "off"] | None:
        """What the drive never was, although there was scored time for both."""
        others = [label for label in self.is_scored if label != CONTRACTION]
        if CONTRACTION not in self.is_scored or not others:
            return None
        if not self.driven_s(CONTRACTION):
            return "on"
        return "off" if all(self.is_on[self.is_scored[label]].all() for label in others) else None

    def _total_s(self, chosen: Mask) -> float:
        return float(np.diff(self.edges_s)[chosen].sum())

    def _pieces(self, start_s: float, end_s: float) -> slice:
        first = int(np.searchsorted(self.edges_s, start_s + 1e-10)) - 1
        return slice(max(first, 0), min(int(np.searchsorted(self.edges_s, end_s - 1e-10)), len(self.is_on)))


def score_drive(
    pin: Trace,
    labels: Sequence[Stretch],
    window_s: tuple[float, float],
    idle_code: float,
    settling_s: float,
    settles_after: Settling,
) -> DriveScore:
    """Where a contraction overlaps another label, the drive should be on."""
    switched_s = pin.times[np.diff(pin.values > idle_code, prepend=False)]
    marks_s = np.array([0, *(time_s for stretch in labels for time_s in stretch[:2])], float)
    edges_s = np.concatenate((window_s, switched_s, marks_s, marks_s + settling_s))
    edges_s = np.unique(np.round(np.clip(edges_s, *window_s), 10))
    middles_s = (edges_s[:-1] + edges_s[1:]) / 2
    contraction = label_mask(labels, middles_s, CONTRACTION)
    skip_s, settled = settling_s, np.ones(len(middles_s), bool)
    if settles_after == "each change":
        changes = np.diff(contraction, prepend=~contraction[:1])
        skip_s, settled = (
            0,
            middles_s - np.maximum.accumulate(np.where(changes, edges_s[:-1], -np.inf)) > settling_s,
        )
    masks = {}
    for name in sorted({stretch.label.casefold() for stretch in labels}, key=lambda n: (n != CONTRACTION, n)):
        mask = label_mask(labels, middles_s, name, skip_s) & settled
        masks[name] = mask if name == CONTRACTION else mask & ~contraction
    return DriveScore(edges_s, pin.at(middles_s) > idle_code, {n: m for n, m in masks.items() if m.any()})
