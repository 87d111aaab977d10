"""The one judge of cycles, behind the single checks and the budget alike."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.checks.amounts import Amount
from emgrig.checks.lapses.interrupts import deadline_of
from emgrig.checks.lapses.sampling import START_UP_S
from emgrig.checks.names import inlined_copies
from emgrig.checks.soundness import lapses
from emgrig.checks.verdict import exceeds
from emgrig.errors import InputError
from emgrig.run.deadlines import PENDSV, SVC, Each
from emgrig.run.interrupts import InterruptStats, UnfinishedRequest
from emgrig.run.profile import FunctionStats
from emgrig.run.record import Run


@dataclass(frozen=True)
class Judgement:
    """The figure that came closest to its limit, and the limit in cycles at that moment."""

    cycles: float
    allowed_cycles: float
    time_s: float
    clock_hz: float
    count_over: int = 0
    is_unfinished: bool = False
    """It was still going on at the end, so `cycles` is only the least that it takes."""

    @property
    def is_over(self) -> bool:
        return exceeds(self.cycles, self.allowed_cycles)


@dataclass(frozen=True)
class Misses:
    count: int
    first_s: float


def allowed_cycles(
    amount: Amount, clock_hz: Each, period_cycles: Each | None, name: str, place: str = ""
) -> Each:
    if amount.kind == "cycles":
        return amount.value
    if amount.kind == "time":
        return amount.value * clock_hz
    if period_cycles is None:
        raise InputError(
            f"{place}The limit of {amount.text} needs a period, and no timer gives {name} one. "
            "Give the interrupt a deadline, or write a limit in cycles or time."
        )
    return amount.value * period_cycles / 100


def judge_interrupt(run: Run, stats: InterruptStats, key: str, amount: Amount, place: str = "") -> Judgement:
    """`key` is max, p99, mean, latency or response. Each activation has its own clock and period."""
    cycles = (
        stats.latency_cycles
        if key == "latency"
        else stats.response_cycles
        if key == "response"
        else stats.cycles
    )
    periods: Each | None = stats.budget_cycles
    if stats.changing_budgets is not None:
        periods = np.where(stats.changing_budgets > 0, stats.changing_budgets, stats.budget_cycles or 0)
    allowed = np.broadcast_to(
        allowed_cycles(amount, stats.clock_hz, periods, stats.name, place), cycles.shape
    )
    clocks_hz = np.broadcast_to(stats.clock_hz, cycles.shape)
    shares: NDArray[np.float64] = cycles / np.maximum(allowed, 1e-9)
    if key == "mean":
        mean = float(cycles.mean())
        return Judgement(mean, mean / max(float(shares.mean()), 1e-12), stats.worst_time_s, run.cpu_hz)
    rank = math.ceil(0.99 * len(shares) - 1e-9) - 1
    index = int(np.argpartition(shares, rank)[rank] if key == "p99" else np.argmax(shares))
    over = int(np.count_nonzero(shares > 1 + 1e-12))
    found = Judgement(
        int(cycles[index]), float(allowed[index]), float(stats.times[index]), clocks_hz[index], over
    )
    if key == "p99" or found.is_over:
        return found
    for request in _open_requests(run, stats.name):
        least = _least_cycles(run, stats, request, key)
        if exceeds(least, float(allowed[-1])):
            return Judgement(
                least, float(allowed[-1]), request.requested_s, run.cpu_hz, 1, is_unfinished=True
            )
    return found


def _open_requests(run: Run, name: str) -> list[UnfinishedRequest]:
    return [r for r in run.unfinished if r.name == name and r.is_enabled and r.until_s >= run.end_s - 1e-9]


def _least_cycles(run: Run, stats: InterruptStats, request: UnfinishedRequest, key: str) -> int:
    """What is unfinished is no zero."""
    elapsed = int((request.until_s - request.requested_s) * run.cpu_hz)
    if key == "response" or (key == "latency" and not request.is_being_served):
        return elapsed
    if key == "latency" or not request.is_being_served or stats.exception in (SVC, PENDSV):
        return 0
    # It may have waited for other handlers, or been pre-empted, and an engine's time may be coarse.
    others = sum(
        int(other.cycles[max(int(np.searchsorted(other.times, request.requested_s)) - 1, 0) :].sum())
        for other in run.interrupts.values()
        if other is not stats
    )
    waited = int(stats.latency_cycles.max()) if "latency" in stats.measured else 0
    return (elapsed - waited) // 2 - others


def missed_deadlines(run: Run, stats: InterruptStats) -> Misses:
    """Late activations, and each period that an unfinished one has outlasted, unless that is excused."""
    late_s = stats.times[stats.is_late]
    for call in (action for action in run.conduct.actions if action.kind == "call"):
        slack_s = (stats.budget_cycles or 0) / run.cpu_hz
        late_s = late_s[(late_s < call.start_s - slack_s) | (late_s > call.end_s + slack_s)]
    count, first_s = len(late_s), float(late_s[0]) if len(late_s) else math.inf
    for request in _open_requests(run, stats.name):
        periods = int((request.until_s - request.requested_s) / (deadline_of(run, request) or math.inf))
        if periods and any(lapse.handler == stats.name for lapse in lapses(run, run.end_s - 1e-9)):
            count, first_s = count + periods, min(first_s, request.requested_s)
    return Misses(count, first_s)


def judge_function(
    run: Run, stats: FunctionStats, key: str, amount: Amount, period_cycles: int | None, place: str = ""
) -> Judgement:
    """`key` is max, p99 or mean, or one of those after `own_`."""
    calls = stats.own if key.startswith("own_") else stats.distribution
    cycles = calls.mean if key.endswith("mean") else calls.percentile(99 if key.endswith("p99") else 100)
    clock_hz = _slowest_clock_hz(run, stats)
    allowed = float(allowed_cycles(amount, clock_hz, period_cycles, stats.name, place))
    unfinished = _unfinished_cycles(run, stats, is_own=key.startswith("own_"))
    if unfinished > calls.max and not key.endswith("p99"):
        least = (calls.total + unfinished) / (calls.count + 1) if key.endswith("mean") else unfinished
        if exceeds(least, allowed):
            return Judgement(least, allowed, run.end_s, clock_hz, 1, is_unfinished=True)
    return Judgement(cycles, allowed, run.time_s(stats.worst_end_ps), clock_hz)


def _exceptions_of(run: Run, name: str) -> set[int]:
    return {path.exception for path in run.profile.paths if name in path.functions} if run.profile else set()


def _slowest_clock_hz(run: Run, stats: FunctionStats) -> float:
    """Calls carry no time, so a time is converted at the slowest clock at which one can have run."""
    worst_hz = (
        run.clock.at([run.time_s(stats.worst_end_ps)]).tolist() if len(run.clock.times) else [run.cpu_hz]
    )
    exceptions = _exceptions_of(run, stats.name)
    clocks_hz = [float(np.min(s.clock_hz)) for s in run.interrupts.values() if s.exception in exceptions]
    if 0 in exceptions and stats.calls > 1:
        lasted_s = np.diff(run.clock.times, append=run.end_s)
        boots_s = [run.start_s, *(reset.time_s for reset in run.resets)]
        booted_s = np.array(boots_s)[np.searchsorted(boots_s, run.clock.times + 1e-9, side="right") - 1]
        is_start_up = run.clock.times + lasted_s - booted_s < START_UP_S
        clocks_hz += run.clock.values[~is_start_up].tolist()
    return float(min(worst_hz + clocks_hz))


def _unfinished_cycles(run: Run, stats: FunctionStats, *, is_own: bool) -> int:
    """The least that the longest open call has taken. Each thread and each boot can leave one open."""
    if run.profile is None:
        return 0
    spent = sum(
        p.cycles for p in run.profile.paths if stats.name in (p.functions[-1:] if is_own else p.functions)
    )
    contexts = len(_exceptions_of(run, stats.name)) + max(len(run.profile.stacks) - 2, 0)
    if stats.inlined:  # The latest call of each copy stays open until the function around it returns.
        contexts *= len(inlined_copies(run, stats.name))
    return (spent - (stats.own if is_own else stats.distribution).total) // max(
        contexts * (1 + len(run.resets)), 1
    )
