"""A run is compared with a baseline under the timing figures that the baseline was measured with."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from weakref import WeakKeyDictionary

from emgrig.board.replay import replayed
from emgrig.budget.baseline import Comparison, Document, compare, holds_proof
from emgrig.budget.coverage import handler_coverage
from emgrig.budget.document import run_document
from emgrig.budget.figures import Figures, measure
from emgrig.budget.judge import Judge, with_deadlines
from emgrig.budget.limits import Limits
from emgrig.budget.proof_of_run import proof_of_run
from emgrig.checks.verdict import Check
from emgrig.core.timing import CORE_FIGURES, Timing
from emgrig.engines.timing import timing_of_record
from emgrig.errors import EmgrigError, InputError
from emgrig.formatting import listed
from emgrig.run.record import Run
from emgrig.run.tape import Tape

_UNDER = " This is under the baseline's timing figures."
_replays: WeakKeyDictionary[Tape, dict[Timing, Run | None]] = WeakKeyDictionary()


def compare_in_like_timing(
    baseline: Document, run: Run, figures: Figures, limits: Limits, checks: Sequence[Check]
) -> Comparison:
    """`checks` are the run's other ones. They stand as they are, for they are claims about the chip."""
    own = _document(run, figures, baseline, limits)
    found = [
        _compare_under(timing, baseline, run, own, limits) for timing in _possible_timings(baseline, run)
    ]
    comparison, again = min(found, key=lambda each: len(each[0].changes))
    if again and (names := _broken_by_timing_alone(checks, again, limits)):
        remark = (
            f"These fail under this run's timing figures, but hold under the baseline's: {listed(names)}. "
            "To judge all under the baseline's, give it as the timing too (--timing or EMGRIG_TIMING)."
        )
        return replace(comparison, warnings=(*comparison.warnings, remark))
    return comparison


def _document(run: Run, figures: Figures, baseline: Document, limits: Limits) -> Document:
    is_held = holds_proof(baseline, limits)
    return {**run_document(run, figures), "proven": is_held and proof_of_run(run, limits, True).document()}


def _broken_by_timing_alone(checks: Sequence[Check], again: Run, limits: Limits) -> list[str]:
    if not (failed := [check.name for check in checks if not check.passed]):
        return []
    judge = Judge(again, measure(again), handler_coverage(again))
    try:
        then = [
            *judge.essentials(limits),
            *(check for limit in limits.entries for check in judge.limit(limit)),
        ]
    except EmgrigError:  # The hint is not worth hiding the verdict for.
        return []
    return [name for name in failed if name in {check.name for check in then if check.passed}]


def _possible_timings(baseline: Document, run: Run) -> list[Timing]:
    """Release 0.1 recorded no figures. A program that gives its own probably gave them then too, with or
    without the cache's size: the figures under which least has changed are taken to be the baseline's."""
    recorded = timing_of_record(baseline, "The baseline")
    if "timing" in baseline or not (run.tape and run.tape.options.has_programs_timing):
        return [recorded]
    given = replace(recorded, **{name: getattr(run.timing, name) for name in CORE_FIGURES})
    return list(dict.fromkeys([given, replace(given, cache_lines=run.timing.cache_lines), recorded]))


def _compare_under(
    timing: Timing, baseline: Document, run: Run, own: Document, limits: Limits
) -> tuple[Comparison, Run | None]:
    core_differs = any(getattr(timing, name) != getattr(run.timing, name) for name in CORE_FIGURES)
    if not (timing != run.timing if run.engine == "builtin" else core_differs):  # Renode counts no stalls.
        return compare(baseline, own, limits), None
    other = f"The baseline has other timing figures ({timing_differences(timing, run.timing)})"
    if (again := _replayed(run, timing)) is None:
        if core_differs:
            raise InputError(
                f"{other}, and this run cannot be made again under them. Run on the builtin engine with the "
                "baseline as its timing, or make a new baseline."
            )
        # A function that polls takes other core cycles when the waits change.
        unlike: Document = {"stall_cycles": None, "load_percent": None, "functions": {}, "proven": None}
        comparison = compare(baseline, {**own, **unlike}, limits)
        warning = (
            f"{other}, and this run had too many inputs to be made again. So stalls, functions and the CPU "
            "load were not compared. Make a new baseline."
        )
        return replace(comparison, warnings=(warning, *comparison.warnings)), None
    if again.fault and not run.fault:
        raise InputError(f"{other}, and under those the firmware stops: {again.fault}. Make a new baseline.")
    again = with_deadlines(again, limits)
    comparison = compare(baseline, _document(again, measure(again), baseline, limits), limits)
    checks = [replace(each, failure=each.failure and each.failure + _UNDER) for each in comparison.checks]
    return replace(comparison, checks=tuple(checks), timing=timing), again


def timing_differences(baselines: Timing, runs: Timing) -> str:
    own = asdict(runs)
    differing = {
        name: f"{name} = {value:g}" for name, value in asdict(baselines).items() if value != own[name]
    }
    if baselines != Timing.of_release_0_1():
        return listed(list(differing.values()))
    core = [differing[name] for name in CORE_FIGURES if name in differing]
    return "those of emgrig 0.1" + (f", with {listed(core)}" if core else "")


def _replayed(run: Run, timing: Timing) -> Run | None:
    """A budget is assessed again after a search."""
    made = _replays.setdefault(run.tape, {}) if run.tape else {}
    if timing not in made:
        made[timing] = replayed(run, timing)
    return made[timing]
