"""Telling the core's profiler about functions, and reading its tables back."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from emgrig.core._native import Core
from emgrig.engines.builtin.inlined_calls import InlinedCall, inlined_calls
from emgrig.image.debug import Inlined
from emgrig.image.firmware import Firmware, Symbol
from emgrig.image.names import ByName
from emgrig.run.profile import CallPath, Coverage, Distribution, FunctionStats, Profile
from emgrig.run.stack_log import StackLog

Rows = list[tuple[int, ...]]

UNKNOWN = "(no symbol)"
_INCLUSIVE, _OWN, _CORE = range(3)
_NOWHERE = 1  # Odd, so no instruction is there.


class Scopes:
    """Functions, and with `inlined` the places where they were inlined. Equal names are counted together."""

    def __init__(self, firmware: Firmware, inlined: bool) -> None:
        self._names = {UNKNOWN: 0}
        self._scopes: list[tuple[int, int, int, tuple[int, ...]]] = [(0, 0, 0, ())]
        self._ranges: list[tuple[int, int, int]] = []
        self._inlined_names: set[str] = set()
        calls_in = _inlined_by_function(firmware) if inlined else {}
        for function in firmware.functions:
            span = (function.address, function.address + function.size)
            scope = self._add(function.source_name, len(self._scopes), (function.address,), [span])
            self._add_inlined(calls_in.get(function, ()), scope)

    def _add(self, name: str, parent: int, starts: tuple[int, ...], ranges: Iterable[tuple[int, int]]) -> int:
        scope, entry = len(self._scopes), starts[0] if starts else _NOWHERE
        self._scopes.append((parent, entry, self._names.setdefault(name, len(self._names)), starts[1:]))
        self._ranges += [(start, end, scope) for start, end in ranges]
        return scope

    def _add_inlined(self, calls: Iterable[InlinedCall], parent: int) -> None:
        for call in calls:
            self._inlined_names.add(call.name)
            self._add_inlined(call.children, self._add(call.name, parent, call.starts, call.ranges))

    def start(self, core: Core) -> None:
        core.start_profile(self._scopes, self._ranges)

    def read(self, core: Core) -> Profile | None:
        tables = core.profile()
        if tables is None:
            return None
        bins, slowest, nodes, shares, coverage = tables
        names = list(self._names)
        chains: list[tuple[str, ...]] = []
        for index, (parent, scope, *_) in enumerate(nodes):
            chains.append(() if parent == index else (*chains[parent], names[self._scopes[scope][2]]))
        worst: dict[int, Rows] = defaultdict(list)
        for exception, node, cycles, stalls in shares:
            worst[exception].append((node, exception, cycles, stalls))
        columns = np.array(coverage, np.uint64).reshape(-1, 3).T
        return Profile(
            functions=self._functions(bins, slowest),
            paths=_paths(chains, [(index, *node[2:]) for index, node in enumerate(nodes)]),
            worst_paths={exception: _paths(chains, rows) for exception, rows in worst.items()},
            coverage=Coverage(columns[0].astype(np.uint32), columns[1], columns[2]),
            stacks=StackLog(*core.stacks.tables()).uses(),
        )

    def _functions(self, bins: Rows, slowest: Rows) -> dict[str, FunctionStats]:
        series: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        for name, figure, cycles, count in sorted(bins):
            series[name, figure].append((cycles, count))

        def distribution(name: int, figure: int) -> Distribution:
            return Distribution(*np.array(series[name, figure], np.int64).T)

        names = list(self._names)
        stats = {
            names[name]: FunctionStats(
                names[name],
                distribution(name, _INCLUSIVE),
                own=distribution(name, _OWN),
                core=distribution(name, _CORE),
                worst_stall_cycles=stalls,
                worst_end_ps=end_ps,
                inlined=names[name] in self._inlined_names,
            )
            for name, stalls, end_ps in slowest
        }
        return ByName(stats)


@lru_cache(maxsize=16)
def _inlined_by_function(firmware: Firmware) -> dict[Symbol, tuple[InlinedCall, ...]]:
    calls_in: dict[Symbol, list[Inlined]] = defaultdict(list)
    for call in firmware.debug.inlined:
        if function := firmware.function_at(call.entry):
            calls_in[function].append(call)
    return {function: inlined_calls(firmware, function, calls) for function, calls in calls_in.items()}


def _paths(chains: list[tuple[str, ...]], rows: Rows) -> tuple[CallPath, ...]:
    """Adds up the rows of (node, exception, cycles, stalls) whose chains read the same."""
    totals: dict[tuple[tuple[str, ...], int], tuple[int, int]] = {}
    for node, exception, cycles, stalls in rows:
        if cycles:
            before = totals.get((chains[node], exception), (0, 0))
            totals[chains[node], exception] = (before[0] + cycles, before[1] + stalls)
    return tuple(CallPath(*key, *total) for key, total in totals.items())
