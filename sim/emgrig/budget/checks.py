"""The checks of `emgrig budget`, for pytest and for the Robot keywords. Each raises CheckError."""

from pathlib import Path

from emgrig.budget.assessment import Budget, assess
from emgrig.budget.baseline import read_baseline
from emgrig.budget.coverage import handler_coverage
from emgrig.budget.figures import measure
from emgrig.budget.judge import Judge, handlers_named
from emgrig.budget.limits import LimitsSource, read_limits
from emgrig.budget.search import Search
from emgrig.checks.soundness import sound
from emgrig.checks.verdict import require
from emgrig.checks.window import log
from emgrig.errors import NotMeasuredError
from emgrig.run.record import Run

Written = str | int
"""A limit as a limits file would have it, such as `100 us`."""


def budget_of(
    run: Run,
    limits: LimitsSource = None,
    baseline: Path | str | None = None,
    search: Search | None = None,
    with_proof: bool = False,
) -> Budget:
    """The figures and the verdict, without raising for a failed check.

    Args:
        run: What happened on the board.
        limits: A limits file, or its tables as a dict.
        baseline: An earlier `run.json`, or its folder.
        search: From `search_worst_input`; its slowest trial is judged too.
        with_proof: Seek the bounds for every input, even if no limit or baseline asks for them.
    """
    if not run.counts_cycles:
        raise NotMeasuredError(f"A budget needs cycle counts. {run.why_not_measured}")
    earlier = None if baseline is None else read_baseline(baseline)
    return assess(run, read_limits(limits), earlier, search, with_proof=with_proof)


def budget_holds(
    run: Run, limits: LimitsSource = None, baseline: Path | str | None = None, search: Search | None = None
) -> Budget:
    """A sound run, no missed deadline or ADC overrun, and nothing past `limits` or `baseline`.

    Args:
        run: What happened on the board.
        limits: A limits file, or its tables as a dict.
        baseline: An earlier `run.json`, or its folder.
        search: From `search_worst_input`; its slowest trial is judged too.
    """
    budget = budget_of(run, limits, baseline, search)
    for warning in budget.warnings:
        log.warning(warning)
    require(budget.checks)
    return budget


def interrupt_latency_is_at_most(run: Run, handler: str, limit: Written) -> None:
    """From the request to the handler's first instruction.

    Args:
        run: What happened on the board.
        handler: Its name, such as `TC0_Handler`.
        limit: Cycles, a time, or a share of its period.
    """
    _within(run, {"interrupts": {handler: {"latency": limit}}})


def branch_coverage_is_at_least(run: Run, handler: str, share: str) -> None:
    """Of the handler and all that it calls.

    Args:
        run: What happened on the board.
        handler: Its name, such as `TC0_Handler`.
        share: Such as `80 %`.
    """
    _within(run, {"interrupts": {handler: {"min_branch_coverage": share}}})


def handler_avoids_software_arithmetic(run: Run, handler: str) -> None:
    """Nothing that it can reach calls the compiler's division or floating-point helpers.

    Args:
        run: What happened on the board.
        handler: Its name, such as `TC0_Handler`.
    """
    _within(run, {"interrupts": {handler: {"allow_division": False, "allow_float": False}}})


def sampling_jitter_is_at_most(run: Run, limit: Written) -> None:
    """The longest interval between ADC results less the shortest.

    Args:
        run: What happened on the board.
        limit: Cycles, a time, or a share of the sample period.
    """
    _within(run, {"sampling": {"jitter": limit}})


def cpu_load_is_at_most(run: Run, limit: str) -> None:
    """The share of the time that the core was awake.

    Args:
        run: What happened on the board.
        limit: Such as `20 %`.
    """
    _within(run, {"cpu": {"load": limit}})


def stack_use_is_at_most(run: Run, limit: Written) -> None:
    """The deepest point of the main stack.

    Args:
        run: What happened on the board.
        limit: Bytes, or a share of its room.
    """
    _within(run, {"memory": {"stack": limit}})


def flash_use_is_at_most(run: Run, limit: Written) -> None:
    """The size of the image.

    Args:
        run: What happened on the board.
        limit: Such as `32 kB`, or a share of the chip's flash.
    """
    _within(run, {"memory": {"flash": limit}})


def ram_use_is_at_most(run: Run, limit: Written) -> None:
    """A stack or heap that the linker reserves counts.

    Args:
        run: What happened on the board.
        limit: Such as `8 kB`, or a share of the chip's RAM.
    """
    _within(run, {"memory": {"ram": limit}})


def _within(run: Run, tables: LimitsSource) -> None:
    """These limits alone, on a sound run."""
    limits = read_limits(tables)
    coverage = handler_coverage(run) if any(limit.name for limit in limits.entries) else {}
    judge = Judge(run, measure(run), coverage)
    checks = [check for limit in limits.entries for check in judge.limit(limit)]
    with sound(run, handlers=handlers_named(run, limits)):
        require(checks)
