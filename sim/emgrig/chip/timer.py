"""What TC and TCC share: when to ring, and the count that READSYNC fetches."""

from collections.abc import Callable

from emgrig.chip.counter import Counter
from emgrig.chip.peripheral import NEVER_PS, Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.shortcuts import VALUE, Fields, UsualCase, none_of
from emgrig.rules.timers import STALE_COUNT

PRESCALERS = (1, 2, 4, 8, 16, 64, 256, 1024)
RETRIGGER, STOP, UPDATE, READSYNC, DMAOS = range(1, 6)
REREAD_PS = 100_000_000  # so soon after a read of COUNT, another is taken to want the same value


class Timer(Peripheral):
    """Only the next moment that somebody could notice has an alarm: a flag that is already set needs none."""

    __slots__ = ("due_flags", "next_lap_ps", "ring_at", "unwatched")  # for the shortcuts

    held_triggers = False
    STATUS: Register

    def build(self) -> None:
        self.number = int(self.name[-1])
        own = Fields(self)
        usual = UsualCase(
            when=[own.next_lap_ps, none_of(own.due_flags & own.wired)],
            then=[
                own.ring_at(own.next_lap_ps()),
                own.flags.becomes(own.flags | own.due_flags),
                own.drive_irq(own.flags & own.unmasked),
            ],
        )
        self.next_moment = self.alarm(usual.or_else(self._ring, self.timeline))
        self.ring_at = self.next_moment.at

    def reset(self) -> None:
        super().reset()
        self.counter = Counter(self.timeline)
        self.count_read = self.count_fresh_until_ps = 0
        self.was_enabled = False
        self.due_flags = self.unwatched = self.due_tick = 0
        self.next_lap_ps: Callable[[], int] | None = None  # while nothing needs planning

    # For a subclass to say

    def _distances(self) -> dict[int, int]:
        """Ticks until each flag is next raised."""
        raise NotImplementedError

    def _acting_flags(self) -> int:
        """Those at whose moment the timer itself has something to do."""
        raise NotImplementedError

    def _reach(self, flags: int) -> None:
        raise NotImplementedError

    def _come_once_a_lap(self, flags: int) -> bool:
        return True

    def interrupt_period_ps(self) -> int | None:
        raise NotImplementedError

    def count(self) -> int:
        return self.counter.catch_up()

    # Planning the next alarm

    def rewire(self) -> None:
        super().rewire()
        self.note_period(self.interrupt_period_ps())
        self.plan()

    def plan(self) -> None:
        counter = self.counter
        if self.next_moment.armed and self.next_moment.due_ps <= self.timeline.now_ps and counter.hz:
            self.next_lap_ps = None  # it is about to ring, and plans then
            return
        self.next_moment.cancel()
        self.next_lap_ps, self.unwatched = None, 0
        if not counter.hz:
            return
        counter.catch_up()
        distances, acting = self._distances(), self._acting_flags()
        always = acting | self.unmasked | self.wired
        watched = {flag: ticks for flag, ticks in distances.items() if flag & (always | ~self.flags)}
        ticks = min(watched.values(), default=0)
        self.due_flags = sum(flag for flag, distance in distances.items() if distance == ticks)
        self.unwatched = sum(distances) & ~sum(watched) & ~self.due_flags
        if watched:
            self.due_tick = counter.tick + ticks
            self.next_moment.at(counter.time_of(self.due_tick))
            alone = not sum(watched) & ~self.due_flags and self._come_once_a_lap(self.due_flags)
            if alone and self.due_flags & always and not acting and counter.value <= counter.top:
                self.next_lap_ps = counter.laps_after(self.due_tick).__next__

    def _ring(self) -> None:
        if self.next_lap_ps:
            self.next_moment.at(self.next_lap_ps())
            self.raise_flags(self.due_flags)
        else:
            self.counter.catch_up()
            self._reach(self.due_flags)

    def _count_event(self) -> None:
        flags = sum(flag for flag, ticks in self._distances().items() if ticks == 1)
        self.counter.step(1)
        self._reach(flags)

    def clear_flags(self, value: int) -> None:
        self.flags &= ~value
        self.drive_irq(self.flags & self.unmasked != 0)
        if value & self.unwatched:
            self.plan()

    def usual_case(self, register: Register) -> UsualCase | None:
        own = Fields(self)
        clearing = [own.flags.becomes(own.flags & ~VALUE), own.drive_irq(own.flags & own.unmasked)]
        return UsualCase([none_of(VALUE & own.unwatched)], clearing) if register is self.INTFLAG else None

    def update_irq(self) -> None:
        super().update_irq()
        self.note_period(self.interrupt_period_ps())
        self.plan()

    # COUNT

    def _fetch_count(self) -> None:
        self.count_read, self.count_fresh_until_ps = self.count(), NEVER_PS

    def _fetched_count(self) -> int:
        now_ps = self.timeline.now_ps
        if self.count_fresh_until_ps == NEVER_PS:
            self.count_fresh_until_ps = now_ps + REREAD_PS
        elif self.count_fresh_until_ps < now_ps and self.count() != self.count_read:
            self.chip.report_if_used(
                STALE_COUNT,
                f"{self.name}.COUNT was read stale. Give the READSYNC command in CTRLBSET before each read.",
            )
        return self.count_read & self.counter.maximum

    def explain_wait(self, register: Register) -> str | None:
        if register.name == "COUNT" and self.counter.hz:
            return "COUNT is only brought up to date by the READSYNC command in CTRLBSET"
        return super().explain_wait(register)

    def why_idle(self, register: Register) -> str | None:
        if self.STATUS["STOP"]:
            return f"{self.name} is stopped"
        return "every flag that the counter can reach is already set"
