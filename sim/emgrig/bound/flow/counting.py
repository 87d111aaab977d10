"""A guess at how often a loop will go round, from two passes. `induction` proves it or throws it out."""

from typing import NamedTuple

from emgrig.bound.values.conditions import Flags, may_hold
from emgrig.bound.values.facts import Facts, assume, range_of
from emgrig.bound.values.ranges import WORD, Range, between, exactly, signed
from emgrig.bound.values.sums import Sum, Value, add, scale, subtract

MOST_UNKNOWN_PASSES = 1 << 16
"""A count that only the width of its variable limits beyond this is no bound worth having."""


class ExitTest(NamedTuple):
    flags: Flags
    stays_if: int


class Count(NamedTuple):
    passes: int
    """The most times that it can still return to its header."""
    distance: Value
    """What the next test finds still to go. Each pass takes `step` off it."""
    step: int
    distances: Range


def guess_counts(before: dict[int, ExitTest], after: dict[int, ExitTest], facts: Facts) -> list[Count]:
    """The tests are those of two passes in a row, by block. The smallest count comes first."""
    counts = (_guess(before[block].flags, test, facts) for block, test in after.items() if block in before)
    return sorted((count for count in counts if count), key=lambda count: count.passes)


def _guess(before: Flags, test: ExitTest, facts: Facts) -> Count | None:
    result = test.flags.result
    if result is None or before.result is None:
        return None
    change = subtract(result, before.result)
    if not isinstance(change, int) or not change:
        return None
    step = abs(signed(change))
    distance = scale(add(result, change), 1 if signed(change) < 0 else -1)
    range = range_of(distance, facts)
    farthest = signed(range.high & WORD) if range.free or range.low > WORD - step else range.low
    if range.free and not (
        -step <= farthest <= step * MOST_UNKNOWN_PASSES and range.high - range.low < 1 << 31
    ):
        return None
    facts = dict(facts)
    if isinstance(distance, Sum):
        assume(distance, exactly(farthest & WORD), facts)
    for passes in (max(farthest // step + more, 0) for more in (-1, 0, 1, 2)):
        flags = _extrapolated(before, test.flags, passes + 1)
        if not may_hold(flags, test.stays_if, dict(facts)):
            return Count(passes, distance, step, between(farthest - passes * step, farthest))
    return None


def _extrapolated(before: Flags, after: Flags, passes: int) -> Flags:
    def later(old: Value | None, new: Value) -> Value:
        return add(new, scale(subtract(new, 0 if old is None else old), passes))

    assert after.result is not None
    result, old, new = later(before.result, after.result), before.overflow, after.overflow
    if old is None or new is None or new.result is not after.result:
        return Flags(result)
    source = new._replace(a=later(old.a, new.a), b=later(old.b, new.b), result=result)
    return Flags(result, source, source)
