"""What a counter puts out, as a wave. A position is the number of ticks since its lap began."""

from collections.abc import Sequence
from typing import NamedTuple

from emgrig.chip.counter import Counter
from emgrig.signals.wave import SLACK_PS, Wave, flat

Step = tuple[float, bool | None]
"""A position, and the level that it sets. None flips the output."""


class Pulse(NamedTuple):
    """High from `rise` for `ticks`, which may reach into the next lap."""

    rise: float
    ticks: float

    def inverted(self, length: int, is_inverted: object = True) -> "Pulse":
        return Pulse((self.rise + self.ticks) % length, length - self.ticks) if is_inverted else self

    def level_at(self, position: float, length: int) -> bool:
        return (position - self.rise) % length < self.ticks

    def steps(self, length: int) -> list[Step]:
        """The one at the lap's start is for a lap with new settings."""
        edges: list[Step] = [(self.rise, True), ((self.rise + self.ticks) % length, False)]
        later = sorted(step for step in edges if step[0]) if 0 < self.ticks < length else []
        return [(0, self.level_at(0, length)), *later]


def below(counter: Counter, compare: int) -> Pulse:
    """High while a single slope's count is less than `compare`."""
    ticks = min(compare, counter.top + 1)
    return Pulse(counter.top + 1 - ticks if counter.down else 0, ticks)


def flip_at(counter: Counter, compare: int) -> list[Step]:
    """As the count moves on from `compare`."""
    position = counter.top - compare if counter.down else compare
    return [(position + 1, None)] if compare <= counter.top else []


def position_of(counter: Counter) -> int:
    return counter.top - counter.value if counter.down else counter.value


def timer_wave(counter: Counter, level: bool, steps: Sequence[Step]) -> Wave:
    """From now on. The counter has caught up, and the output is at `level`."""
    if not counter.hz:
        return flat(level)
    now_ps, length = counter.timeline.now_ps, counter.top + 1
    tick_ps = counter.period_numerator / counter.period_denominator
    start_ps = counter.time_of(counter.tick) - now_ps - position_of(counter) * tick_ps
    for position, wanted in steps:
        if wanted is not None and abs(start_ps + position * tick_ps) <= SLACK_PS:
            level = wanted
    state = level

    def flips_of_lap(lap_start_ps: float) -> list[float]:
        nonlocal state
        flips = []
        for position, wanted in steps:
            if (offset_ps := lap_start_ps + position * tick_ps) > SLACK_PS and wanted != state:
                state = not state
                flips.append(offset_ps)
        return flips

    head = flips_of_lap(start_ps)
    # Above the top it runs on to its maximum first.
    start_ps += tick_ps * (counter.maximum + 1 if position_of(counter) >= length else length)
    lap_ps, first = length * tick_ps, flips_of_lap(start_ps)
    if len(first) % 2 and steps[0][1] is None:
        return Wave(now_ps, level, head, [*first, *flips_of_lap(start_ps + lap_ps)], 2 * lap_ps)
    if len(first) % 2:  # It has only now found its rhythm.
        head, first = [*head, *first], flips_of_lap(start_ps + lap_ps)
    return Wave(now_ps, level, head, first, lap_ps) if head or first else flat(level)
