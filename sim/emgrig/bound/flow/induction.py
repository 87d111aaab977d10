"""All further passes of a loop at the price of a few: one pass from an invariant, times their number."""

from collections.abc import Callable
from typing import NamedTuple

from emgrig.bound.flow.counting import Count
from emgrig.bound.flow.invariants import Invariant
from emgrig.bound.machine.context import Context
from emgrig.bound.machine.findings import Findings
from emgrig.bound.machine.state import FOREVER, NO_LINE, SP, State, Trail
from emgrig.bound.values.facts import assume, assume_between, range_of
from emgrig.bound.values.ranges import ANY, WORD, between, exactly
from emgrig.bound.values.sums import Sum, add, scale, subtract, unknown

Exits = dict[int, State]
"""By where they go."""
Pass = Callable[[State], tuple[State | None, Exits]]
"""From the header: the state that is back there, and those that left."""


class Summary(NamedTuple):
    exits: Exits
    findings: Findings


def summarise(
    run_pass: Pass, context: Context, header: int, previous: State, current: State, count: Count | int
) -> Summary | None:
    """None if a Count cannot be proven, or the stack grows. A plain number of passes is taken on trust."""
    most = count.passes if isinstance(count, Count) else count
    done = unknown(between(0, most) if most <= WORD else ANY)
    invariant = Invariant(previous, current, done)
    start = invariant.state
    start.postpone(-start.cycles)
    start.trail = None
    start.facts[done.terms[0][0]] = done.terms[0][0].range
    counts_down = isinstance(count, Count) and isinstance(count.distance, Sum)
    outer, growths = context.findings, 0
    try:
        while True:
            context.findings = findings = Findings()
            state = start.copy()
            if counts_down and isinstance(count, Count):
                distance = subtract(count.distance, scale(done, count.step))
                counts_down = count.distances.covers(range_of(count.distance, state.facts))
                counts_down = counts_down and assume(distance, count.distances, state.facts)
            back, exits = run_pass(state)
            if back is None:
                return Summary(_after(current, None, exits, done, 0), findings)
            if back.registers[SP] != start.registers[SP]:
                return None
            if isinstance(count, Count) and counts_down:
                if not count.distances.covers(range_of(add(distance, -count.step), back.facts)):
                    counts_down = False
                    continue
            elif isinstance(count, Count) and assume(done, exactly(most), dict(back.facts)):
                return None
            if most <= WORD and not assume_between(done, 0, most - 1, back.facts):
                return Summary(_after(current, None, exits, done, 0), findings)
            _pay_for_lost_lines(start, back, context, header)
            holds = invariant.admit(back)
            if back.masked_cycles > start.masked_cycles and growths < 2:
                # A stretch that grows twice is carried from pass to pass.
                start.masked_since = -back.masked_cycles - growths * most * back.cycles
                growths += 1
            elif holds:
                findings.approximations += any(range_of(done, each.facts).free for each in exits.values())
                return Summary(_after(current, back, exits, done, most), findings)
            elif growths == 2:
                growths = 1
    finally:
        context.findings = outer


def _pay_for_lost_lines(start: State, back: State, context: Context, header: int) -> None:
    lost = sum(own not in (NO_LINE, theirs) for own, theirs in zip(start.lines, back.lines, strict=True))
    if cycles := lost * context.hardware.miss_cycles:
        back.cycles += cycles
        back.trail = Trail(back.trail, (header, header + 2), cycles)


def _after(current: State, back: State | None, exits: Exits, done: Sum, most: int) -> Exits:
    for state in exits.values():
        passes = range_of(done, state.facts)
        times = min(passes.unsigned[1], most) if most <= WORD else min(most, FOREVER)
        state.postpone(current.cycles + (times * back.cycles if back else 0))
        state.trail = Trail(Trail(current.trail, back.trail if back else None, times), state.trail, 1)
        if not passes.free:
            state.settle(done.terms[0][0], passes.low)
    return exits
