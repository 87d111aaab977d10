"""An image's proven figures, and the verdict on them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from emgrig.bound.analysis import Analysis
from emgrig.bound.response import in_cycles, periods_of, response_of
from emgrig.bound.results import Bound, Response, StackBound
from emgrig.bound.stack import stack_bound
from emgrig.bound.survey import HARDFAULT
from emgrig.checks.verdict import Check
from emgrig.run.stack_room import main_stack_room_bytes

FORMAT = 1
REVISION = 1
"""Of the analysis. Another may give other bounds for the same image, so baselines hold only their own."""
MAIN = "main"


@dataclass(frozen=True, eq=False)
class Proof:
    """Upper bounds for every input, under the timing model."""

    bounds: Mapping[str, Bound]
    """By handler or function. Each has `cycles` and `stack_bytes`, or None and its `reasons`."""
    stack: StackBound
    """Its `total_bytes` are the main stack's, with the worst nesting of handlers."""
    stack_room_bytes: int
    """Of the main stack."""
    responses: Mapping[str, Response]
    """By handler, for those with a deadline. Each has `cycles` and `deadline_cycles`."""
    periods: Mapping[str, int]
    """By handler: the fewest cycles between two requests, where that is known."""
    analysis: Analysis
    """For the rig's own use."""
    checks: tuple[Check, ...] = ()
    """Each has `name`, `measured`, `limit` and `failure`."""
    warnings: tuple[str, ...] = ()
    """They fail nothing."""

    @property
    def failures(self) -> list[str]:
        """The message of each failed check."""
        return list(dict.fromkeys(check.failure for check in self.checks if check.failure is not None))

    @property
    def passed(self) -> bool:
        return not self.failures

    def document(self) -> dict[str, Any]:
        """What `emgrig bound --json` prints."""
        stack, hardware = self.stack, self.analysis.survey.hardware
        return {
            "bounds": {name: bound.document() for name, bound in self.bounds.items()},
            "format": FORMAT,
            "revision": REVISION,
            "wait_states": hardware.wait_states if self.analysis.survey.knows_wait_states else None,
            "stack": {
                "bytes": stack.total_bytes,
                "room_bytes": self.stack_room_bytes,
                "nesting": [each.name for each in stack.nesting],
            },
            "responses": {
                name: {"cycles": each.cycles, "deadline_cycles": each.deadline_cycles}
                for name, each in self.responses.items()
            },
            "details": {name: bound.details() for name, bound in self.bounds.items()},
            "passed": self.passed,
            "failures": self.failures,
            "warnings": list(self.warnings),
        }


def find_proof(
    analysis: Analysis,
    deadlines: Mapping[int, int],
    functions: Iterable[str] = (),
    *,
    timed_periods: Mapping[int, int] | None = None,
) -> Proof:
    """Of the handlers, `main`, the threads and those functions, with no checks yet.

    Both mappings are by exception. `timed_periods` are a run's. With them, a function's bound also counts
    the handlers that may empty the cache under it.
    """
    survey, firmware = analysis.survey, analysis.firmware
    exceptions = sorted({*survey.own_handlers, *survey.priorities})
    bounds = {firmware.handler_name(each): analysis.handler(each) for each in exceptions}
    if HARDFAULT in exceptions and bounds[name := firmware.handler_name(HARDFAULT)].cycles is None:
        del bounds[name]  # Most are meant never to return.
    stack = stack_bound(analysis)
    bounds |= {MAIN: stack.main, **stack.threads}
    bounds |= {name: analysis.named(name, timed_periods is not None) for name in functions}
    reasons = dict.fromkeys((*bounds[MAIN].reasons, *stack.reasons))
    bounds[MAIN] = replace(bounds[MAIN], stack_bytes=stack.total_bytes, reasons=tuple(reasons))
    timed = {each: period for each, period in (timed_periods or {}).items() if each in survey.priorities}
    periods = timed | periods_of(analysis)
    responses = {
        firmware.handler_name(each): response_of(analysis, each, deadline, periods)
        for each, deadline in sorted({**periods, **_stated_deadlines(analysis), **deadlines}.items())
    }
    by_name = {firmware.handler_name(each): period for each, period in periods.items()}
    return Proof(bounds, stack, main_stack_room_bytes(firmware), responses, by_name, analysis)


def _stated_deadlines(analysis: Analysis) -> dict[int, int]:
    return {
        analysis.survey.exception_of(name): in_cycles(facts.deadline, analysis.annotations.clock_hz)
        for name, facts in analysis.annotations.handlers.items()
        if facts.deadline
    }
