"""The annotations and the pragmas, applied to an image's machine code."""

from math import prod
from typing import NamedTuple

from emgrig.bound.flow.graphs import Graph
from emgrig.bound.flow.library import LOOP_PASSES
from emgrig.bound.flow.nesting import Loop, all_loops
from emgrig.bound.stated.annotations import Annotations
from emgrig.bound.stated.matching import Matcher, Statement
from emgrig.bound.stated.places import function_entries, read_place, short
from emgrig.image.firmware import Firmware


class LoopStatement(NamedTuple):
    """What applies to one loop of the machine code."""

    name: str
    """How to name it under `[bounds.loops]`."""
    passes: int | None = None
    """Of its body, as stated."""
    returns_to_header: int | None = None
    is_users: bool = True
    """Else it is known of the compiler's library."""


class Stated:
    def __init__(self, firmware: Firmware, annotations: Annotations, reads_pragmas: bool = True) -> None:
        self._firmware, self._reads_pragmas = firmware, reads_pragmas
        self._matcher = Matcher(firmware)
        self._loops = [(read_place(firmware, name), name, most) for name, most in annotations.loops.items()]
        self._depths = {
            entry: most
            for name, most in annotations.recursion.items()
            for entry in function_entries(firmware, name)
        }
        self._calls = [
            (
                read_place(firmware, place),
                [entry for name in names for entry in function_entries(firmware, name)],
            )
            for place, names in annotations.calls.items()
        ]
        self._unreachable = {
            entry for name in annotations.unreachable for entry in function_entries(firmware, name)
        }
        self._known: dict[Loop, LoopStatement] = {}
        self.used: set[str] = set()
        """The places under `[bounds.loops]` that some loop has answered to."""
        self.seen: dict[int, tuple[Graph, Loop]] = {}
        """Each loop that was asked about, by its header."""

    def returns_to_header(self, graph: Graph, loop: Loop) -> int | None:
        self.seen[loop.header] = graph, loop
        return self.of_loop(graph, loop).returns_to_header

    def depth(self, entry: int) -> int | None:
        return self._depths.get(entry)

    def targets(self, address: int) -> list[int] | None:
        positions = self._matcher.positions(address)
        found = [
            entries
            for place, entries in self._calls
            if place.address == address or any(map(place.holds, positions))
        ]
        return sorted({entry for entries in found for entry in entries}) if found else None

    def is_unreachable(self, address: int) -> bool:
        return address in self._unreachable

    def of_loop(self, graph: Graph, loop: Loop) -> LoopStatement:
        if loop not in self._known:
            self._known[loop] = self._find(graph, loop)
        return self._known[loop]

    def function_of(self, graph: Graph, loop: Loop) -> str:
        match = self._matcher.match(graph, loop)
        return (match.statements[0].position if match else self._matcher.positions(loop.header)[-1]).function

    def _find(self, graph: Graph, loop: Loop) -> LoopStatement:
        symbol = self._firmware.function_at(loop.header)
        if symbol and (most := LOOP_PASSES.get(symbol.name)):
            return LoopStatement(symbol.name, most, most, is_users=False)
        for place, name, most in self._loops:
            if place.address == loop.header:
                return self._as_written(name, most)
        match = self._matcher.match(graph, loop)
        if match is None:
            return self._without_source(graph, loop)
        bounds = [self._bound_of(statement) for statement in match.statements]
        if None in bounds:
            return LoopStatement(short(match.statements[bounds.index(None)].position))
        own, *others = (bound or 0 for bound in bounds)
        name = short(match.statements[0].position)
        if others:
            return LoopStatement(name, own, (own + 1) * prod(most + 1 for most in others))
        is_body_first = match.starts_with_body or (
            match.statements[0].loop.tests_last and len(loop.entries) == 1
        )
        return LoopStatement(name, own, max(own - is_body_first, 0))

    def _as_written(self, name: str, most: int) -> LoopStatement:
        self.used.add(name)
        return LoopStatement(name, most, most)

    def _bound_of(self, statement: Statement) -> int | None:
        """By line, else by pragma, else by function."""
        position, loop = statement
        source = self._matcher.source(position.file)
        assert source
        lines = {loop.first_line, *loop.control_lines}
        by_line = {
            name: most
            for place, name, most in self._loops
            if place.line in lines and place.is_in_file(position.file)
        }
        by_function = {
            name: most for place, name, most in self._loops if place.is_function(position.function)
        }
        self.used.update(by_line, by_function)
        pragma = [loop.pragma] if self._reads_pragmas and loop.pragma is not None else []
        return max(by_line.values() or pragma or by_function.values(), default=None)

    def _without_source(self, graph: Graph, loop: Loop) -> LoopStatement:
        """Assembly, a macro, a `goto`, or a file that is not here: only what cannot be mistaken counts."""
        positions = self._matcher.positions
        tests = self._matcher.deciders(graph, loop)
        is_simple = len(loop.latches) == len(loop.entries) == 1
        latch = graph.blocks[loop.latches[0]].last.address
        if is_simple and latch not in tests and loop.header in loop.exiting:
            tests = [graph.blocks[loop.header].last.address]
        lines = {positions(address)[-1] for address in tests}
        others = (
            each
            for each in all_loops(graph.order)
            if each.members > loop.members or each.members < loop.members
        )
        taken = {positions(address)[-1] for each in others for address in self._matcher.deciders(graph, each)}
        name = f"0x{loop.header:X}"
        if is_simple and len(lines) == 1 and not lines & taken and (position := min(lines)).line:
            name = short(position)
            for place, written, most in self._loops:
                if place.line and place.holds(position):
                    return self._as_written(written, most)
        functions = {positions(address)[-1].function for address in (*tests, latch)}
        for place, written, most in self._loops if is_simple else ():
            if all(map(place.is_function, functions)):
                return self._as_written(written, most)
        return LoopStatement(name)
