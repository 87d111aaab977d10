"""A digital level as a function of time, so that edges which nobody looks at cost nothing."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from math import ceil
from typing import NamedTuple

SLACK_PS = 10
"""Edges are worked out in floating point. Two times as close as this are the same moment."""
WAVE = 3
"""In a pin's log, beside its levels: it follows the next of its waves."""


class Wave(NamedTuple):
    """It flips at each offset of `head`, and then at those of `cycle`, again every `period_ps`."""

    origin_ps: int
    level: bool
    """At the origin."""
    head: Sequence[float] = ()
    cycle: Sequence[float] = ()
    period_ps: float = 0

    @property
    def is_flat(self) -> bool:
        return not (self.head or self.cycle)

    def inverted(self, is_inverted: object = True) -> "Wave":
        return self._replace(level=not self.level) if is_inverted else self

    def flips_by(self, time_ps: float) -> int:
        offset_ps = time_ps - self.origin_ps + SLACK_PS
        if not self.cycle or offset_ps < self.cycle[0]:
            return bisect_right(self.head, offset_ps)
        laps, rest_ps = divmod(offset_ps - self.cycle[0], self.period_ps)
        within = bisect_right(self.cycle, self.cycle[0] + rest_ps)
        return len(self.head) + int(laps) * len(self.cycle) + within

    def offset_of(self, flip: int) -> float:
        if flip < len(self.head):
            return self.head[flip]
        laps, within = divmod(flip - len(self.head), len(self.cycle))
        return self.cycle[within] + laps * self.period_ps

    def level_at(self, time_ps: int) -> bool:
        return self.level != bool(self.flips_by(time_ps) & 1)

    def next_flip_ps(self, after_ps: int) -> int | None:
        flip = self.flips_by(after_ps)
        is_over = not self.cycle and flip == len(self.head)
        return None if is_over else self.origin_ps + ceil(self.offset_of(flip))

    def as_numbers(self) -> tuple[float, ...]:
        """Without the origin, which a float cannot hold."""
        return (self.level, self.period_ps, len(self.head), len(self.cycle), *self.head, *self.cycle)


LOW, HIGH = Wave(0, False), Wave(0, True)


def flat(level: object) -> Wave:
    return HIGH if level else LOW


def burst(origin_ps: int, levels: Sequence[int], step_ps: float) -> Wave:
    """One level for each step. The last one stays."""
    flips = [n * step_ps for n in range(1, len(levels)) if levels[n] != levels[n - 1]]
    return Wave(origin_ps, bool(levels[0]), flips)


def waves_of(origins_ps: Iterable[int], numbers: Sequence[float]) -> Iterator[Wave]:
    """The reverse of `Wave.as_numbers`, for several in a row."""
    start = 0
    for origin_ps in origins_ps:
        level, period_ps, in_head, in_cycle = numbers[start : start + 4]
        middle = start + 4 + int(in_head)
        head, start = numbers[start + 4 : middle], middle + int(in_cycle)
        yield Wave(origin_ps, bool(level), head, numbers[middle:start], period_ps)
