"""A run reduced to the numbers that limits, baselines and reports use. None is "not measured"."""

from dataclasses import dataclass

import numpy as np

from emgrig.budget.memory import MemoryFigures, StackFigures, memory_figures, stack_figures
from emgrig.checks.cycle_judge import missed_deadlines
from emgrig.run.interrupts import InterruptStats
from emgrig.run.profile import FunctionStats
from emgrig.run.record import Run
from emgrig.run.sample_handler import is_timed, sample_handler
from emgrig.run.signals import Times


@dataclass(frozen=True)
class InterruptFigures:
    count: int
    mean_cycles: float | None = None
    max_cycles: int | None = None
    budget_cycles: int | None = None
    missed: int | None = None
    min_cycles: int | None = None
    p99_cycles: int | None = None
    mean_core_cycles: float | None = None
    max_core_cycles: int | None = None
    mean_stall_cycles: float | None = None
    worst_stall_cycles: int | None = None
    worst_time_s: float | None = None
    min_latency_cycles: int | None = None
    max_latency_cycles: int | None = None
    max_response_cycles: int | None = None
    load_percent: float | None = None
    periodic: bool = False


@dataclass(frozen=True)
class FunctionFigures:
    calls: int
    mean_cycles: float
    max_cycles: int
    min_cycles: int
    p99_cycles: int
    own_min_cycles: int
    own_mean_cycles: float
    own_p99_cycles: int
    own_max_cycles: int
    mean_core_cycles: float
    max_core_cycles: int
    mean_stall_cycles: float | None
    worst_stall_cycles: int | None
    worst_time_s: float
    inlined: bool


@dataclass(frozen=True)
class SamplingFigures:
    results: int
    period_s: float | None
    """The median interval between ADC results."""
    jitter_s: float | None
    """The longest interval less the shortest."""
    overruns: int


@dataclass(frozen=True)
class Figures:
    interrupts: dict[str, InterruptFigures]
    functions: dict[str, FunctionFigures]
    """Those with the most cycles in all first."""
    load_percent: float | None
    """The share of the time since power-on that the core was awake."""
    sampling: SamplingFigures
    memory: MemoryFigures
    stacks: dict[str, StackFigures]


def measure(run: Run) -> Figures:
    functions = run.profile.functions.values() if run.profile else ()
    return Figures(
        interrupts={name: interrupt_figures(run, stats) for name, stats in by_importance(run).items()},
        functions={
            stats.name: _function_figures(run, stats)
            for stats in sorted(functions, key=lambda stats: (-stats.distribution.total, stats.name))
            if stats.calls
        },
        load_percent=load_percent(run),
        sampling=_sampling_figures(run),
        memory=memory_figures(run.firmware, run.chip),
        stacks=stack_figures(run),
    )


def by_importance(run: Run) -> dict[str, InterruptStats]:
    """The sample handler, then the busiest."""
    main = sample_handler(run)
    order = sorted(
        run.interrupts.values(), key=lambda s: (s is not main, -s.distribution.total if is_timed(s) else 0)
    )
    return {stats.name: stats for stats in order}


def load_percent(run: Run) -> float | None:
    if run.asleep_s is None or not run.counts_cycles or not run.simulated_s:
        return None
    return 100 * (1 - run.asleep_s / run.simulated_s)


def interrupt_figures(run: Run, stats: InterruptStats) -> InterruptFigures:
    if not is_timed(stats):
        return InterruptFigures(stats.count, budget_cycles=stats.budget_cycles, periodic=stats.is_periodic)
    worst = int(np.argmax(stats.cycles))
    stalls, latency, response = (stats.measured.get(kind) for kind in ("stall", "latency", "response"))
    return InterruptFigures(
        count=stats.count,
        periodic=stats.is_periodic,
        mean_cycles=stats.mean_cycles,
        max_cycles=stats.max_cycles,
        budget_cycles=stats.budget_cycles,
        missed=missed_deadlines(run, stats).count if stats.budget_cycles else 0,
        min_cycles=stats.min_cycles,
        p99_cycles=stats.p99_cycles,
        mean_core_cycles=float(stats.core_cycles.mean()),
        max_core_cycles=int(stats.core_cycles.max()),
        mean_stall_cycles=None if stalls is None else float(stalls.mean()),
        worst_stall_cycles=None if stalls is None else int(stalls[worst]),
        worst_time_s=float(stats.times[worst]),
        min_latency_cycles=None if latency is None else int(latency.min()),
        max_latency_cycles=None if latency is None else int(latency.max()),
        max_response_cycles=None if response is None else int(response.max()),
        load_percent=100 * float(np.sum(stats.cycles / stats.clock_hz)) / run.simulated_s,
    )


def _function_figures(run: Run, stats: FunctionStats) -> FunctionFigures:
    has_stalls = run.stall_cycles is not None
    return FunctionFigures(
        calls=stats.calls,
        mean_cycles=stats.mean_cycles,
        max_cycles=stats.max_cycles,
        min_cycles=stats.min_cycles,
        p99_cycles=stats.p99_cycles,
        own_min_cycles=stats.own.min,
        own_mean_cycles=stats.own.mean,
        own_p99_cycles=stats.own.percentile(99),
        own_max_cycles=stats.own.max,
        mean_core_cycles=stats.core.mean,
        max_core_cycles=stats.max_core_cycles,
        mean_stall_cycles=stats.mean_stall_cycles if has_stalls else None,
        worst_stall_cycles=stats.worst_stall_cycles if has_stalls else None,
        worst_time_s=run.time_s(stats.worst_end_ps),
        inlined=stats.inlined,
    )


def _sampling_figures(run: Run) -> SamplingFigures:
    """Of several inputs, those of the one with the most jitter."""
    each = [_figures_of_samples(run, run.sample_times(name)) for name in run.inputs or [None]]
    return max(each, key=lambda figures: figures.jitter_s or 0)


def _figures_of_samples(run: Run, times: Times) -> SamplingFigures:
    intervals = np.diff(times)
    # Start-up code takes the first result, out of step with the timer, and a reset leaves a gap before it.
    steady = np.ones(len(intervals), dtype=bool)
    for first in (0, *np.searchsorted(times, [reset.time_s for reset in run.resets])):
        steady[max(first - 1, 0) : first + 1] = False
    intervals = np.sort(intervals[steady])
    period_s = jitter_s = None
    if len(intervals) >= 2:
        middle = len(intervals) // 2  # np.median would import numpy.ma.
        period_s = round(float(intervals[middle] + intervals[-middle - 1]) / 2, 12)
        jitter_s = round(float(intervals[-1] - intervals[0]), 10)
    return SamplingFigures(len(times), period_s, jitter_s, len(run.adc.overrun_times))
