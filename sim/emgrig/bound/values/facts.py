"""What the branches of a path have revealed about its unknowns."""

from emgrig.bound.values.ranges import (
    ANY,
    CIRCLE,
    WORD,
    Range,
    common,
    either,
    exactly,
    narrowed,
    plus,
    times,
    with_bits,
)
from emgrig.bound.values.sums import Sum, Terms, Unknown, Value, scale

Facts = dict[Unknown | Terms, Range]
"""The range of an unknown, or of a sum whose first factor is positive."""


def range_of(value: Value, facts: Facts) -> Range:
    if isinstance(value, int):
        return exactly(value)
    terms = value.terms
    first, factor = terms[0]
    total = facts.get(first, first.range)
    if factor != 1 or len(terms) > 1:
        total = times(total, factor)
        for each, factor in terms[1:]:
            if total is not ANY:
                total = plus(total, times(facts.get(each, each.range), factor))
        if facts:
            key, sign = _key(terms)
            if known := facts.get(key):
                known = times(known, sign)
                total = common(total, known) or known  # No run has both, so either will do.
    return plus(total, exactly(value.offset)) if value.offset and total is not ANY else total


def settled(value: Value, facts: Facts) -> Value:
    """The word, if only one is left."""
    if isinstance(value, int):
        return value
    range = range_of(value, facts)
    return value if range.free else range.low


def choices_of(value: Value, facts: Facts, most: int) -> list[int] | None:
    """Every word that it can be, unless they are too many."""
    if isinstance(value, int):
        return [value]
    range = range_of(value, facts)
    words = {value.offset}
    for each, factor in value.terms:
        own = facts.get(each, each.range)
        if each.choices is not None:
            members = [word for word in each.choices if own.holds(word)]
        else:
            members = own.members() if own.most_members <= most else []
        if not members or len(words) * len(members) > most:
            return range.members() if range.most_members <= most else None
        words = {(word + factor * member) & WORD for word in words for member in members}
    return sorted(word for word in words if range.holds(word))


def assume(value: Value, allowed: Range, facts: Facts) -> bool:
    """Adds to `facts` that the value is in that range. False if it cannot be."""
    if isinstance(value, int):
        return allowed.holds(value)
    before = range_of(value, facts)
    after = common(before, allowed)
    if after is None:
        return False
    if after == before:
        return True
    if value.offset:
        after = plus(after, exactly(-value.offset & WORD))
    (first, factor), *others = value.terms
    if others or factor not in (1, -1):
        key, sign = _key(value.terms)
        facts[key] = times(after, sign)
        return _assume_of_parts(value.terms, after, facts)
    facts[first] = after = times(after, factor)
    if first.masks:
        origin, mask = first.masks
        return assume(origin, with_bits(after.ones & mask, after.free | WORD ^ mask), facts)
    if first.wraps:
        return _assume_of_wrapped(first, after, facts)
    return first.choices is None or any(map(after.holds, first.choices))


def assume_between(value: Value, low: int, high: int, facts: Facts) -> bool:
    allowed = narrowed(low, high)
    return allowed is not None and assume(value, allowed, facts)


def joined_facts(a: Facts, b: Facts) -> Facts:
    return {key: own if own is b[key] else either(own, b[key]) for key, own in a.items() if key in b}


def _key(terms: Terms) -> tuple[Terms, int]:
    if terms[0][1] > 0:
        return terms, 1
    negated = scale(Sum(terms, 0), -1)
    assert isinstance(negated, Sum)
    return negated.terms, -1


def _assume_of_wrapped(counter: Unknown, allowed: Range, facts: Facts) -> bool:
    """Once a test has ruled out that it wrapped, or that it did not, its old range holds again."""
    cases = [
        (origin, left)
        for origin, window in counter.wraps
        if (inside := common(range_of(origin, facts), window)) and (left := common(inside, allowed))
    ]
    if len(cases) != 1:
        return bool(cases)
    origin, facts[counter] = cases[0]
    return assume(origin, facts[counter], facts)


def carry_over(result: Value, known: Range, facts: Facts) -> None:
    """What is known of a sum as a whole does not follow from its parts, and so not for a sum made of it."""
    if isinstance(result, Sum) and known is not ANY:
        assume(result, known, facts)


def has_own_range(value: Value, facts: Facts) -> bool:
    return isinstance(value, Sum) and _key(value.terms)[0] in facts


def _assume_of_parts(terms: Terms, total: Range, facts: Facts) -> bool:
    """Where the sum cannot go round the circle, its range limits each unknown as among the integers."""
    ranges = [facts.get(each, each.range) for each, _ in terms]
    ends = [
        sorted((own.low * factor, own.high * factor)) for own, (_, factor) in zip(ranges, terms, strict=True)
    ]
    least, most = sum(end[0] for end in ends), sum(end[1] for end in ends)
    turns = -((total.high - least) // CIRCLE)
    low, high = total.low + turns * CIRCLE, total.high + turns * CIRCLE
    if low + CIRCLE <= most:
        return _assume_of_bits(terms, total, facts)
    for (each, factor), (own_least, own_most) in zip(terms, ends, strict=True):
        bottom, top = max(low - (most - own_most), own_least), min(high - (least - own_least), own_most)
        if factor < 0:
            bottom, top, factor = -top, -bottom, -factor
        if not assume_between(Sum(((each, 1),), 0), -(-bottom // factor), top // factor, facts):
            return False
    return True


def _assume_of_bits(terms: Terms, total: Range, facts: Facts) -> bool:
    """Compilers test low bits by shifting them to the top."""
    each, factor = terms[0]
    if len(terms) > 1 or abs(factor) & abs(factor) - 1 or -(1 << 31) < factor < 0:
        return True
    shift = abs(factor).bit_length() - 1
    bits = narrowed(0, WORD, total.ones >> shift, (total.free | -CIRCLE) >> shift & WORD)
    return bits is not None and assume(Sum(((each, 1),), 0), bits, facts)
