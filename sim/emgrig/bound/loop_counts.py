"""Counting, in a run, how often each loop with a stated bound goes round."""

from collections import defaultdict
from typing import NamedTuple

from emgrig.bound.analysis import Analysis
from emgrig.bound.flow.nesting import all_loops
from emgrig.bound.stated.statements import LoopStatement


class StatedLoop(NamedTuple):
    header: int
    exits: frozenset[int]
    statement: LoopStatement


def stated_loops(analysis: Analysis) -> list[StatedLoop]:
    """In every function, with the switches that the analysis has followed."""
    loops = {}
    analysis.survey  # noqa: B018  # It finds the targets of switches.
    for function in analysis.firmware.functions:
        graph = analysis.explorer.graphs.of(function.address)
        for loop in all_loops(graph.order):
            statement = analysis.stated.of_loop(graph, loop)
            if statement.is_users and statement.returns_to_header is not None:
                exits = {target for block in loop.exiting for target in graph.successors[block]}
                loops[loop.header] = StatedLoop(loop.header, frozenset(exits - loop.members), statement)
    return list(loops.values())


class LoopCounter:
    """Visits to one loop may overlap, by recursion or in two handlers. The stack pointer tells them apart."""

    def __init__(self, loops: list[StatedLoop]) -> None:
        self.most_returns = dict.fromkeys((loop.header for loop in loops), 0)
        """To each header, on one visit."""
        self._left_at: dict[int, list[int]] = defaultdict(list)
        for loop in loops:
            for address in loop.exits:
                self._left_at[address].append(loop.header)
        self.landmarks = frozenset((*self.most_returns, *self._left_at))
        self._returns: dict[tuple[int, int], int] = {}

    def arrive(self, address: int, stack_pointer: int) -> None:
        for header in self._left_at.get(address, ()):
            self._returns.pop((header, stack_pointer), None)
        if address in self.most_returns:
            self._returns[address, stack_pointer] = returns = (
                self._returns.get((address, stack_pointer), -1) + 1
            )
            if returns > self.most_returns[address]:
                self.most_returns[address] = returns

    def restart(self) -> None:
        self._returns.clear()
