"""Handlers that did not return, requests that were not served, and periodic interrupts that ceased."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from emgrig.checks.lapses.lapse import Lapse
from emgrig.formatting import moment
from emgrig.run.deadlines import PENDSV, SVC
from emgrig.run.interrupts import InterruptStats, UnfinishedRequest
from emgrig.run.record import Run
from emgrig.units import format_seconds

PATIENCE_S = 1.0
"""The deadline of a handler that has no period."""
_HARDFAULT, _HARDFAULT_PATIENCE_S = 3, 0.1
_EXTERNAL = 19
_SILENT_PERIODS = 3
_COARSE_PERIODS = 4
"""Where code takes only roughly its true time, a busy handler may fall behind that would not on the chip."""
_MOST_STALLS = 10_000


def stalls(run: Run) -> Iterator[Lapse]:
    for stats in run.interrupts.values():
        yield from _lost_requests(run, stats)
    for request in run.unfinished:
        deadline_s = deadline_of(run, request)
        if deadline_s and (waited_s := request.until_s - request.requested_s) > deadline_s * _periods(
            run, 1, deadline_s
        ):
            what = "had not returned" if request.is_being_served else "had not started"
            why = "" if request.is_enabled else " It was disabled in the NVIC."
            yield Lapse(
                "stalled-interrupt",
                request.requested_s + deadline_s,
                request.until_s,
                f"{request.name} {what} {format_seconds(waited_s)} after its request at "
                f"{moment(request.requested_s)}; its deadline is {format_seconds(deadline_s)}.{why}",
                request.name,
            )


def _periods(run: Run, exact: int, deadline_s: float) -> int:
    return exact if run.engine == "builtin" or deadline_s >= _HARDFAULT_PATIENCE_S else _COARSE_PERIODS


def deadline_of(run: Run, request: UnfinishedRequest) -> float | None:
    """None for a request that the firmware never meant to serve: it may poll the flag."""
    stats = run.interrupts.get(request.name)
    booted_s = max((r.time_s for r in run.resets if r.time_s < request.until_s), default=run.start_s)
    earlier = int(np.searchsorted(stats.times, request.until_s)) if stats else 0
    has_run = bool(stats and earlier and stats.times[earlier - 1] >= booted_s)
    period_s = float(_deadlines_s(stats)[earlier - 1]) if stats and has_run else 0.0
    if timer := run.periods.get(request.exception):
        # The reset that ended the wait has stopped the timer.
        then_s, last_s = timer.at([request.requested_s, request.until_s - 1e-9])
        period_s = max(period_s, then_s if last_s else 0, last_s)
    if not request.is_enabled:
        return period_s if has_run and period_s else None
    return period_s or (_HARDFAULT_PATIENCE_S if request.exception == _HARDFAULT else PATIENCE_S)


def _deadlines_s(stats: InterruptStats) -> np.ndarray:
    if stats.changing_budgets is None and np.ndim(stats.clock_hz) == 0:
        return np.broadcast_to((stats.budget_cycles or 0) / stats.clock_hz, stats.count)
    return np.asarray(stats.budgets / stats.clock_hz)


def _lost_requests(run: Run, stats: InterruptStats) -> Iterator[Lapse]:
    """An activation that is only late is the budget's matter. Past two periods, a request is lost."""
    if stats.exception in (SVC, PENDSV) and not stats.budget_cycles:  # A scheduler may idle in these.
        return
    deadlines_s, responses_s = _deadlines_s(stats), stats.responses_s
    distinct_s = deadlines_s if deadlines_s.strides[0] else deadlines_s[:1]  # Spares a long run two copies.
    is_lost = responses_s > np.where(distinct_s > 0, _periods(run, 2, 0) * distinct_s, PATIENCE_S)
    # Start-up code may start a timer long before it lets the first interrupt in.
    firsts = np.searchsorted(stats.times, [run.start_s, *(reset.time_s for reset in run.resets)])
    is_lost[firsts[firsts < stats.count]] = False
    lost = np.flatnonzero(is_lost)[:_MOST_STALLS]
    if not len(lost):
        return
    starts_s = stats.times[lost]
    # Where the wait was not counted, it is all the time since the activation before, at most.
    waits_s = np.minimum(responses_s[lost], starts_s - stats.times[lost - 1] - deadlines_s[lost])
    if "latency" in stats.measured:
        waits_s = (stats.latency_cycles / stats.clock_hz)[lost]
    for index, requested_s in zip(lost.tolist(), (starts_s - np.maximum(waits_s, 0)).tolist(), strict=True):
        deadline_s, response_s = float(deadlines_s[index]) or PATIENCE_S, float(responses_s[index])
        yield Lapse(
            "stalled-interrupt",
            requested_s + deadline_s,
            requested_s + response_s,
            f"{stats.name} returned {format_seconds(response_s)} after its request at {moment(requested_s)}, "
            f"with a deadline of {format_seconds(deadline_s)}, so requests were lost.",
            stats.name,
        )


def silences(run: Run, start_up_s: float) -> Iterator[Lapse]:
    """Periodic interrupts that were no longer requested when a reset came or the run ended."""
    boots_s = [run.start_s, *(reset.time_s for reset in run.resets), run.end_s]
    for name, stats in run.interrupts.items():
        # However evenly a button is pressed, it promises nothing.
        if not stats.is_periodic or not stats.budget_cycles or stats.exception == _EXTERNAL:
            continue
        deadlines_s, responses_s = _deadlines_s(stats), stats.responses_s
        timer = run.periods.get(stats.exception)
        waiting_s = np.array([request.until_s for request in run.unfinished if request.name == name])
        first_s = float(stats.times[0]) - run.start_s
        for booted_s, until_s in pairwise(boots_s):
            last = int(np.searchsorted(stats.times, until_s)) - 1
            if last < 0 or (abs(waiting_s - until_s) < 1e-9).any():
                continue
            last_s = float(stats.times[last])
            period_s = float(deadlines_s[last]) or stats.budget_cycles / float(np.min(stats.clock_hz))
            period_s = max([period_s, *(timer.between(last_s, until_s).tolist() if timer else ())])
            due_s = last_s + float(responses_s[last]) + _SILENT_PERIODS * period_s
            if booted_s > last_s:
                due_s = max(due_s, booted_s + max(start_up_s, 2 * first_s))
            if due_s < until_s:
                message = f"{name} last ran at {moment(last_s)}, and had not run again by {moment(until_s)}."
                yield Lapse("stopped-interrupt", due_s, until_s, message, name)
