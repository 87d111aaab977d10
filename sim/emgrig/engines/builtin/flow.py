"""The ways that control can take through one function, and its loops."""

import bisect
import struct
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from emgrig.image.firmware import Firmware, Symbol


@dataclass(eq=False)
class Piece:
    """Instructions that always run together."""

    start: int
    end: int
    acts: bool = False
    """It decides, calls or stores. A compiler moves other instructions about, and runs them on a guess."""
    surely_acts: bool = False
    """And that has a source line. Clang counts an instruction without one to whatever came before it."""
    following: list["Piece"] = field(default_factory=list)
    preceding: list["Piece"] = field(default_factory=list)


class Loop(NamedTuple):
    pieces: frozenset[Piece]
    heads: frozenset[Piece]


class _Step(NamedTuple):
    end: int
    acts: bool
    targets: tuple[int, ...] | None
    """None after a jump through a table."""


def pieces_of(firmware: Firmware, function: Symbol, cuts: Collection[int]) -> list[Piece]:
    """By address. None reaches across one of the `cuts`."""
    steps = _steps(firmware, function)
    starts = {*cuts, *(to for step in steps.values() if step.targets != (step.end,) for to in _ways_on(step))}
    pieces: dict[int, Piece] = {}
    piece = Piece(0, 0)
    for address, step in sorted(steps.items()):
        if address in starts or address != piece.end or not pieces:
            piece = pieces[address] = Piece(address, address)
        piece.end, piece.acts = step.end, piece.acts or step.acts
        piece.surely_acts |= step.acts and firmware.debug.line_at(address) is not None
    last_steps = {step.end: step for step in steps.values()}
    for piece in pieces.values():
        piece.following = [pieces[to] for to in last_steps[piece.end].targets or () if to in pieces]
        for successor in piece.following:
            successor.preceding.append(piece)
    return list(pieces.values())


def loops_in(pieces: list[Piece], outer_heads: Collection[Piece] = ()) -> Iterator[Loop]:
    """A loop may have several heads: optimised code jumps into them."""
    left = set(pieces).difference(outer_heads)
    for piece in pieces:
        # A loop's lowest piece is reached by a branch backwards.
        if piece in left and any(each.start >= piece.start and each in left for each in piece.preceding):
            later = set(spread([piece], lambda each: left.intersection(each.following)))
            body = _leading_to(piece, later)
            if body:
                ordered = sorted(body, key=lambda each: each.start)
                heads = frozenset([p for p in ordered if not body.issuperset(p.preceding)] or ordered[:1])
                yield Loop(body, heads)
                yield from loops_in(ordered, heads)
                left.difference_update(body)


def _leading_to(piece: Piece, among: set[Piece]) -> frozenset[Piece]:
    return frozenset(spread(among.intersection(piece.preceding), lambda p: among.intersection(p.preceding)))


def spread(first: Iterable[Piece], onward: Callable[[Piece], Iterable[Piece]]) -> Iterator[Piece]:
    waiting = list(first)
    seen = set(waiting)
    while waiting:
        yield (piece := waiting.pop())
        new = [each for each in onward(piece) if each not in seen]
        seen.update(new)
        waiting += new


def _ways_on(step: _Step) -> tuple[int, ...]:
    return (step.end, *(step.targets or ()))


def _steps(firmware: Firmware, function: Symbol) -> dict[int, _Step]:
    """Following the code leaves literals out. A table leads to the source lines that nothing else reaches."""
    code, span = firmware.read(function.address, function.size + 4), _span(function)
    steps: dict[int, _Step] = {}

    def follow(start: int) -> None:
        waiting = [start]
        while waiting:
            if (address := waiting.pop()) in span and address not in steps:
                halves = struct.unpack_from("<HH", code, address - function.address)
                steps[address] = step = _decode(firmware, function, address, *halves)
                waiting += step.targets or ()

    follow(function.address)
    cases = []
    if any(step.targets is None for step in steps.values()):
        lines = firmware.debug.lines
        first, last = (
            bisect.bisect_left(lines, at, key=lambda n: n.address) for at in (span.start, span.stop)
        )
        for line in lines[first:last]:
            if line.address not in steps:
                cases.append(line.address)
                follow(line.address)
    return {at: s._replace(targets=tuple(cases)) if s.targets is None else s for at, s in steps.items()}


def _span(function: Symbol) -> range:
    return range(function.address, function.address + function.size, 2)


def _decode(firmware: Firmware, function: Symbol, address: int, first: int, second: int) -> _Step:
    """Armv6-M Architecture Reference Manual, A5.2."""
    end = address + (4 if first >= 0xE800 else 2)
    if 0xD000 <= first < 0xDE00:
        return _Step(end, True, (end, address + 4 + 2 * ((first & 0x7F) - (first & 0x80))))
    if first >> 11 == 0b11100:
        return _Step(end, False, (address + 4 + 2 * ((first & 0x3FF) - (first & 0x400)),))
    if first >> 11 == 0b11110 and second >= 0xD000:  # BL, read as if within 4 MB.
        target = end + 2 * (((first & 0x3FF) - (first & 0x400)) << 11 | second & 0x7FF)
        if target in _span(function)[1:]:
            return _Step(end, False, (target,))
        callee = firmware.function_at(target)
        return _Step(end, True, None if callee and callee.name.startswith("__gnu_thumb1_case") else (end,))
    if first & 0xFD87 == 0x4487:  # ADD or MOV to the PC.
        return _Step(end, True, None)
    if first & 0xFF80 == 0x4700 or first >> 8 in (0xBD, 0xDE):  # BX, POP with the PC, UDF.
        return _Step(end, False, ())
    stores = 0x5000 <= first < 0x5600 or first >> 11 in (0b01100, 0b01110, 0b10000, 0b11000)
    calls = first & 0xFF80 == 0x4780 or first >> 8 == 0xDF
    return _Step(end, stores or calls or first & 0xFFEF == 0xB662 or first in (0xBF20, 0xBF30), (end,))
