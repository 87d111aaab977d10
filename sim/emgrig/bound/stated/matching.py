"""Which loop statement a loop in the machine code came from.

Compilers rotate, unroll, peel, inline and merge loops. Where a loop of the machine code may go round for
more than one statement, all of them are named, and their bounds multiply.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from emgrig.bound.flow.graphs import CONDITIONS, Graph
from emgrig.bound.flow.nesting import Loop, all_loops
from emgrig.bound.machine.state import SP
from emgrig.bound.stated.places import Position, positions_of
from emgrig.bound.stated.sources import SourceFile, SourceLoop, read_source
from emgrig.image.firmware import Firmware


class Statement(NamedTuple):
    """A loop statement in one inlined copy of its function. The line is its first."""

    position: Position
    loop: SourceLoop


@dataclass(frozen=True)
class Match:
    statements: tuple[Statement, ...]
    """Its own first."""
    starts_with_body: bool
    """Each time that the header runs, so does the body. Else the header may run once more, to test."""


class Matcher:
    def __init__(self, firmware: Firmware) -> None:
        self.positions = cache(lambda address: positions_of(firmware, address))
        self.source = cache(read_source)
        self.around = cache(self._around)

    def match(self, graph: Graph, loop: Loop) -> Match | None:
        own = self._own(graph, loop)
        if own is None:
            return None
        inner = {self._own(graph, each) for each in all_loops(loop.order)}
        outer = {self._own(graph, each) for each in all_loops(graph.order) if each.members > loop.members}
        direct = [graph.blocks[part] for part in loop.order if isinstance(part, int)]
        chains = [
            self.around(op.address)
            for block in direct
            for op in block.instructions
            if self._has_line(op.address)
        ]
        chain = next(
            chain for address in self._controls(graph, loop) if own in (chain := self.around(address))
        )
        others = []
        # An outer statement with no loop of its own may be the one that this loop goes round for.
        for statement in reversed(chain[: chain.index(own)]):
            if statement in outer:
                break
            if statement.loop.is_endless or any(statement in each and own not in each for each in chains):
                others.append(statement)
        # An inner one may share its header.
        for address in self.deciders(graph, loop):
            chain = self.around(address)
            if own in chain:
                others += [each for each in chain[chain.index(own) + 1 :] if each not in inner]
        if self._has_goto(own):
            return None
        return Match((own, *dict.fromkeys(others)), self._starts_with_body(graph, loop, own))

    def deciders(self, graph: Graph, loop: Loop) -> list[int]:
        """The last branch with a choice on each way back to the header, and the jump that follows it."""
        found, waiting, seen = [], list(loop.latches), set(loop.latches)
        while waiting:
            block = waiting.pop()
            last = graph.blocks[block].last
            if len(graph.successors[block]) > 1:
                found.append(last.address)
            elif len(loop.latches) > 1 or block not in loop.latches or not self._is_plain_latch(graph, loop):
                before = [each for each in loop.members - seen if block in graph.successors[each]]
                seen.update(before)
                waiting += before if block != loop.header else []
        return found

    def _is_plain_latch(self, graph: Graph, loop: Loop) -> bool:
        """The only way back runs the step of the statement that the header tests."""
        header, latch = graph.blocks[loop.header], graph.blocks[loop.latches[0]]
        tested = self.around(header.last.address)[-1:]
        if loop.header not in loop.exiting or not tested:
            return False
        lines = tested[0].loop.control_lines
        is_own = (self.around(op.address)[-1:] == tested for op in latch.instructions)
        return self.positions(header.last.address)[-1].line in lines and any(is_own)

    def _controls(self, graph: Graph, loop: Loop) -> list[int]:
        blocks = {*loop.exiting, *loop.latches}
        lasts = (graph.blocks[block].last for block in sorted(blocks))
        return [
            op.address
            for op in lasts
            if (op.name in CONDITIONS or op.name == "B") and self._has_line(op.address)
        ]

    def _has_line(self, address: int) -> bool:
        return self.positions(address)[-1].line > 0

    def _own(self, graph: Graph, loop: Loop) -> Statement | None:
        """The innermost statement that holds every branch that leaves the loop or closes it."""
        controls = self._controls(graph, loop)
        # A jump that the compiler made up may bear any line.
        choices = [address for address in controls if self._is_conditional(graph, loop, address)]
        chains = [self.around(address) for address in choices or controls]
        shared = [each for each in (chains[0] if chains else ()) if all(each in chain for chain in chains)]
        if not shared:
            return None
        # If they all lie in a function that was inlined into that statement, the loop is that function's.
        own = shared[-1]
        deeper = [self._inlined_into(own, address) for address in choices or controls]
        is_of_callee = all(deeper) and len(set(deeper)) == 1
        return None if is_of_callee and not self._runs_own_code(graph, loop, own) else own

    def _is_conditional(self, graph: Graph, loop: Loop, address: int) -> bool:
        lasts = (graph.blocks[block].last for block in (*loop.exiting, *loop.latches))
        return any(op.address == address and op.name in CONDITIONS for op in lasts)

    def _inlined_into(self, statement: Statement, address: int) -> int:
        instances = [position.instance for position in self.positions(address)]
        return [*instances, 0][instances.index(statement.position.instance) + 1]

    def _runs_own_code(self, graph: Graph, loop: Loop, own: Statement) -> bool:
        addresses = (op.address for block in loop.members for op in graph.blocks[block].instructions)
        return any(
            own in self.around(address) and not self._inlined_into(own, address) for address in addresses
        )

    def _has_goto(self, own: Statement) -> bool:
        source = self.source(own.position.file)
        return source is not None and any(map(own.loop.holds, source.goto_lines))

    def _around(self, address: int) -> list[Statement]:
        """Outermost first, through the inlined calls."""
        statements = []
        for position in self.positions(address):
            source = self.source(position.file) or SourceFile()
            for loop in source.around(position.line):
                statements.append(Statement(position._replace(line=loop.first_line), loop))
        return statements

    def _starts_with_body(self, graph: Graph, loop: Loop, own: Statement) -> bool:
        """A compiler moves no call and no access of the body ahead of the test that guards it."""
        if len(loop.entries) > 1:
            return False
        for op in graph.blocks[loop.header].instructions:
            accesses = op.name[:2] in ("LD", "ST") and op.name != "LDR_LITERAL" and op.n != SP
            lines = [
                each.line for each in self.positions(op.address) if each.instance == own.position.instance
            ]
            is_body = bool(lines) and own.loop.holds(lines[0]) and lines[0] not in own.loop.control_lines
            stores = accesses and op.name[:2] == "ST" and bool(lines) and own.loop.holds(lines[0])
            if (is_body and (accesses or op.name in ("BL", "BLX"))) or (stores and own.loop.tests_purely):
                return True
        return False
