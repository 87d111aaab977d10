"""A value is a known word, or a sum of unknowns with factors, modulo 2^32.

Sums keep relations: a pointer and the end of its array differ by a known word though neither is known.
"""

from itertools import count
from typing import NamedTuple

from emgrig.bound.values.ranges import ANY, SIGN, WORD, Range, between

_serials = count()


class Unknown:
    """One word of a run. It never changes, so what a branch reveals of it stays true."""

    __slots__ = ("choices", "from_stack", "is_data_pointer", "masks", "range", "serial", "table", "wraps")

    def __init__(self, range: Range, from_stack: bool) -> None:
        self.serial = next(_serials)
        self.range = range
        self.from_stack = from_stack
        """It may be made of an address in the stack."""
        self.is_data_pointer = False
        """It points into the program's memories, not at a peripheral."""
        self.choices: frozenset[int] | None = None
        self.table: tuple[int, int] | None = None
        """The base and the stride of the table in flash that it was read from."""
        self.wraps: tuple[tuple[Sum, Range], ...] = ()
        """If it is a counter cut to 8 or 16 bits: it equals the one of these sums that is in its range."""
        self.masks: tuple[Sum, int] | None = None
        """If it is some bits of a sum: that, and the mask."""


Terms = tuple[tuple[Unknown, int], ...]
"""Oldest first, each with its signed factor."""


class Sum(NamedTuple):
    terms: Terms
    offset: int


Value = int | Sum


def unknown(range: Range = ANY, from_stack: bool = False) -> Sum:
    return Sum(((Unknown(range, from_stack), 1),), 0)


def within(range: Range, from_stack: bool = False) -> Value:
    return range.low if range.low == range.high else unknown(range, from_stack)


def one_of(words: frozenset[int], range: Range) -> Value:
    value = within(range)
    if isinstance(value, Sum):
        value.terms[0][0].choices = words
    return value


STACK = unknown(between(0x2000_0000, 0x3000_2000, 0, WORD - 7), from_stack=True)
"""The stack pointer at the start."""


def is_from_stack(value: Value) -> bool:
    return not isinstance(value, int) and any(each.from_stack for each, _ in value.terms)


def add(a: Value, b: Value) -> Value:
    if isinstance(b, int):
        return (a + b) & WORD if isinstance(a, int) else Sum(a.terms, (a.offset + b) & WORD)
    if isinstance(a, int):
        return Sum(b.terms, (a + b.offset) & WORD)
    offset = (a.offset + b.offset) & WORD
    if a.terms[-1][0].serial < b.terms[0][0].serial:
        return Sum(a.terms + b.terms, offset)
    factors = dict(a.terms)
    for each, factor in b.terms:
        factors[each] = ((factors.get(each, 0) + factor + SIGN) & WORD) - SIGN
    terms = sorted((term for term in factors.items() if term[1]), key=lambda term: term[0].serial)
    return Sum(tuple(terms), offset) if terms else offset


def scale(a: Value, factor: int) -> Value:
    if isinstance(a, int):
        return a * factor & WORD
    terms = [(each, scaled) for each, old in a.terms if (scaled := ((old * factor + SIGN) & WORD) - SIGN)]
    offset = a.offset * factor & WORD
    return Sum(tuple(terms), offset) if terms else offset


def subtract(a: Value, b: Value) -> Value:
    if isinstance(b, int):
        return add(a, -b)
    if isinstance(a, Sum) and a.terms == b.terms:
        return (a.offset - b.offset) & WORD
    return add(a, scale(b, -1))


def invert(a: Value) -> Value:
    return add(scale(a, -1), -1)


def shared_part(a: Value, b: Value) -> Value:
    """The terms that both have."""
    if isinstance(a, int) or isinstance(b, int):
        return 0
    terms = tuple([term for term in a.terms if term in b.terms])
    return Sum(terms, 0) if terms else 0


def substitute(value: Value, old: Unknown, word: int) -> Value:
    if isinstance(value, Sum):
        for term in value.terms:
            if term[0] is old:
                return add(subtract(value, Sum((term,), 0)), word * term[1])
    return value
