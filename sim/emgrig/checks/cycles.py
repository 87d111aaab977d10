"""Checks of what interrupts and functions cost."""

from emgrig.checks.amounts import Amount, parse_amount
from emgrig.checks.cycle_judge import (
    Judgement,
    allowed_cycles,
    judge_function,
    judge_interrupt,
    missed_deadlines,
)
from emgrig.checks.names import UnknownNameError, functions_named, interrupt_named
from emgrig.checks.soundness import sound
from emgrig.errors import CheckError, InputError
from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run
from emgrig.run.sample_handler import sample_period_cycles
from emgrig.units import format_seconds


def in_cycles(run: Run, limit: str | int, period_cycles: int | None = None) -> float:
    """`24000 cycles`, `500 us` at the clock that the run ended with, or `10 %` of the period."""
    return round(float(allowed_cycles(_amount(limit), run.cpu_hz, period_cycles or None, "it")), 6)


def _amount(limit: str | int) -> Amount:
    return parse_amount(limit, ("cycles", "time", "percent"))


def _interrupt(run: Run, handler: str) -> InterruptStats:
    try:
        name = interrupt_named(run, handler)
    except UnknownNameError:
        name = None
    if name is None:
        with sound(run):
            raise CheckError(
                f"{handler} never ran. Handlers that did: {', '.join(run.interrupts) or 'none'}."
            )
    return run.interrupts[name]


def interrupt_takes_at_most(run: Run, handler: str, limit: str | int) -> int:
    """No activation takes longer, entry and return included. Returns the most cycles that one took.

    Args:
        run: What happened on the board.
        handler: Such as "TC0_Handler".
        limit: "24000 cycles", "500 us", or "10 %" of its period; by the clock and period at each activation.
    """
    amount, stats = _amount(limit), _interrupt(run, handler)
    found = judge_interrupt(run, stats, "max", amount)
    with sound(run, handlers=[stats.name]):
        if found.is_unfinished:
            raise CheckError(_unfinished(handler, found))
        if found.is_over:
            raise CheckError(
                f"{handler} took {found.cycles} cycles ({format_seconds(found.cycles / found.clock_hz)}) at "
                f"{found.time_s:.4f} s, over the limit of {found.allowed_cycles:.0f}; so did "
                f"{found.count_over} of its {stats.count} activations.{_slowest_part(run, stats)}"
            )
    return stats.max_cycles


def _unfinished(name: str, found: Judgement) -> str:
    return (
        f"{name} had not returned when the run ended, after at least {found.cycles} cycles, over the "
        f"limit of {found.allowed_cycles:.0f}."
    )


def _slowest_part(run: Run, stats: InterruptStats) -> str:
    paths = run.profile.worst_paths.get(stats.exception) if run.profile else None
    if not paths:
        return ""
    slowest = max(paths, key=lambda path: path.cycles)
    return f" The largest part, {slowest.cycles} cycles, was in {slowest.functions[-1]}."


def interrupt_meets_deadlines(run: Run, handler: str) -> None:
    """Each activation ended within one period of its request, and they went on to the end of the run.

    Args:
        run: What happened on the board.
        handler: Such as "TC0_Handler".
    """
    stats = _interrupt(run, handler)
    if stats.budget_cycles is None:
        with sound(run):
            pass
        raise InputError(f"{handler} is not periodic, so it has no deadline. Give it a limit instead.")
    missed = missed_deadlines(run, stats)
    with sound(run, handlers=[stats.name]):
        if missed.count:
            raise CheckError(
                f"{handler} missed its deadline of {stats.budget_cycles} cycles {missed.count} time(s) in "
                f"{stats.count} activations, first at {missed.first_s:.4f} s; the slowest that returned took "
                f"{stats.max_cycles} at {stats.worst_time_s:.4f} s.{_slowest_part(run, stats)}"
            )


def function_takes_at_most(run: Run, function: str, limit: str | int) -> int:
    """No call takes longer, with its callees and its inlined copies. Returns the most cycles that one took.

    Args:
        run: What happened on the board. If the function is inlined anywhere, it needs `profile="full"`.
        function: Its name in the source.
        limit: "400 cycles", "10 us", or "5 %" of the sampling interrupt's period.
    """
    amount, hint = _amount(limit), ""
    try:
        names = functions_named(run, function)
    except UnknownNameError as error:
        names, hint = [], f" {error}"
    handlers = [name for name in names if name in run.interrupts]
    with sound(run, handlers=handlers):
        if not names:
            raise CheckError(f"No call of {function} finished.{hint}")
        for name in names:
            stats = run.functions[name]
            found = judge_function(run, stats, "max", amount, sample_period_cycles(run))
            if found.is_unfinished:
                raise CheckError(_unfinished(name, found))
            if found.is_over:
                raise CheckError(
                    f"{name} took {stats.max_cycles} cycles, {stats.worst_stall_cycles} of them "
                    f"stalls, at {found.time_s:.4f} s, over the limit of {found.allowed_cycles:.0f}."
                )
    return max(run.functions[name].max_cycles for name in names)
