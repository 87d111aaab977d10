"""Sets of words: an interval on the circle of 2^32 values, and the bits that all members share."""

from typing import NamedTuple

WORD, SIGN = 0xFFFF_FFFF, 0x8000_0000
CIRCLE = WORD + 1


class Range(NamedTuple):
    low: int
    high: int
    """Beyond WORD if the interval passes through 0."""
    ones: int
    free: int
    """The bits that are not known."""

    @property
    def unsigned(self) -> tuple[int, int]:
        return (self.low, self.high) if self.high <= WORD else (self.ones, self.ones | self.free)

    @property
    def signed(self) -> tuple[int, int]:
        low = signed(self.low)
        high = low + self.high - self.low
        return (low, high) if high < SIGN else (-SIGN, SIGN - 1)

    @property
    def step(self) -> int:
        """A power of two that divides the difference of any two members."""
        return self.free & -self.free or CIRCLE

    @property
    def most_members(self) -> int:
        return (self.high - self.low) // self.step + 1

    def members(self) -> list[int]:
        words = range(self.low, self.high + 1, self.step)
        return [word & WORD for word in words if word & WORD & ~self.free == self.ones]

    def holds(self, word: int) -> bool:
        return (word - self.low) & WORD <= self.high - self.low and word & ~self.free == self.ones

    def covers(self, other: "Range") -> bool:
        reach = ((other.low - self.low) & WORD) + other.high - other.low
        within = self.high - self.low == WORD or reach <= self.high - self.low
        return within and not (other.free | other.ones ^ self.ones) & ~self.free


ANY = Range(0, WORD, 0, WORD)


def signed(word: int) -> int:
    return (word ^ SIGN) - SIGN


def exactly(word: int) -> Range:
    return Range(word, word, word, 0)


def narrowed(low: int, high: int, ones: int = 0, free: int = WORD) -> Range | None:
    """Lets the interval and the bits sharpen each other. None if no word fits both."""
    step = free & -free or CIRCLE
    low += (ones - low) % step
    high -= (high - ones) % step
    if low > high:
        return None
    most = ones | free
    if high - low >= CIRCLE - step:
        return Range(ones, most, ones, free)
    low, high = low & WORD, (low & WORD) + high - low
    if high > WORD:
        if low > most:
            low, high = 0, high - CIRCLE
        elif high - CIRCLE < ones:
            high = WORD
        elif most - ones <= high - low:
            return Range(ones, most, ones, free)
        else:
            return Range(low, high, ones, free)
    low, high = max(low, ones), min(high, most)
    varying = (1 << (low ^ high).bit_length()) - 1
    if low > high or (low ^ ones) & ~varying & ~free:
        return None
    return Range(low, high, ones | low & ~varying, free & varying)


def between(low: int, high: int, ones: int = 0, free: int = WORD) -> Range:
    """For results. A contradiction means a path that is never taken, where any answer is safe."""
    return narrowed(low, high, ones, free) or ANY


def with_bits(ones: int, free: int) -> Range:
    return Range(ones, ones | free, ones, free)


def common(a: Range, b: Range) -> Range | None:
    """At least the words that are in both."""
    if (a.ones ^ b.ones) & ~a.free & ~b.free:
        return None
    ones, free = a.ones | b.ones, a.free & b.free
    pieces = [
        piece
        for turn in (-CIRCLE, 0, CIRCLE)
        if (low := max(a.low, b.low + turn)) <= (high := min(a.high, b.high + turn))
        and (piece := narrowed(low, high, ones, free))
    ]
    if not pieces:
        return None
    return pieces[0] if len(pieces) == 1 else either(*pieces)


def either(a: Range, b: Range) -> Range:
    """At least the words of both."""
    if a == b:
        return a
    free = a.free | b.free | a.ones ^ b.ones
    from_a = max(a.high - a.low, ((b.low - a.low) & WORD) + b.high - b.low)
    from_b = max(b.high - b.low, ((a.low - b.low) & WORD) + a.high - a.low)
    low, width = (a.low, from_a) if from_a <= from_b else (b.low, from_b)
    return between(low, low + width, a.ones & ~free, free)


def plus(a: Range, b: Range) -> Range:
    least = a.ones + b.ones
    free = ((least + a.free + b.free) ^ least | a.free | b.free) & WORD
    return between(a.low + b.low, a.high + b.high, least & WORD & ~free, free)


def times(a: Range, factor: int) -> Range:
    """`factor` is signed, and not 0."""
    if factor == 1:
        return a
    if factor > 0 and not factor & factor - 1:
        free = a.free * factor & WORD
    else:
        free = -(a.step * (factor & -factor)) & WORD
    low, high = sorted((a.low * factor, a.high * factor))
    return between(low, high, a.ones * factor & WORD & ~free, free)
