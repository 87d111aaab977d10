"""A state that stands for the start of every further pass of a loop."""

from collections.abc import Iterator

from emgrig.bound.machine.cells import DOUBTED, PLAIN, Cell
from emgrig.bound.machine.state import State
from emgrig.bound.values.conditions import Flags
from emgrig.bound.values.facts import range_of, settled
from emgrig.bound.values.ranges import ANY, Range, between, either
from emgrig.bound.values.sums import Sum, Value, add, is_from_stack, scale, shared_part, subtract, unknown

_REGISTERS = -1
Location = tuple[int, int]
"""_REGISTERS or the index of a memory, and a number or an address there."""


class Invariant:
    """Each word stays as it is, grows by a step with each pass, or keeps to a range."""

    def __init__(self, previous: State, current: State, passes: Sum) -> None:
        self.state = state = current.copy()
        state.flags = Flags()
        self._first = current
        self._steps: dict[Location, int] = {}
        self._loose: dict[Location, tuple[Value, Sum]] = {}
        """A fixed part, and an unknown that is added to it."""
        for location in list(_differences(previous, current)):
            old, new = _get(previous, location), _get(current, location)
            if old is None or new is None or old.size != new.size or old.value == new.value:
                continue
            if isinstance(step := subtract(new.value, old.value), int):
                self._steps[location] = step
                _put(state, location, new._replace(value=add(new.value, scale(passes, step))))
            else:
                base = shared_part(old.value, new.value)
                before = range_of(subtract(old.value, base), previous.facts)
                after = range_of(subtract(new.value, base), current.facts)
                self._loosen(location, new, base, before if before.covers(after) else ANY, old.value)

    def admit(self, back: State) -> bool:
        """Whether the state after a pass is one that it stands for. If not, it widens itself."""
        state = self.state
        holds = state.has_leaked >= back.has_leaked and state.exposed_from <= back.exposed_from
        state.has_leaked |= back.has_leaked
        state.exposed_from = min(state.exposed_from, back.exposed_from)
        for location in {*_differences(state, back), *self._steps}:
            own, cell = _get(state, location), _get(back, location)
            if own is None:
                if cell and is_from_stack(cell.value) and cell.kind == PLAIN and not state.has_leaked:
                    holds, state.has_leaked = False, True
            elif cell is None or cell.size != own.size or (cell.kind == PLAIN) != (own.kind == PLAIN):
                holds = False
                state.has_leaked |= any(is_from_stack(each.value) for each in (own, cell) if each)
                state.memories[location[0]].remove([location[1]])
                self._steps.pop(location, None)
            else:
                holds &= self._admit_cell(location, own, cell, back)
        return holds

    def _admit_cell(self, location: Location, own: Cell, cell: Cell, back: State) -> bool:
        if cell.kind == DOUBTED and own.kind != DOUBTED:
            _put(self.state, location, own._replace(kind=DOUBTED))
            return False
        first = _get(self._first, location)
        assert first
        if location in self._loose:
            base, free = self._loose[location]
            rest, part = subtract(cell.value, base), free.terms[0][0]
            if part.range.covers(range_of(rest, back.facts)) and part.from_stack >= is_from_stack(rest):
                return True
            base = shared_part(base, cell.value)
            was_flag = part.range.high <= 1 and _FLAG.covers(range_of(cell.value, back.facts)) and not base
            self._loosen(location, first, base, _FLAG if was_flag else ANY, cell.value, own.value)
            return False
        if settled(subtract(cell.value, own.value), back.facts) == self._steps.get(location, 0):
            return True
        self._steps.pop(location, None)
        base = shared_part(first.value, cell.value)
        ranges = (
            range_of(subtract(first.value, base), self.state.facts),
            range_of(subtract(cell.value, base), back.facts),
        )
        self._loosen(location, first, base, either(*ranges), cell.value)
        return False

    def _loosen(self, location: Location, first: Cell, base: Value, range: Range, *others: Value) -> None:
        range = either(range, range_of(subtract(first.value, base), self.state.facts))
        free = unknown(range, any(is_from_stack(subtract(value, base)) for value in (first.value, *others)))
        self._loose[location] = base, free
        own = _get(self.state, location)
        assert own
        _put(self.state, location, own._replace(value=add(base, free)))


_FLAG = between(0, 1)


def _differences(a: State, b: State) -> Iterator[Location]:
    for number, (x, y) in enumerate(zip(a.registers, b.registers, strict=True)):
        if x != y:
            yield _REGISTERS, number
    for index, (own, theirs) in enumerate(zip(a.memories, b.memories, strict=True)):
        yield from ((index, address) for address, _, _ in own.differences(theirs))


def _get(state: State, location: Location) -> Cell | None:
    index, place = location
    return Cell(state.registers[place], 4) if index == _REGISTERS else state.memories[index].get(place)


def _put(state: State, location: Location, cell: Cell) -> None:
    index, place = location
    if index == _REGISTERS:
        state.registers[place] = cell.value
    else:
        state.memories[index].put(place, cell)
