"""All that is known at one point of the code, over some of the paths that lead there."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Union

from emgrig.bound.machine.cells import Cells
from emgrig.bound.values.conditions import Flags
from emgrig.bound.values.facts import Facts
from emgrig.bound.values.ranges import between, signed
from emgrig.bound.values.sums import STACK, Sum, Unknown, Value, add, substitute, unknown

SP, LR, PC, PRIMASK = 13, 14, 15, 16
SLACK = 17
"""After an alloca of unknown size, SP holds the lowest that it can be, and this how much higher it is."""
NO_LINE = -1
FOREVER = 1 << 80
"""The passes of a loop that has no bound. Any figure this large is none."""
NOT_EXPOSED = 1 << 32

_MOST_FACTS, _MOST_RECENT = 96, 4


class Trail(NamedTuple):
    """The slowest of the paths, from its end backwards."""

    before: "Trail | None"
    part: Union[tuple[int, int], "Trail", None]
    """The addresses of a stretch of code, or a trail of its own."""
    amount: int
    """The stretch's cycles, or how often that trail is walked."""


class State:
    __slots__ = (
        "cycles",
        "exposed_from",
        "facts",
        "flags",
        "has_leaked",
        "lines",
        "masked_since",
        "memories",
        "recent",
        "registers",
        "trail",
    )

    def __init__(self, cache_lines: int, stack_offset: int = 0) -> None:
        self.registers: list[Value] = [unknown() for _ in range(SP)]
        self.registers += [add(STACK, stack_offset), unknown(), 0, unknown(between(0, 1)), 0]
        self.flags = Flags()
        self.facts: Facts = {}
        self.recent: tuple[tuple[object, Value], ...] = ()
        """The last results that were no sum, each after its operation: compilers compute some twice."""
        self.memories = (Cells(), Cells(), Cells())
        """The stack by offset from STACK, the rest of the RAM, and the NVIC's registers."""
        self.has_leaked = False
        """An address in the stack may lie in memory whose contents are not known."""
        self.exposed_from = NOT_EXPOSED
        """A handler or the DMA may have been given an address in the stack from this offset up."""
        self.lines = [NO_LINE] * cache_lines
        """What each place of the cache holds, or `cycles` has already paid for."""
        self.cycles = 0
        self.masked_since: int | None = None
        self.trail: Trail | None = None

    def copy(self) -> "State":
        twin = State.__new__(State)
        stack, ram, system = self.memories
        twin.registers, twin.flags, twin.facts = self.registers.copy(), self.flags, self.facts.copy()
        twin.memories = (stack.copy(), ram.copy(), system.copy())
        twin.has_leaked, twin.exposed_from, twin.lines = self.has_leaked, self.exposed_from, self.lines.copy()
        twin.cycles, twin.masked_since, twin.trail = self.cycles, self.masked_since, self.trail
        twin.recent = self.recent
        return twin

    def result_of(self, operation: object, compute: Callable[[], Value]) -> Value:
        for earlier, result in self.recent:
            if earlier == operation:
                return result
        result = compute()
        if not isinstance(result, int):
            self.recent = ((operation, result), *self.recent[: _MOST_RECENT - 1])
        return result

    @property
    def stack_offset(self) -> int:
        pointer = self.registers[SP]
        assert isinstance(pointer, Sum)
        return signed(pointer.offset)

    @property
    def masked_cycles(self) -> int:
        """-1 while interrupts are not masked."""
        return -1 if self.masked_since is None else self.cycles - self.masked_since

    def postpone(self, cycles: int) -> None:
        """Moves it in time, with the start of its masked stretch."""
        self.cycles += cycles
        if self.masked_since is not None:
            self.masked_since += cycles

    def drop_dead_stack(self) -> None:
        stack, offset = self.memories[0], self.stack_offset
        stack.remove([address for address, _ in stack.overlapping(-NOT_EXPOSED, offset)])
        if self.exposed_from < offset:
            self.exposed_from = offset

    def forget_cache(self) -> None:
        self.lines = [NO_LINE] * len(self.lines)

    def settle(self, old: Unknown, word: int) -> None:
        """Puts a word in the place of an unknown."""
        self.registers = [substitute(value, old, word) for value in self.registers]
        for cells in self.memories:
            for address, cell in list(cells.items()):
                if (value := substitute(cell.value, old, word)) is not cell.value:
                    cells.put(address, cell._replace(value=value))

    def drop_idle_facts(self) -> None:
        if len(self.facts) > _MOST_FACTS:
            used = {each for value in self._values() if isinstance(value, Sum) for each, _ in value.terms}
            live = [
                (key, range)
                for key, range in self.facts.items()
                if (key in used if isinstance(key, Unknown) else all(each in used for each, _ in key))
            ]
            self.facts = dict(live[: _MOST_FACTS // 3] + live[-_MOST_FACTS // 3 :])

    def _values(self) -> Iterator[Value]:
        yield from self.registers
        for cells in self.memories:
            yield from (cell.value for _, cell in cells.items())
