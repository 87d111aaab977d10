"""What ran in an interrupt's slowest activation."""

from dataclasses import dataclass

from emgrig.formatting import listed, number
from emgrig.run.profile import CallPath
from emgrig.run.record import Run


@dataclass(frozen=True)
class Step:
    """One chain of calls; `cycles` includes its callees."""

    functions: tuple[str, ...]
    cycles: int
    own_cycles: int
    stall_cycles: int


def worst_paths(run: Run, interrupt: str) -> tuple[CallPath, ...]:
    return run.profile.worst_paths.get(run.interrupts[interrupt].exception, ()) if run.profile else ()


def call_tree(paths: tuple[CallPath, ...], deepest: int, most: int) -> list[Step]:
    """The `most` costly and shallow chains, each caller before its callees, in order of first appearance."""
    totals: dict[tuple[str, ...], list[int]] = {}
    for path in paths:
        chain = path.functions[:deepest]
        for length in range(1, len(chain) + 1):
            total = totals.setdefault(chain[:length], [0, 0, 0])
            total[0] += path.cycles
            total[1] += path.cycles if length == len(path.functions) else 0
            total[2] += path.stall_cycles
    rank = {chain: index for index, chain in enumerate(totals)}
    costliest = sorted(totals, key=lambda chain: (-totals[chain][0] / len(chain) ** 2, len(chain)))[:most]
    order = sorted(costliest, key=lambda chain: [rank[chain[:n]] for n in range(1, len(chain) + 1)])
    return [Step(chain, *totals[chain]) for chain in order]


def where_it_went(run: Run, interrupt: str) -> str:
    """A sentence for a failure message, or nothing without a profile."""
    own: dict[str, int] = {}
    for path in worst_paths(run, interrupt):
        own[path.functions[-1]] = own.get(path.functions[-1], 0) + path.cycles
    largest = [f"{name} {number(own[name])}" for name in sorted(own, key=lambda name: -own[name])]
    return f" Cycles of its slowest run: {listed(largest, 3)}." if own else ""
