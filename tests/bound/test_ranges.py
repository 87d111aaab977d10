"""Whatever words two sets hold, the result of an operation on them is in the set that it gives."""

import operator
from random import Random

import pytest

from emgrig.bound.values import operations
from emgrig.bound.values.conditions import LE, Arithmetic, Flags, decided, may_hold
from emgrig.bound.values.facts import assume, range_of
from emgrig.bound.values.ranges import SIGN, WORD, between, common, either, signed
from emgrig.bound.values.sums import add, scale, subtract, unknown

EDGES = (0, 1, 127, 128, 255, 256, 0x7FFF, 0xFFFF, SIGN - 1, SIGN, WORD - 1, WORD)


def some_word(rng):
    return rng.choice((rng.choice(EDGES) + rng.randint(-3, 3), rng.getrandbits(rng.randint(1, 32)))) & WORD


def range_around(word, rng):
    below, above = (rng.getrandbits(rng.choice((1, 3, 9, 17, 31))) for _ in range(2))
    free = rng.choice((WORD, WORD, rng.getrandbits(32), WORD << rng.randrange(4) & WORD))
    return between(word - below, word + above, word & ~free, free)


def operands(rng):
    """Two sums over the same few unknowns, each with its word in one run, and true facts about them."""
    words = [some_word(rng) for _ in range(3)]
    unknowns, facts, found = [unknown(range_around(word, rng)) for word in words], {}, []
    for _ in range(2):
        value = word = rng.choice((0, some_word(rng)))
        for index in rng.sample(range(3), rng.choice((0, 1, 1, 1, 2, 3))):
            factor = rng.choice((1, 1, 1, -1, 2, 4, 5, -8, 256, 1 << 16, 1 << 30))
            value, word = add(value, scale(unknowns[index], factor)), (word + factor * words[index]) & WORD
        if rng.random() < 0.4:
            assert assume(value, range_around(word, rng), facts)
        found += [value, word]
    return *found, facts, list(zip(unknowns, words, strict=True))


def extended(word, bits, keeps_sign):
    half = keeps_sign << bits - 1
    return ((word + half) % (1 << bits) - half) & WORD


@pytest.mark.parametrize("seed", range(4))
def test_operations(seed):
    rng = Random(seed)
    for _ in range(1500):
        a, x, b, y, facts, _ = operands(rng)
        bits, size, keeps_sign = rng.randint(1, 32), rng.choice((8, 16)), rng.random() < 0.5
        results = [
            (operations.multiply(a, b, facts), x * y),
            (operations.bitwise_and(a, b, facts), x & y),
            (operations.bitwise_or(a, b, facts), x | y),
            (operations.bitwise_xor(a, b, facts), operator.xor(x, y)),
            (operations.summed(a, b, True, facts), x - y),
            (operations.shortened(operations.summed(a, b, False, facts), facts), x + y),
            (operations.scaled(a, 1 << bits, facts), x << bits),
            (operations.shift_right(a, bits, keeps_sign, facts), (signed(x) if keeps_sign else x) >> bits),
            (operations.extend(a, size, keeps_sign, facts), extended(x, size, keeps_sign)),
        ]
        for number, (value, word) in enumerate(results):
            assert range_of(value, facts).holds(word & WORD), number
            assert assume(value, range_around(word & WORD, rng), facts), number
        assert range_of(a, facts).holds(x)


@pytest.mark.parametrize("seed", range(4))
def test_a_condition_that_holds_is_never_ruled_out_and_teaches_nothing_false(seed):
    rng = Random(seed)
    for _ in range(3000):
        a, x, b, y, facts, unknowns = operands(rng)
        subtracts, carry, condition = rng.random() < 0.7, rng.randrange(2), rng.randint(0, LE)
        carry = rng.choice((carry, int(subtracts), int(subtracts)))

        def flags_of(first, second, subtracts=subtracts, carry=carry):
            result = add(subtract(first, second) if subtracts else add(first, second), carry - subtracts)
            source = Arithmetic(first, second, carry, subtracts, result)
            return Flags(result, source, source)

        true_one = condition if decided(flags_of(x, y), condition) else condition ^ 1
        assert may_hold(flags_of(a, b), true_one, facts)
        assert all(range_of(value, facts).holds(word) for value, word in ((a, x), (b, y), *unknowns))


def test_union_and_intersection():
    rng = Random(0)
    for _ in range(5000):
        x, y = some_word(rng), some_word(rng)
        around_x, again, around_y = (range_around(word, rng) for word in (x, x, y))
        assert common(around_x, again).holds(x)
        assert either(around_x, around_y).holds(x)
        assert either(around_x, around_y).holds(y)
        assert again.holds(x) or not again.covers(around_x)
