"""States that correct firmware passes through while it sets things up, and that are faults if they last."""

from collections.abc import Hashable

from emgrig.chip.audit.parts import Audited, Judge
from emgrig.rules.rule import Rule

SET_UP_PS = 5_000_000_000


class _Suspicion:
    def __init__(self, chip: Audited, rule: Rule, judge: Judge) -> None:
        self.chip, self.rule, self.judge = chip, rule, judge
        self.alarm = chip.timeline.alarm(self._ring)
        self.pc: int | None = None
        self.was_waiting = False

    def start(self, lasting_ps: int) -> None:
        self.alarm.after(lasting_ps)
        self.was_waiting = False
        self.chip.witness.with_pc(lambda pc: setattr(self, "pc", pc))

    def _ring(self) -> None:
        if self.chip.clocks.held or not (message := self.judge()):
            return
        is_waiting = _waits_to_set_up(self.chip)
        if is_waiting or self.was_waiting:
            self.was_waiting = is_waiting
            self.alarm.after(SET_UP_PS)
        else:
            self.chip.report(self.rule, message, goes_on=True, pc=self.pc)


def _waits_to_set_up(chip: Audited) -> bool:
    """A crystal is starting, and the firmware has put no peripheral to work meanwhile."""
    if not (chip.osc32kctrl.starting_crystal or chip.oscctrl.starting_crystal):
        return False
    return not any(each.channel is not None and each.enabled for each in chip.peripherals)


class Suspicions:
    """A finding names the instruction that began the state. `subject` tells those of one rule apart."""

    def __init__(self, chip: Audited) -> None:
        self._chip = chip
        self._all: dict[Hashable, _Suspicion] = {}

    def follow(self, rule: Rule, judge: Judge, subject: Hashable = None) -> None:
        """The state may have changed. Report it if `judge` finds fault now, and still does after set-up."""
        message = judge()
        if not message:
            self.drop(rule, subject)
        elif message not in self._chip.findings.get(rule.id, ()):
            suspicion = self._of(rule, judge, subject)
            if not suspicion.alarm.armed:
                suspicion.start(SET_UP_PS)

    def time(self, rule: Rule, judge: Judge, subject: Hashable, lasting_ps: int) -> None:
        """Ask `judge` after that time, unless this is called again before."""
        self._of(rule, judge, subject).start(lasting_ps)

    def drop(self, rule: Rule, subject: Hashable) -> None:
        if known := self._all.get((rule.id, subject)):
            known.alarm.cancel()

    def _of(self, rule: Rule, judge: Judge, subject: Hashable) -> _Suspicion:
        if (rule.id, subject) not in self._all:
            self._all[rule.id, subject] = _Suspicion(self._chip, rule, judge)
        return self._all[rule.id, subject]
