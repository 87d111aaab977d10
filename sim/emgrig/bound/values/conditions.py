"""The flags, kept as the operation that set them, and what a branch on them reveals."""

from typing import NamedTuple

from emgrig.bound.values.facts import Facts, assume, assume_between, range_of
from emgrig.bound.values.ranges import SIGN, WORD, between, exactly, signed, with_bits
from emgrig.bound.values.sums import Value, invert, subtract, unknown

EQ, NE, CS, CC, MI, PL, VS, VC, HI, LS, GE, LT, GT, LE = range(14)
"""The opposite of each differs in bit 0."""

_NOT_ZERO, _ONE_BIT = between(1, WORD), between(0, 1)


class Arithmetic(NamedTuple):
    """a + b + carry, or a + ~b + carry if it subtracts."""

    a: Value
    b: Value
    carry: Value
    subtracts: bool
    result: Value


class Bit(NamedTuple):
    value: Value
    number: int


class Flags(NamedTuple):
    """None is unknown."""

    result: Value | None = None
    """N and Z tell of it."""
    carry: Arithmetic | Bit | None = None
    overflow: Arithmetic | None = None


def decided(flags: Flags, condition: int) -> bool | None:
    """The quick answer, for known words."""
    result, source = flags.result, flags.overflow
    if not isinstance(result, int):
        return None
    if condition <= NE:
        return (result == 0) == (condition == EQ)
    if condition in (MI, PL):
        return (result >= SIGN) == (condition == MI)
    if source is None or source is not flags.carry:
        return None
    a, b, carry, subtracts, _ = source
    if not (isinstance(a, int) and isinstance(b, int) and isinstance(carry, int)):
        return None
    b = b ^ WORD if subtracts else b
    if condition in (CS, CC, HI, LS):
        holds = a + b + carry > WORD and (condition <= CC or result != 0)
    else:
        overflows = not -SIGN <= signed(a) + signed(b) + carry < SIGN
        holds = overflows if condition <= VC else (result >= SIGN) == overflows
        holds &= condition < GT or result != 0
    return holds != bool(condition & 1)


def may_hold(flags: Flags, condition: int, facts: Facts) -> bool:
    """Adds to `facts` what follows if it does."""
    if (answer := decided(flags, condition)) is not None:
        return answer
    result, holds = flags.result, not condition & 1
    if condition in (CS, CC):
        return _carry_may_be(flags.carry, holds, facts)
    if result is None or condition in (VS, VC):
        return True
    own = flags.overflow if flags.overflow and flags.overflow.result is result else None
    if condition <= NE:
        is_plain = own is not None and own.subtracts and own.carry == 1
        return assume(result, exactly(0) if holds else _NOT_ZERO, facts) and (
            own is None or not is_plain or _may_equal(own.a, own.b, holds, facts)
        )
    if condition in (MI, PL):
        return assume(result, with_bits(SIGN * holds, SIGN - 1), facts)
    if own is None or (condition <= LS and own is not flags.carry):
        return True
    if condition in (GE, LT):
        return _may_reach(own, holds, True, facts)
    if own.carry == 1 and own.subtracts:
        first, second = (own.b, own.a) if holds else (own.a, own.b)
        return _may_precede(first, second, holds, condition >= GT, facts)
    without_zero = CS if condition <= LS else GE
    if holds:
        return may_hold(flags, without_zero, facts) and may_hold(flags, NE, facts)
    return may_hold(flags, EQ, dict(facts)) or may_hold(flags, without_zero ^ 1, facts)


def carry_of(flags: Flags, facts: Facts) -> Value:
    if (answer := decided(flags, CS)) is not None:
        return int(answer)
    if not _carry_may_be(flags.carry, True, dict(facts)):
        return 0
    return unknown(_ONE_BIT) if _carry_may_be(flags.carry, False, dict(facts)) else 1


def _carry_may_be(source: Arithmetic | Bit | None, is_set: bool, facts: Facts) -> bool:
    if isinstance(source, Arithmetic):
        if source.subtracts or source.a != source.b:
            return _may_reach(source, is_set, False, facts)
        source = Bit(source.a, 31)
    if source is None:
        return True
    return assume(source.value, with_bits(is_set << source.number, WORD ^ 1 << source.number), facts)


def _may_reach(source: Arithmetic, reaches: bool, is_signed: bool, facts: Facts) -> bool:
    """Whether a - b - borrow, among the integers, may be 0 or more; or, unless `reaches`, less."""
    b = source.b if source.subtracts else invert(source.b)
    if reaches:
        return _may_precede(b, source.a, source.carry == 0, is_signed, facts)
    return _may_precede(source.a, b, source.carry == 1, is_signed, facts)


def _may_equal(a: Value, b: Value, equal: bool, facts: Facts) -> bool:
    if isinstance(a, int) or isinstance(b, int) or not equal:
        return True
    return assume(a, range_of(b, facts), facts) and assume(b, range_of(a, facts), facts)


def _may_precede(a: Value, b: Value, strictly: bool, is_signed: bool, facts: Facts) -> bool:
    x, y = range_of(a, facts), range_of(b, facts)
    (a_low, a_high), (b_low, b_high) = (x.signed, y.signed) if is_signed else (x.unsigned, y.unsigned)
    if a_high + strictly <= b_low:
        return True
    least, most = (-SIGN, SIGN - 1) if is_signed else (0, WORD)
    if not isinstance(a, int) and not isinstance(b, int):
        gap = subtract(b, a)
        low, high = range_of(gap, facts).signed
        # If adding the gap to one of them cannot go round the circle, its sign decides.
        from_a = least <= a_low + low and a_high + high <= most
        from_b = least <= b_low - high and b_high - low <= most
        if from_a or from_b:
            if not assume_between(gap, strictly, high, facts):
                return False
        elif not assume_between(gap, max(b_low - a_high, strictly), b_high - a_low, facts):
            return False
        elif isinstance(gap, int):  # Then the larger has not gone round.
            return assume_between(a, least, most - gap, facts)
    return assume_between(a, least, b_high - strictly, facts) and assume_between(
        b, a_low + strictly, most, facts
    )
