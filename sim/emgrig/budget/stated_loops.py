"""A run against the loop bounds that were stated for it."""

from pathlib import Path

from emgrig.budget.limits import Limits
from emgrig.checks.verdict import Check
from emgrig.formatting import counted, listed
from emgrig.image.firmware import Firmware
from emgrig.run.record import Run


def _has_pragmas(firmware: Firmware) -> bool:
    """A quick look, before any analysis."""
    sources = (Path(file) for file in {line.file for line in firmware.debug.lines})
    try:
        return any(source.is_file() and b"loopbound" in source.read_bytes() for source in sources)
    except OSError:
        return True


def check_stated_loops(
    run: Run, limits: Limits, is_thorough: bool = False, reads_sources: bool = True
) -> tuple[list[Check], list[str]]:
    """The checks, and warnings. The run is made again, with a counter in each such loop."""
    if not limits.annotations.loops and not (reads_sources and _has_pragmas(run.firmware)):
        return [], []
    from emgrig.board.replay import replayed
    from emgrig.bound.loop_counts import LoopCounter, stated_loops
    from emgrig.budget.proof_of_run import analysis_for

    if not (loops := stated_loops(analysis_for(run, limits, is_thorough))):
        return [], []
    counter = LoopCounter(loops)
    landmarks = dict.fromkeys(counter.landmarks, counter.arrive)
    start = run.firmware.vector(1) & ~1

    def restart(address: int, stack_pointer: int) -> None:
        counter.restart()
        counter.arrive(address, stack_pointer)

    if replayed(run, run.timing, landmarks | {start: restart}) is None:
        return [], ["The stated loop bounds were not held against this run. That needs the builtin engine."]
    over = [
        f"the loop at {loop.statement.name} went round {counted(returns, 'time')} on one visit, "
        f"where {loop.statement.passes} passes allow {loop.statement.returns_to_header}"
        for loop in loops
        if (returns := counter.most_returns[loop.header]) > (loop.statement.returns_to_header or 0)
    ]
    failure = f"A stated bound is wrong, and so is every proof that rests on it: {listed(over)}."
    return [
        Check(
            "Stated loop bounds", f"{len(over)} of {len(loops)} exceeded", "none", failure if over else None
        )
    ], []
