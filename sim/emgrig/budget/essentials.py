"""What must hold without any limit, as lines of the verdict."""

from collections.abc import Collection, Iterator, Mapping

from emgrig.checks.cycle_judge import missed_deadlines
from emgrig.checks.lapses.lapse import Lapse
from emgrig.checks.soundness import describe, lapses, stops_s
from emgrig.checks.verdict import Check
from emgrig.formatting import counted, moment, number
from emgrig.run.conduct import cure
from emgrig.run.findings import unwaived, why_not_strict
from emgrig.run.record import Run
from emgrig.run.sample_handler import sample_handler
from emgrig.run.slowest_activation import where_it_went
from emgrig.run.stacks import StackFigures, describe_overflow
from emgrig.units import PS_PER_S

_TITLES = {
    "watchdog-reset": "Watchdog resets",
    "system-reset": "System resets",
    "stalled-interrupt": "Stalled interrupts",
    "stopped-interrupt": "Interrupts that stopped",
    "sampling-pause": "Pauses in sampling",
}


def deadline_check(run: Run, name: str, allowed: int) -> Check:
    stats, failure = run.interrupts[name], None
    missed = missed_deadlines(run, stats)
    if stats.budget_cycles and missed.count > allowed:
        due = stats.count + max(missed.count - stats.missed, 0)
        why = (
            f"it took up to {number(stats.max_cycles)} cycles and ended up to "
            f"{number(stats.cycles_to_finish.max())} after its request, with a budget of "
            f"{number(stats.budget_cycles)}.{where_it_went(run, name)}"
            if stats.missed
            else "it had not returned when the run ended."
        )
        first = moment(missed.first_s)
        failure = f"{name} missed {missed.count:,} of {counted(due, 'deadline')}, the first at {first}: {why}"
    return Check(f"{name}: missed deadlines", number(missed.count), number(allowed), failure)


def overrun_check(run: Run, allowed: int) -> Check:
    times, failure = run.adc.overrun_times, None
    if len(times) > allowed:
        failure = (
            f"The ADC had {counted(len(times), 'overrun')}, the first at {moment(times[0])}: "
            "a result was replaced before the firmware read it."
        )
    return Check("ADC overruns", number(len(times)), number(allowed), failure)


def overflow_checks(stacks: Mapping[str, StackFigures]) -> Iterator[Check]:
    for name, stack in stacks.items():
        title = "main stack" if name == "main" else f"stack {name}"
        failure = f"{describe_overflow(name, stack)} {cure(['stack-overflow'])}"
        used, room = f"{number(stack.used_bytes)} bytes", f"{number(stack.capacity_bytes)} bytes"
        yield Check(f"Overflow of the {title}", used, room, failure if stack.overflowed else None)


def soundness_checks(run: Run, handlers: Collection[str], late: Collection[str]) -> Iterator[Check]:
    """A line for each kind of lapse that there was. Those of `late` handlers count as missed deadlines."""
    if run.conduct.is_strict:
        count = number(len(unwaived(run.findings)))
        yield Check("Findings", count, "0", why_not_strict(run.findings, run.why_unchecked))
    if run.fault:
        return
    if stops := stops_s(run):
        yield Check(
            "Faults", number(len(stops)), "0", f"A fault or a hang stopped the run at {moment(stops[0])}."
        )

    def is_only_late(lapse: Lapse) -> bool:
        if lapse.kind != "stalled-interrupt" or lapse.handler not in late:
            return False
        return lapse.end_s - lapse.start_s <= float(run.interrupts[lapse.handler].responses_s.max())

    found = [
        lapse
        for lapse in lapses(run, handlers=[*handlers, *_last_sign_of_life(run)])
        if not is_only_late(lapse)
    ]
    for kind, title in _TITLES.items():
        if own := [lapse for lapse in found if lapse.kind == kind]:
            yield Check(title, number(len(own)), "0", describe(own))


def _last_sign_of_life(run: Run) -> list[str]:
    """The main interrupt, if nothing at all has happened since it last ran."""
    main = sample_handler(run)
    if main is None or not main.is_periodic or not main.budget_cycles:
        return []
    others = [stats.times for stats in run.interrupts.values() if stats is not main]
    others += [(pin.times_ps[-1:] - run.zero_ps) / PS_PER_S for pin in run.pin_logs.values()]
    logs = (run.adc.times, run.dac.times, run.uart_times, *(bus.times for bus in run.buses.values()), *others)
    quiet_s = float(main.times[-1]) + 3 * main.budget_cycles / run.cpu_hz
    return [] if any(len(times) and times[-1] > quiet_s for times in logs) else [main.name]
