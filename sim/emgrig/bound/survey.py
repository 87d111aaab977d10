"""What the whole image does that bears on each part: its settings, its handlers, and who pre-empts whom."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from emgrig.bound.exploration import Exploration, Explorer
from emgrig.bound.machine import registers
from emgrig.bound.machine.context import ALL_RAM
from emgrig.bound.machine.findings import Obstacle, RegisterWrite, Span
from emgrig.bound.machine.hardware import Hardware
from emgrig.bound.settings import field_values, slowed_by
from emgrig.bound.stated.annotations import Annotations
from emgrig.checks.names import suggestion
from emgrig.chip.bus_stalls import BusSettings
from emgrig.core.timing import Timing
from emgrig.errors import InputError
from emgrig.image.vectors import standard_handler_name

RESET, HARDFAULT, LAST_EXCEPTION = 1, 3, 44
ANY_PRIORITY = frozenset(range(4))
_FIXED_PRIORITIES = {registers.NMI: -2, HARDFAULT: -1}
_RESERVED = (*range(4, 11), 12, 13)
_ALL_SHARED = frozenset({ALL_RAM})


class Survey:
    """Follows the code from reset, then each handler that it may enable, until nothing new turns up."""

    def __init__(self, explorer: Explorer, annotations: Annotations, timing: Timing) -> None:
        self._explorer, self._annotations = explorer, annotations
        self._firmware = firmware = explorer.program.firmware
        self.hardware = Hardware(timing, annotations.wait_states or 0, stack_address=firmware.vector(0) - 4)
        # As at 48 MHz. It only spares most images a second pass.
        wait_states = 2 if annotations.wait_states is None else annotations.wait_states
        self._first_guess = replace(self.hardware, wait_states=wait_states, bus=BusSettings(backup_ratio=16))
        self.priorities: dict[int, frozenset[int]] = {}
        """Of each exception that may be enabled."""
        self.writes: set[RegisterWrite] = set()
        self._stated = {self.exception_of(name): facts for name, facts in annotations.handlers.items()}
        variables = (firmware.debug.variable(name) for name in annotations.shared)
        self._outside = {(each.address, each.address + each.size) for each in variables}
        self._handlers: dict[int, Exploration] = {}
        self._shared_with_threads = _ALL_SHARED
        self._settle()
        if not self.is_complete and (shared := self.shared_with(self.priorities)) != _ALL_SHARED:
            # It may have been a variable that no handler touches, such as a pointer to a function.
            self.priorities, self._shared_with_threads = {}, shared
            self._settle()

    @property
    def is_complete(self) -> bool:
        """Whether all the code that can run outside handlers has been seen."""
        return not any(map(self.gaps_in, self.threads.values()))

    @property
    def knows_wait_states(self) -> bool:
        program, low = self._explorer.program, registers.NVM_COMMAND
        is_seen = self.is_complete and all(each.findings.is_complete for each in self._handlers.values())
        return is_seen or self._annotations.wait_states is not None or not program.mentions(low, low + 8)

    @cached_property
    def vectors(self) -> dict[int, int]:
        """The entry of each exception's handler."""
        program, firmware = self._explorer.program, self._firmware
        words = {
            each: firmware.vector(each) for each in range(2, LAST_EXCEPTION + 1) if each not in _RESERVED
        }
        is_code = program.is_entry if firmware.functions else program.is_code
        return {exception: word - 1 for exception, word in words.items() if word & 1 and is_code(word - 1)}

    @cached_property
    def own_handlers(self) -> list[int]:
        """The exceptions whose handlers serve no other."""
        entries = [*self.vectors.values(), self._firmware.vector(RESET) - 1]
        return [exception for exception, entry in self.vectors.items() if entries.count(entry) == 1]

    def exception_of(self, name: str) -> int:
        names = {
            each: exception
            for exception in self.vectors
            for each in (standard_handler_name(exception), self._firmware.handler_name(exception))
        }
        if name not in names:
            own = [self._firmware.handler_name(exception) for exception in self.own_handlers]
            raise InputError(
                f"{self._firmware.name} has no handler {name!r}. {suggestion(name, own)}".rstrip()
            )
        return names[name]

    def gaps_in(self, thread: Exploration) -> list[tuple[Obstacle, int]]:
        """Once the threads are named, the change to their stacks hides nothing."""
        known = ("stack-switch",) if self._annotations.threads else ()
        return [gap for gap in thread.findings.gaps if gap[0] not in known]

    def priorities_of(self, exception: int) -> frozenset[int]:
        if exception in _FIXED_PRIORITIES:
            return frozenset({_FIXED_PRIORITIES[exception]})
        if (facts := self._stated.get(exception)) and facts.priority is not None:
            return frozenset({facts.priority})
        return self.priorities.get(exception, ANY_PRIORITY)

    def preempting(self, exception: int) -> list[int]:
        least_urgent = max(self.priorities_of(exception))
        others = (other for other in self.priorities if other != exception)
        return [other for other in others if min(self.priorities_of(other)) < least_urgent]

    def shared_with(self, exceptions: Iterable[int]) -> frozenset[Span]:
        """The RAM that those handlers, the DMA or the outside may change at any moment."""
        spans = set(self._outside)
        for exception in exceptions:
            handler = self._handlers.get(exception)
            spans |= handler.findings.writes if handler and handler.findings.is_complete else {ALL_RAM}
        if ALL_RAM in spans or 1 in field_values(self.writes, registers.DMAC, 1, 1):
            return _ALL_SHARED
        return _merged(spans)

    def handler(self, exception: int) -> Exploration:
        """A pre-emption may empty the cache at any instruction."""
        others = self.preempting(exception)
        hardware = self.interrupted if others else self.hardware
        entry = self._firmware.vector(exception) & ~1
        return self._explorer.explore(entry, "handler", hardware, self.shared_with(others))

    def interrupters_of(self, entry: int) -> list[int]:
        """The handlers that may come while that function runs."""
        if not self.is_complete or any(entry in each.findings.entered for each in self.threads.values()):
            return list(self.priorities)
        callers = (each for each, found in self._handlers.items() if found.may_call(entry))
        return list({other for caller in callers for other in self.preempting(caller)})

    @property
    def interrupted(self) -> Hardware:
        return replace(self.hardware, is_interrupted=self.hardware.miss_cycles > 0)

    def _settle(self) -> None:
        while True:
            before = self.hardware, dict(self.priorities), len(self.writes), self._shared_with_threads
            self.threads = self._follow_threads(self._first_guess)
            for thread in self.threads.values():
                self._learn(thread)
            if not self.is_complete:
                self.priorities |= dict.fromkeys(self.own_handlers, ANY_PRIORITY)
                self.priorities.pop(HARDFAULT, None)
            self.priorities = {each: self.priorities_of(each) for each in (*self.priorities, *self._stated)}
            self._handlers = {}
            for exception in sorted(self.priorities, key=lambda each: max(self.priorities[each])):
                self._handlers[exception] = self.handler(exception)
            for handler in self._handlers.values():
                self._learn(handler, knows_priorities=False)
            shared = self._shared_with_threads | self.shared_with(self.priorities)
            self._shared_with_threads = _ALL_SHARED if ALL_RAM in shared else _merged(shared)
            if before == (self.hardware, self.priorities, len(self.writes), self._shared_with_threads):
                return

    @cached_property
    def timed_threads(self) -> list[Exploration]:
        """For their masked stretches, which are all that the flash and the buses change."""
        guess, found = self._first_guess, self.hardware
        is_close = found == replace(guess, bus=found.bus) and found.bus.backup_ratio <= guess.bus.backup_ratio
        is_close &= replace(found.bus, backup_ratio=guess.bus.backup_ratio) == guess.bus
        masks = any(each.findings.longest_masked[0] >= 0 for each in self.threads.values())
        return list((self._follow_threads(found) if masks and not is_close else self.threads).values())

    def _follow_threads(self, hardware: Hardware) -> dict[str, Exploration]:
        """By name; the code from reset has the empty one. Threads share all RAM with each other."""
        firmware, names = self._firmware, self._annotations.threads
        explore, shared = self._explorer.explore, _ALL_SHARED if names else self._shared_with_threads
        threads = {"": explore(firmware.vector(RESET) & ~1, "reset", hardware, shared)}
        for name in names:
            threads[name] = explore(firmware.symbol(name).address, "thread", hardware, shared)
        return threads

    def _learn(self, found: Exploration, knows_priorities: bool = True) -> None:
        self.writes |= found.findings.register_writes
        self.hardware = slowed_by(self.hardware, self.writes, self._annotations.wait_states is not None)
        for exception, priority in found.findings.priorities:
            if knows_priorities or priority in self._priorities_written(exception):
                self.priorities[exception] = self.priorities.get(exception, frozenset()) | {priority}
        if field_values(self.writes, registers.NMI_CONTROL, 0, 3) - {0}:
            self.priorities[registers.NMI] = self.priorities_of(registers.NMI)

    def _priorities_written(self, exception: int) -> set[int]:
        """A handler that enables another knows nothing of the NVIC's state."""
        word, first = next(each for each in registers.PRIORITY_WORDS.items() if 0 <= exception - each[1] < 4)
        return {0} | field_values(self.writes, word + exception - first, 6, 2)


def _merged(spans: Iterable[Span]) -> frozenset[Span]:
    merged: list[Span] = []
    for low, end in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((low, end))
    return frozenset(merged)
