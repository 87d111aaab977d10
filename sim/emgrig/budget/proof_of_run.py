"""The proven figures beside a run's measured ones."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from emgrig.bound.analysis import Analysis
from emgrig.bound.flow.effort import MOST_STEPS
from emgrig.bound.stated.annotations import Annotations
from emgrig.bound.stated.places import is_inlined
from emgrig.budget.limits import Limits
from emgrig.budget.names import find_interrupt
from emgrig.budget.proof import Proof, find_proof
from emgrig.budget.proof_judge import limit_check, unused_statements
from emgrig.checks.verdict import Check
from emgrig.core.timing import Timing
from emgrig.formatting import listed, number
from emgrig.image.firmware import Firmware
from emgrig.run.interrupts import InterruptStats
from emgrig.run.record import Run
from emgrig.run.stacks import stack_figures

QUICK_STEPS = 150_000
"""For each part of the image, where nothing is held against the result: about a second."""


def analysis_for(run: Run, limits: Limits, is_thorough: bool) -> Analysis:
    annotations = replace(limits.annotations, clock_hz=limits.annotations.clock_hz or run.cpu_hz or None)
    return _analysis(run.firmware, annotations, run.timing, MOST_STEPS if is_thorough else QUICK_STEPS)


def proof_of_run(run: Run, limits: Limits, is_thorough: bool) -> Proof:
    """The run gives the clock, and its timers the periods that nothing states."""
    firmware = run.firmware
    named = (limit.name for limit in limits.on_proofs if limit.group == "functions")
    periods = {
        stats.exception: least
        for stats in run.interrupts.values()
        if stats.is_periodic and (least := _least_period_cycles(run, stats))
    }
    given = {find_interrupt(run, limit) for limit in limits.entries if limit.key == "deadline"}
    deadlines = {
        each.exception: each.budget_cycles or 1 for name, each in run.interrupts.items() if name in given
    }
    functions = [name for name in named if not is_inlined(firmware, name)]
    proof = find_proof(analysis_for(run, limits, is_thorough), deadlines, functions, timed_periods=periods)
    checks, warnings = [limit_check(proof, limit) for limit in limits.on_proofs], unused_statements(proof)
    if over := list(_past_their_bounds(run, proof)):
        message = (
            f"The run went past a proven bound: {listed(over)}. So something that the proof assumes is not "
            "true: a statement under [bounds], or one of those in docs/reference/bounds.md."
        )
        if is_thorough:
            checks.append(Check("Measured within proven", f"{len(over)} over", "none", message))
        else:
            warnings.append(message)
    return replace(proof, checks=tuple(checks), warnings=tuple(warnings))


def measured_cycles(run: Run, name: str) -> int | None:
    stats = run.interrupts.get(name) or (run.functions.get(name) if run.profile else None)
    return stats.max_cycles if stats and run.counts_cycles else None


def _least_period_cycles(run: Run, stats: InterruptStats) -> int | None:
    """By its timer, else by its regular intervals."""
    trace = run.periods.get(stats.exception)
    periods_s = trace.at(stats.times) if trace is not None else np.empty(0)
    return round(periods_s[periods_s > 0].min() * run.cpu_hz) if periods_s.any() else stats.budget_cycles


def _past_their_bounds(run: Run, proof: Proof) -> Iterator[str]:
    """What the test has done to the firmware is outside any proof."""
    if run.conduct.actions or run.fault:
        return
    for name, bound in proof.bounds.items():
        if bound.cycles is not None and (measured := measured_cycles(run, name) or 0) > bound.cycles:
            yield f"{name} took {number(measured)} cycles of {number(bound.cycles)}"
    stack, total = stack_figures(run).get("main"), proof.stack.total_bytes
    if stack and total is not None and stack.used_bytes > total:
        yield f"the stack took {number(stack.used_bytes)} bytes of {number(total)}"


@lru_cache(maxsize=2)
def _analysis(firmware: Firmware, annotations: Annotations, timing: Timing, most_steps: int) -> Analysis:
    """A budget is assessed again after a search."""
    return Analysis(firmware, annotations, timing, most_steps=most_steps)
