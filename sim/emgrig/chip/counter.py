"""A counter whose value is worked out from the time, so that nothing has to tick."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count

from emgrig.chip.peripheral import STOPPED
from emgrig.core._native import Timeline
from emgrig.units import PS_PER_S


class Counter:
    """Holds `value` as of tick number `tick`. Tick n falls at `epoch_ps` + n periods, rounded up once."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self.hz = STOPPED
        self.epoch_ps = 0
        self.period_numerator, self.period_denominator = 1, 0
        self.tick = 0
        self.value = 0
        self.top = self.maximum = 0xFFFF
        self.down = False

    def set_rate(self, hz: Fraction) -> None:
        if hz != self.hz:
            self.catch_up()
            self.hz = hz
            self.period_numerator, self.period_denominator = PS_PER_S * hz.denominator, hz.numerator
            self.restart_prescaler()

    def restart_prescaler(self) -> None:
        self.epoch_ps, self.tick = self.timeline.now_ps, 0

    def time_of(self, tick: int) -> int:
        return self.epoch_ps - -tick * self.period_numerator // self.period_denominator

    def laps_after(self, tick: int) -> Iterator[int]:
        """The times at which the counter is again where it was at `tick`."""
        lap_ticks = self.top + 1
        lap_ps, remainder = divmod(lap_ticks * self.period_numerator, self.period_denominator)
        if remainder:
            return map(self.time_of, count(tick + lap_ticks, lap_ticks))
        return count(self.time_of(tick) + lap_ps, lap_ps)

    def catch_up(self) -> int:
        """Bring `value` up to now, and return it. Do so before changing it, `top` or `down`."""
        tick = (self.timeline.now_ps - self.epoch_ps) * self.period_denominator // self.period_numerator
        self.step(tick - self.tick)
        self.tick = tick
        return self.value

    def step(self, ticks: int) -> None:
        if self.down:
            self.value = self.value - ticks if ticks <= self.value else (self.value - ticks) % (self.top + 1)
        elif self.value <= self.top:
            self.value = (self.value + ticks) % (self.top + 1)
        else:  # above the top it runs on to its maximum first
            beyond = self.value + ticks - self.maximum - 1
            self.value = self.value + ticks if beyond < 0 else beyond % (self.top + 1)

    def ticks_to_pass(self, target: int) -> int | None:
        """Ticks until the one that takes the counter on from `target`; None if it never gets there."""
        ahead = self.value - target if self.down else target - self.value
        if ahead >= 0 and (self.down or target <= self.top or self.value > self.top):
            return ahead + 1
        if target > self.top:
            return None
        return ahead + 1 + (self.maximum if self.value > self.top else self.top) + 1

    def ticks_to_wrap(self) -> int:
        if self.down:
            return self.value + 1
        return (self.top if self.value <= self.top else self.maximum) - self.value + 1
