"""The main stack with the worst nesting of handlers, and the stacks of threads."""

from dataclasses import replace
from itertools import product

from emgrig.bound.analysis import FRAME_BYTES, Analysis
from emgrig.bound.exploration import Exploration
from emgrig.bound.reasons import moved_vectors
from emgrig.bound.results import Bound, Reason, StackBound

CONTEXT_BYTES = 36
"""What a kernel stores on a thread's stack beside the frame: r4 to r11, and RIOT the return code too."""


def stack_bound(analysis: Analysis) -> StackBound:
    survey = analysis.survey
    threads = {
        name: _stack_of(analysis, name or "main", found, (FRAME_BYTES + CONTEXT_BYTES) * bool(name))
        for name, found in survey.threads.items()
    }
    main = threads.pop("")
    handlers = {exception: analysis.handler(exception) for exception in survey.priorities}
    gaps = [gap for exception in handlers for gap in survey.handler(exception).findings.gaps]
    # A thread that was not seen whole may enable any handler.
    gaps += [gap for found in survey.threads.values() for gap in survey.gaps_in(found)]
    reasons = (*analysis.reasons_for(gaps), *moved_vectors(analysis.firmware, survey.writes))
    if reasons or main.stack_bytes is None:
        return StackBound(None, main, (), threads, reasons or main.reasons)
    levels = sorted({level for each in survey.priorities.values() for level in each}, reverse=True)
    by_depth = sorted(handlers, key=lambda exception: -(handlers[exception].stack_bytes or 0))
    candidates = [
        [None, *[each for each in by_depth if level in survey.priorities[each]][: len(levels)]]
        for level in levels
    ]
    # One handler of each priority, and none twice.
    nestings = ([each for each in choice if each] for choice in product(*candidates))
    nesting = max(
        (nesting for nesting in nestings if len(set(nesting)) == len(nesting)),
        key=lambda nesting: sum(handlers[each].stack_bytes or 0 for each in nesting),
    )
    nested = tuple(handlers[each] for each in nesting)
    return StackBound(main.stack_bytes + sum(each.stack_bytes or 0 for each in nested), main, nested, threads)


def _stack_of(analysis: Analysis, name: str, found: Exploration, more_bytes: int) -> Bound:
    reasons = analysis.reasons_for(analysis.survey.gaps_in(found))
    if found.findings.traps and found.cycles is None and not found.findings.obstacles:
        place = analysis.firmware.place(min(found.findings.traps))
        reasons = (Reason("fault", place, f"Every path of {name} ends in a fault, such as here."),)
    stack_bytes = None if reasons else more_bytes - found.findings.lowest_offset
    return replace(analysis.bound_of(name, found), cycles=None, stack_bytes=stack_bytes, reasons=reasons)
