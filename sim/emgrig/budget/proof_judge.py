"""Holding proven figures against limits, and against what must hold without any."""

from collections.abc import Iterable, Iterator

from emgrig.bound.loop_counts import stated_loops
from emgrig.bound.response import in_cycles
from emgrig.bound.results import Reason
from emgrig.bound.stated.places import is_inlined
from emgrig.budget.limits import Limit
from emgrig.budget.proof import Proof
from emgrig.checks.amounts import Amount
from emgrig.checks.verdict import Check, exceeds
from emgrig.errors import InputError
from emgrig.formatting import listed, number

_MOST_REASONS = 5


def has_bound(proof: Proof, name: str) -> Check:
    bound = proof.bounds[name]
    reasons = bound.reasons if None in (bound.cycles, bound.stack_bytes) else ()
    failure = _no_bound(name, reasons) if reasons else None
    return Check(f"{name}: has a bound", "no" if reasons else "yes", "yes", failure)


def deadline_checks(proof: Proof) -> Iterator[Check]:
    for name, each in proof.responses.items():
        yield _at_most(f"{name}: proven response", each.cycles, each.deadline_cycles, "cycles", each.reasons)


def stack_checks(proof: Proof) -> Iterator[Check]:
    stack = proof.stack
    yield _at_most("Proven stack", stack.total_bytes, proof.stack_room_bytes, "bytes", stack.reasons)
    for name, thread in stack.threads.items():
        room = proof.analysis.annotations.threads[name]
        if room is not None or thread.stack_bytes is None:
            yield _at_most(f"{name}: proven stack", thread.stack_bytes, room or 0, "bytes", thread.reasons)


def limit_check(proof: Proof, limit: Limit) -> Check:
    """For the keys that begin with `proven`."""
    amount, stack = limit.value, proof.stack
    assert isinstance(amount, Amount)
    if limit.group == "memory":
        most = amount.value * (proof.stack_room_bytes / 100 if amount.kind == "percent" else 1)
        return _at_most("Proven stack use", stack.total_bytes, most, "bytes", stack.reasons)
    analysis, name = proof.analysis, limit.name
    if limit.group == "interrupts":
        exception = analysis.survey.exception_of(name)
        name = analysis.firmware.handler_name(exception)
        bound = analysis.handler(exception)
    elif is_inlined(analysis.firmware, name):
        raise InputError(
            f"{limit.place}{name} is inlined, and only a function that is called has a proven bound. "
            "Put the limit on its caller, or declare it noinline."
        )
    else:
        bound = proof.bounds[name]
    if limit.key == "proven_stack":
        return _at_most(f"{name}: proven stack", bound.stack_bytes, amount.value, "bytes", bound.reasons)
    most = _cycles_of(proof, limit, amount, name)
    if limit.key == "proven":
        busiest = [f"{each} {number(cycles)}" for each, cycles in bound.cycles_by_function.items()][:3]
        detail = f" Most of it goes to: {', '.join(busiest)}."
        return _at_most(f"{name}: proven cycles", bound.cycles, most, "cycles", bound.reasons, detail)
    if name not in proof.responses:
        raise InputError(f"{limit.place}{name} has no period. Give it one under [bounds.handlers.{name}].")
    response = proof.responses[name]
    return _at_most(f"{name}: proven response time", response.cycles, most, "cycles", response.reasons)


def unused_statements(proof: Proof) -> list[str]:
    analysis = proof.analysis
    if not analysis.annotations.loops:
        return []
    stated_loops(analysis)
    unused = [name for name in analysis.annotations.loops if name not in analysis.stated.used]
    why = "The compiler may have unrolled or removed them; else check the line."
    return [f"These stated bounds fit no loop of the machine code: {listed(unused)}. {why}"] * bool(unused)


def _cycles_of(proof: Proof, limit: Limit, amount: Amount, name: str) -> float:
    if amount.kind != "percent":
        return in_cycles(amount, proof.analysis.annotations.clock_hz)
    owner = name if limit.group == "interrupts" else proof.analysis.firmware.build.sample_handler
    periods = proof.periods
    period = periods.get(owner) if owner else min(periods.values(), default=None)
    if period is None:
        raise InputError(f"{limit.place}A share needs a period. Give one under [bounds.handlers.NAME].")
    return amount.value * period / 100


def _no_bound(name: str, reasons: Iterable[Reason]) -> str:
    lines = [f"  {reason}" for reason in reasons]
    more = [f"  ... and {len(lines) - _MOST_REASONS} more"] * (len(lines) > _MOST_REASONS)
    return "\n".join([f"{name} has no bound:", *lines[:_MOST_REASONS], *more])


def _at_most(
    name: str, proven: int | None, most: float, unit: str, reasons: Iterable[Reason], detail: str = ""
) -> Check:
    limit = f"{number(most)} {unit}"
    if proven is None:
        return Check(name, "no bound", limit, _no_bound(name, reasons))
    failure = f"{name} is {number(proven)} {unit}, over the limit of {limit}.{detail}"
    return Check(name, f"{number(proven)} {unit}", limit, failure if exceeds(proven, most) else None)
