"""Checks of what interrupts and functions cost."""

from difflib import get_close_matches

from emgrig.checks.amounts import parse_amount
from emgrig.errors import CheckError, InputError
from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run
from emgrig.units import format_seconds


def in_cycles(run: Run, limit: str | int, period_cycles: int | None = None) -> float:
    """`24000 cycles`, `500 us`, or `10 %` of the period."""
    amount = parse_amount(limit, ("cycles", "time", "percent"))
    if amount.kind == "percent" and not period_cycles:
        raise InputError(f"{limit} needs a period, and there is none here. Give cycles or a time.")
    scales = {"cycles": 1, "time": run.cpu_hz, "percent": (period_cycles or 0) / 100}
    return round(amount.value * scales[amount.kind], 6)


def _interrupt(run: Run, handler: str) -> InterruptStats:
    if handler not in run.interrupts:
        raise CheckError(f"{handler} never ran. Handlers that did: {', '.join(run.interrupts) or 'none'}.")
    return run.interrupts[handler]


def interrupt_takes_at_most(run: Run, handler: str, limit: str | int) -> int:
    """Its slowest activation, entry and return included. Returns that."""
    stats = _interrupt(run, handler)
    allowed = in_cycles(run, limit, stats.budget_cycles)
    if stats.max_cycles > allowed:
        raise CheckError(
            f"{handler} took {stats.max_cycles} cycles ({format_seconds(stats.max_cycles / run.cpu_hz)}) at "
            f"{stats.worst_time_s:.4f} s, over the limit of {allowed:.0f}; so did "
            f"{int((stats.cycles > allowed).sum())} of its {stats.count} "
            f"activations.{_slowest_part(run, stats)}"
        )
    return stats.max_cycles


def _slowest_part(run: Run, stats: InterruptStats) -> str:
    paths = run.profile.worst_paths.get(stats.exception) if run.profile else None
    if not paths:
        return ""
    slowest = max(paths, key=lambda path: path.cycles)
    return f" The largest part, {slowest.cycles} cycles, was in {slowest.functions[-1]}."


def interrupt_meets_deadlines(run: Run, handler: str) -> None:
    """Each activation ended within one period of its request."""
    stats = _interrupt(run, handler)
    if stats.budget_cycles is None:
        raise InputError(f"{handler} is not periodic, so it has no deadline. Give it a limit instead.")
    if stats.missed:
        raise CheckError(
            f"{handler} missed its deadline of {stats.budget_cycles} cycles in {stats.missed} of "
            f"{stats.count} activations; the slowest took {stats.max_cycles} at "
            f"{stats.worst_time_s:.4f} s.{_slowest_part(run, stats)}"
        )


def function_takes_at_most(run: Run, function: str, limit: str | int) -> int:
    """Its slowest call, with its callees. Returns that."""
    if function not in run.functions:
        similar = get_close_matches(function, run.functions, n=3)
        hint = f"Did you mean {' or '.join(similar)}?" if similar else "If it is inlined, use profile=full."
        raise CheckError(f"No call of {function} finished. {hint}")
    stats, allowed = run.functions[function], in_cycles(run, limit)
    if stats.max_cycles > allowed:
        raise CheckError(
            f"{function} took {stats.max_cycles} cycles, {stats.worst_stall_cycles} of them flash stalls, at "
            f"{run.time_s(stats.worst_end_ps):.4f} s, over the limit of {allowed:.0f}."
        )
    return stats.max_cycles
