"""One state for two, where paths meet."""

from emgrig.bound.machine.cells import DOUBTED, PLAIN, Cell, Cells
from emgrig.bound.machine.state import NO_LINE, SLACK, SP, State
from emgrig.bound.values.conditions import Flags
from emgrig.bound.values.facts import Facts, assume, joined_facts, range_of
from emgrig.bound.values.ranges import either
from emgrig.bound.values.sums import (
    STACK,
    Sum,
    Value,
    add,
    is_from_stack,
    one_of,
    shared_part,
    subtract,
    within,
)

_MOST_CHOICES = 32


def join(a: State, b: State, miss_cycles: int) -> State:
    """Uses up both."""
    if a.cycles < b.cycles:
        a, b = b, a
    values = _Joiner(a.facts, b.facts)
    if a.registers[SP] != b.registers[SP]:
        lowest = min(a.stack_offset, b.stack_offset)
        for state in a, b:
            state.drop_dead_stack()
            state.registers[SLACK] = add(state.registers[SLACK], state.stack_offset - lowest)
            state.registers[SP] = add(STACK, lowest)
    a.registers = [x if x == y else values.join(x, y) for x, y in zip(a.registers, b.registers, strict=True)]
    for own, theirs in zip(a.memories, b.memories, strict=True):
        a.has_leaked |= _join_cells(own, theirs, values)
    if a.flags != b.flags:
        a.flags = Flags()
    a.facts = values.facts
    if a.recent is not b.recent:
        a.recent = tuple([each for each in a.recent if each in b.recent])
    a.has_leaked |= b.has_leaked
    a.exposed_from = min(a.exposed_from, b.exposed_from)
    masked = a.masked_cycles, b.masked_cycles
    debts = _join_caches(a, b, miss_cycles) if a.lines != b.lines else (0, 0)
    if max(masked) >= 0:
        a.masked_since = a.cycles - max(
            own + debt for own, debt in zip(masked, debts, strict=True) if own >= 0
        )
    return a


def _join_cells(own: Cells, theirs: Cells, values: "_Joiner") -> bool:
    """Returns whether an address in the stack was forgotten."""
    lost, leaks = [], False
    for address, x, y in list(own.differences(theirs)):
        if x and y and x.size == y.size and (x.kind == y.kind or PLAIN not in (x.kind, y.kind)):
            value = x.value if x.value == y.value else values.join(x.value, y.value)
            own.put(address, Cell(value, x.size, x.kind if x.kind == y.kind else DOUBTED))
            continue
        leaks |= any(is_from_stack(cell.value) for cell in (x, y) if cell)
        if x:
            lost.append(address)
    own.remove(lost)
    return leaks


def _join_caches(slower: State, faster: State, miss_cycles: int) -> tuple[int, int]:
    """The faster path's lead pays for lines that only the slower has read. Returns what each was charged.

    A line that only the faster has read is dropped, so that the slower path is never made slower.
    """
    affordable = paid = (slower.cycles - faster.cycles) // miss_cycles
    lines = slower.lines
    for place, (own, theirs) in enumerate(zip(lines, faster.lines, strict=True)):
        if own != theirs and own != NO_LINE:
            if affordable:
                affordable -= 1
            else:
                lines[place] = NO_LINE
    return 0, (paid - affordable) * miss_cycles


class _Joiner:
    def __init__(self, a: Facts, b: Facts) -> None:
        self._a, self._b = a, b
        self.facts = joined_facts(a, b)
        self._moves: dict[Value, Value] = {}
        """By the difference between the paths: what to add to the second path's value, to get the joined."""

    def join(self, x: Value, y: Value) -> Value:
        """Values that differ between the paths by the same amount stay related."""
        range = either(range_of(x, self._a), range_of(y, self._b))
        gap = subtract(x, y)
        if (choices := _choices(x, y)) is not None and gap not in self._moves:
            joined = one_of(choices, range)
        elif gap in self._moves:
            joined = add(y, self._moves[gap])
        else:
            base = shared_part(x, y)
            if base:
                x, rest = subtract(x, base), subtract(y, base)
                own = either(range_of(x, self._a), range_of(rest, self._b))
            else:
                own, rest = range, y
            joined = add(base, within(own, is_from_stack(x) or is_from_stack(rest)))
        if isinstance(gap, int) and gap not in self._moves:
            self._moves[gap] = subtract(joined, y)
            self._moves[subtract(0, gap)] = subtract(y, joined)
        if isinstance(joined, Sum) and (len(joined.terms) > 1 or joined.offset or joined.terms[0][1] != 1):
            assume(joined, range, self.facts)
        return joined


def _choices(x: Value, y: Value) -> frozenset[int] | None:
    words: frozenset[int] = frozenset()
    for value in x, y:
        if isinstance(value, int):
            words |= {value}
        elif len(value.terms) == 1 and value.terms[0][1] == 1 and (own := value.terms[0][0].choices):
            words |= {(word + value.offset) & 0xFFFF_FFFF for word in own} if value.offset else own
        else:
            return None
    return words if len(words) <= _MOST_CHOICES else None
