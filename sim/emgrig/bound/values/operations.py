"""The operations whose result is no sum of their operands."""

from emgrig.bound.values.facts import Facts, carry_over, has_own_range, range_of, settled
from emgrig.bound.values.ranges import ANY, CIRCLE, SIGN, WORD, Range, between, plus, signed, times, with_bits
from emgrig.bound.values.sums import (
    STACK,
    Sum,
    Value,
    add,
    is_from_stack,
    scale,
    subtract,
    unknown,
    within,
)

MOST_TERMS = 6


def opaque(range: Range, a: Value, b: Value = 0) -> Value:
    """A result of which only the range is known."""
    return within(range, is_from_stack(a) or is_from_stack(b))


def shortened(value: Value, facts: Facts) -> Value:
    if isinstance(value, int) or len(value.terms) <= MOST_TERMS:
        return value
    # What it points into stays in sight.
    first, factor = value.terms[0]
    is_base = factor == 1 and (first is STACK.terms[0][0] or first.is_data_pointer)
    rest = Sum(value.terms[is_base:], 0)
    return add(subtract(value, rest), opaque(range_of(rest, facts), rest))


def scaled(a: Value, factor: int, facts: Facts) -> Value:
    result = scale(a, factor)
    if factor & WORD and has_own_range(a, facts):
        carry_over(result, times(range_of(a, facts), signed(factor & WORD)), facts)
    return result


def summed(a: Value, b: Value, subtracts: bool, facts: Facts) -> Value:
    result = subtract(a, b) if subtracts else add(a, b)
    if isinstance(a, Sum) and isinstance(b, Sum) and (has_own_range(a, facts) or has_own_range(b, facts)):
        carry_over(result, plus(range_of(a, facts), times(range_of(b, facts), 1 - 2 * subtracts)), facts)
    return result


def multiply(a: Value, b: Value, facts: Facts) -> Value:
    if isinstance(a, int):
        return scaled(b, a, facts)
    if isinstance(b, int):
        return scaled(a, b, facts)
    x, y = range_of(a, facts), range_of(b, facts)
    if not x.free or not y.free:
        return scale(a, y.low) if x.free else scale(b, x.low)
    corners = [p * q for p in x.signed for q in y.signed]
    zeros = _lowest_bit(x.ones | x.free) * _lowest_bit(y.ones | y.free)
    return opaque(between(min(corners), max(corners), 0, -zeros & WORD), a, b)


def bitwise_and(a: Value, b: Value, facts: Facts) -> Value:
    if isinstance(a, int) and isinstance(b, int):
        return a & b
    x, y = range_of(a, facts), range_of(b, facts)
    for value, own, mask in (a, x, y), (b, y, x):
        if not own.free & ~mask.ones and not own.ones & mask.free:
            return subtract(value, own.ones & ~mask.ones)
        cleared = ~mask.ones & WORD
        if not mask.free and not cleared & cleared + 1 and is_from_stack(value):  # It aligns a pointer.
            return subtract(value, within(with_bits(own.ones & cleared, own.free & cleared)))
    ones = x.ones & y.ones
    free = (x.ones | x.free) & (y.ones | y.free) & ~ones
    if a == b:
        return a
    # The other operand takes away no more than the bits that it may clear.
    least = max(
        0, *(own.unsigned[0] - ((own.ones | own.free) & ~mask.ones) for own, mask in ((x, y), (y, x)))
    )
    result = opaque(between(least, min(x.unsigned[1], y.unsigned[1]), ones, free), a, b)
    for value, mask in (a, y), (b, x):
        if isinstance(result, Sum) and isinstance(value, Sum) and not mask.free:
            result.terms[0][0].masks = value, mask.ones
    return result


def bitwise_or(a: Value, b: Value, facts: Facts) -> Value:
    if isinstance(a, int) and isinstance(b, int):
        return a | b
    x, y = range_of(a, facts), range_of(b, facts)
    if not (x.ones | x.free) & (y.ones | y.free):
        return shortened(add(a, b), facts)
    ones = x.ones | y.ones
    least = max(x.unsigned[0], y.unsigned[0])
    return opaque(between(least, WORD, ones, (x.free | y.free) & ~ones), a, b) if a != b else a


