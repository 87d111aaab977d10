"""Work that an application does in its main loop as time allows, if its build note names any."""

from dataclasses import dataclass

from emgrig.run.record import Run
from emgrig.run.sample_handler import is_timed


@dataclass(frozen=True)
class Background:
    function: str
    unit: str
    done: int
    arrived: int
    needed_hz: float | None
    """The clock at which all of it would be done, from the mean cost of what was."""


def background_work(run: Run) -> Background | None:
    note = run.firmware.build.background
    if not note or run.profile is None or run.end_s <= 0:
        return None
    stats = run.functions.get(note.function)
    interrupt_cycles = sum(each.distribution.total for each in run.interrupts.values() if is_timed(each))
    needed_hz = note.per_second * stats.mean_cycles + interrupt_cycles / run.end_s if stats else None
    done = stats.calls if stats else 0
    return Background(note.function, note.unit, done, max(done, int(note.per_second * run.end_s)), needed_hz)
