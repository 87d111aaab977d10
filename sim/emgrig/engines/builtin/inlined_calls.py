"""Where each call of an inlined function starts, and which instructions count towards it.

DWARF only says which instructions came from the function. The compiler mixes them with the caller's, so
coming back to them need not be a new call: only a turn of one of the caller's loops makes one.
"""

import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from emgrig.engines.builtin.flow import Loop, Piece, loops_in, pieces_of, spread
from emgrig.image.debug import Inlined
from emgrig.image.firmware import Firmware, Symbol


@dataclass(frozen=True)
class InlinedCall:
    name: str
    starts: tuple[int, ...]
    """Reaching one of these from outside starts a new call."""
    ranges: tuple[tuple[int, int], ...]
    children: tuple["InlinedCall", ...]


def inlined_calls(firmware: Firmware, function: Symbol, calls: Sequence[Inlined]) -> tuple[InlinedCall, ...]:
    if not calls:
        return ()
    pieces = pieces_of(firmware, function, set(_edges(calls)))
    return tuple(_within(pieces, list(loops_in(pieces)), calls))


def _edges(calls: Iterable[Inlined]) -> Iterator[int]:
    for call in calls:
        yield from (address for span in call.ranges for address in span)
        yield from _edges(call.children)


def _within(pieces: list[Piece], loops: list[Loop], calls: Iterable[Inlined]) -> Iterator[InlinedCall]:
    addresses = [piece.start for piece in pieces]
    for call in calls:
        if call.is_rest:
            yield from _within(pieces, loops, call.children)
            continue
        own = {
            piece
            for start, end in call.ranges
            for piece in pieces[bisect.bisect_left(addresses, start) : bisect.bisect_left(addresses, end)]
        }
        around = [loop for loop in loops if not own.isdisjoint(loop.pieces) and _is_callers(loop, own)]
        own -= _moved_out(own, around)
        ordered = sorted(own, key=lambda piece: piece.start)
        yield InlinedCall(
            call.name,
            tuple(sorted(piece.start for piece in _starts(own, around))),
            tuple((piece.start, piece.end) for piece in ordered),
            tuple(_within(ordered, loops, call.children)),
        )


def _is_callers(loop: Loop, own: set[Piece]) -> bool:
    """Nothing else acts in a loop of the function's own. An endless one needs nothing to decide."""
    others = loop.pieces - own
    return any(piece.surely_acts for piece in others) or (bool(others) and _is_endless(loop))


def _is_endless(loop: Loop) -> bool:
    return all(loop.pieces.issuperset(piece.following) for piece in loop.pieces)


def _moved_out(own: set[Piece], around: list[Loop]) -> set[Piece]:
    """What can run without a call, having been moved out of a loop or a branch. It is the caller's."""
    heads = {head for loop in around for head in loop.heads}
    depths = {piece: sum(piece in loop.pieces for loop in around) for piece in own}
    sure = {piece for piece in own if piece.acts}
    if not sure:
        return {piece for piece in own if depths[piece] < max(depths.values())}

    def may_come_first(piece: Piece) -> bool:
        earlier = spread([piece], lambda p: (each for each in p.preceding if each not in sure))
        return any(each in heads or not each.preceding for each in earlier)

    def may_come_last(piece: Piece) -> bool:
        later = spread([piece], lambda p: (each for each in p.following if each not in sure))
        return any(not each.following or not heads.isdisjoint(each.following) for each in later)

    return {piece for piece in own - sure if may_come_first(piece) and may_come_last(piece)}


def _starts(own: set[Piece], around: list[Loop]) -> set[Piece]:
    """The ways in that no call can come back by: the caller has acted, and has begun another turn."""
    ways_in = {piece for piece in own if not own.issuperset(piece.preceding)}
    if not around:
        return set()
    heads = {head for loop in around for head in loop.heads}
    turns = {head for loop in around if _is_endless(loop) for head in loop.heads}

    def comes_back(passes: Callable[[Piece], bool], avoids: set[Piece]) -> set[Piece]:
        def onward(piece: Piece) -> Iterator[Piece]:
            return (to for to in piece.following if to not in own and to not in avoids and passes(to))

        outside = spread({to for piece in own for to in onward(piece)}, onward)
        return {to for piece in outside for to in piece.following if to not in avoids}

    after_caller = ways_in - comes_back(lambda piece: not piece.surely_acts, turns)
    starts = after_caller - comes_back(lambda piece: True, heads)
    for loop in reversed(around):  # The head of a loop may lie in the middle of the call.
        if starts.isdisjoint(loop.pieces):
            starts.update(sorted(after_caller & loop.pieces, key=lambda piece: piece.start)[:1])
    return starts