def bitwise_xor(a: Value, b: Value, facts: Facts) -> Value:
    if isinstance(a, int) and isinstance(b, int):
        return a ^ b
    if a == b:
        return 0
    x, y = range_of(a, facts), range_of(b, facts)
    if not (x.ones | x.free) & (y.ones | y.free):
        return shortened(add(a, b), facts)
    free = x.free | y.free
    return opaque(with_bits((x.ones ^ y.ones) & ~free, free), a, b)


def shift_right(a: Value, bits: int, keeps_sign: bool, facts: Facts) -> Value:
    if isinstance(a, int):
        return (signed(a) if keeps_sign else a) >> bits & WORD
    own = range_of(a, facts)
    low, high = own.signed if keeps_sign else own.unsigned
    if low >> bits != high >> bits and not any(factor & (1 << bits) - 1 for _, factor in a.terms):
        # No unknown reaches the bits that fall out, so the sum can be divided, up to its lost top bits.
        part = Sum(tuple([(each, factor >> bits) for each, factor in a.terms]), a.offset >> bits)
        if (exact := _moved_into(part, 32 - bits, keeps_sign, facts)) is not None:
            return exact
    ones, free = (signed(own.ones), signed(own.free)) if keeps_sign else (own.ones, own.free)
    return opaque(between(low >> bits, high >> bits, ones >> bits & WORD, free >> bits & WORD), a)


def extend(a: Value, bits: int, keeps_sign: bool, facts: Facts) -> Value:
    """Its low bits as a number."""
    mask, half = (1 << bits) - 1, keeps_sign << bits - 1
    if isinstance(a, int):
        return (((a + half) & mask) - half) & WORD
    if any(not factor & mask for _, factor in a.terms):
        terms = tuple([term for term in a.terms if term[1] & mask])
        return extend(Sum(terms, a.offset) if terms else a.offset, bits, keeps_sign, facts)
    if (exact := _moved_into(a, bits, keeps_sign, facts)) is not None:
        return exact
    own = range_of(a, facts)
    ones, free = ((((part + half) & mask) - half) & WORD for part in (own.ones, own.free))
    value = opaque(between(-half, mask - half, ones, free), a)
    turns = (own.low + half) >> bits
    if isinstance(value, Sum) and (own.high + half) >> bits == turns + 1:
        origins = (Sum(a.terms, (a.offset - (each << bits)) & WORD) for each in (turns, turns + 1))
        value.terms[0][0].wraps = tuple((origin, between(-half, mask - half)) for origin in origins)
    return value


def rotate_right(a: Value, amount: Value, facts: Facts) -> Value:
    own, amount = range_of(a, facts), settled(amount, facts)
    if not isinstance(amount, int):
        return opaque(ANY, a, amount)
    ones, free = (((part | part << 32) >> (amount & 31)) & WORD for part in (own.ones, own.free))
    return opaque(with_bits(ones, free), a)


def reorder_bytes(a: Value, order: tuple[int, ...], facts: Facts) -> Value:
    own = range_of(a, facts)
    ones, free = (
        sum((part >> 8 * source & 255) << 8 * place for place, source in enumerate(order))
        for part in (own.ones, own.free)
    )
    return opaque(with_bits(ones, free), a)


def shift_by_unknown(a: Value, amounts: tuple[int, int], direction: str, facts: Facts) -> Value:
    own, (least, most) = range_of(a, facts), amounts
    if direction == "LSL":
        low, high = own.unsigned
        zeros = _lowest_bit(own.ones | own.free) << least
        return opaque(between(low << least, high << most, 0, -zeros & WORD), a)
    corners = [
        end >> bits for end in (own.signed if direction == "ASR" else own.unsigned) for bits in amounts
    ]
    return opaque(between(min(corners), max(corners)), a)


def any_of_size(size: int, from_stack: bool = False) -> Sum:
    return unknown(_OF_SIZE[size], from_stack)


_OF_SIZE = {1: between(0, 0xFF), 2: between(0, 0xFFFF), 4: ANY}


def _lowest_bit(word: int) -> int:
    return word & -word or CIRCLE


def _moved_into(a: Sum, bits: int, keeps_sign: bool, facts: Facts) -> Value | None:
    """`extend`, where that takes the same multiple of 2^bits off every member."""
    own, half = range_of(a, facts), keeps_sign << bits - 1
    turns = (own.low + half) >> bits
    return (
        add(a, -(turns << bits)) if turns == (own.high + half) >> bits and own.high - own.low < SIGN else None
    )
