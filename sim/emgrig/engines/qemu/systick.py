"""The system timer. ARMv6-M Architecture Reference Manual, B3.3."""

from array import array

from emgrig.core._native import Timeline
from emgrig.engines.qemu.nvic import SYSTICK, Nvic
from emgrig.units import PS_PER_S

_ENABLE, _TICKINT, _CLKSOURCE, _COUNTFLAG = 1, 2, 4, 1 << 16
_COUNTER_MASK = 0xFFFFFF


class SysTick:
    """It counts the CPU clock's periods in virtual time, so its rate is exact though instructions are not."""

    def __init__(self, timeline: Timeline, nvic: Nvic) -> None:
        self._timeline = timeline
        self._nvic = nvic
        self._alarm = timeline.alarm(self._reach_zero)
        self._clock_hz = self._logged_period = 0
        self.periods = array("q")
        """Pairs of a time, and the cycles between requests from then on."""
        self.reset()

    def reset(self) -> None:
        self._alarm.cancel()
        self._control = self.reload = self._value = 0
        self._paused = False
        self._restart()
        self._log_period()

    def _log_period(self) -> None:
        period = self.period_cycles if self._control & _TICKINT else 0
        if period != self._logged_period:
            self._logged_period = period
            self.periods.extend((self._timeline.now_ps, period))

    def _restart(self) -> None:
        self._origin_ps, self._ticks = self._timeline.now_ps, 0

    def _catch_up(self) -> None:
        ticks = (self._timeline.now_ps - self._origin_ps) * self._clock_hz // PS_PER_S
        elapsed, self._ticks = ticks - self._ticks, ticks
        if self._paused or not self._control & _ENABLE:
            return
        to_zero = self._ticks_to_zero()
        if to_zero and elapsed >= to_zero:
            self._control |= _COUNTFLAG
        beyond = elapsed - self._value
        self._value = -beyond if beyond <= 0 else -beyond % (self.reload + 1)

    def _ticks_to_zero(self) -> int:
        """0 if the counter rests at zero."""
        return self._value or (self.reload and self.reload + 1)

    def _schedule(self) -> None:
        to_zero = self._ticks_to_zero()
        if self._control & _ENABLE and self._clock_hz and not self._paused and to_zero and self._wanted():
            self._alarm.at(self._origin_ps - (-(self._ticks + to_zero) * PS_PER_S // self._clock_hz))
        else:
            self._alarm.cancel()

    def _wanted(self) -> bool:
        """Whether anyone could notice the next zero."""
        return bool(self._control & _TICKINT or not self._control & _COUNTFLAG)

    def _reach_zero(self) -> None:
        self._catch_up()
        if self._control & _TICKINT:
            self._nvic.pend(1 << SYSTICK)
        self._schedule()

    @property
    def period_cycles(self) -> int:
        """0 unless it keeps counting."""
        return self.reload + 1 if self.reload and self._control & _ENABLE else 0

    def set_clock(self, clock_hz: int) -> None:
        self._catch_up()
        self._clock_hz = clock_hz
        self._restart()
        self._schedule()

    def pause(self, paused: bool) -> None:
        self._catch_up()
        self._paused = paused
        self._schedule()

    def read_control(self) -> int:
        self._catch_up()
        control = self._control
        self._control &= ~_COUNTFLAG
        self._schedule()
        return control | _CLKSOURCE

    def write_control(self, value: int) -> None:
        self._catch_up()
        self._control = self._control & _COUNTFLAG | value & (_ENABLE | _TICKINT)
        self._log_period()
        self._schedule()

    def write_reload(self, value: int) -> None:
        self._catch_up()
        self.reload = value & _COUNTER_MASK
        self._log_period()
        self._schedule()

    def read_value(self) -> int:
        self._catch_up()
        return self._value

    def clear_value(self, _: int) -> None:
        self._catch_up()
        self._value = 0
        self._control &= ~_COUNTFLAG
        self._schedule()
