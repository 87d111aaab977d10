"""The loops of a graph, within each other. A loop may have several ways in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

Successors = Mapping[int, tuple[int, ...]]
_MOST_CANDIDATES = 200


@dataclass(frozen=True, eq=False)
class Loop:
    header: int
    members: frozenset[int]
    """Its blocks, with those of inner loops."""
    entries: tuple[int, ...]
    order: "tuple[int | Loop, ...]"
    """Of one pass, from the header."""
    exiting: tuple[int, ...]
    """The blocks with a way out."""
    latches: tuple[int, ...]
    """The blocks with a way back to the header."""

    @property
    def inner(self) -> "list[Loop]":
        return [part for part in self.order if isinstance(part, Loop)]


def nest(entry: int, successors: Successors) -> tuple[int | Loop, ...]:
    predecessors: dict[int, list[int]] = {block: [] for block in successors}
    for block, targets in successors.items():
        for target in targets:
            predecessors[target].append(block)
    predecessors[entry].append(-1)

    def ordered(members: frozenset[int], starts: tuple[int, ...]) -> Iterator[int | Loop]:
        for group in reversed(_strong_components(members, starts, successors)):
            if len(group) == 1 and group[0] not in successors[group[0]]:
                yield group[0]
                continue
            inside = frozenset(group)
            entries = tuple(block for block in sorted(group) if not inside.issuperset(predecessors[block]))
            header = entries[0] if len(entries) == 1 else _best_header(inside, entries, successors)
            yield Loop(
                header,
                inside,
                entries,
                (header, *ordered(inside - {header}, successors[header] + entries)),
                tuple(block for block in sorted(group) if not inside.issuperset(successors[block])),
                tuple(block for block in predecessors[header] if block in inside),
            )

    return tuple(ordered(frozenset(successors), (entry,)))


def _best_header(members: frozenset[int], entries: tuple[int, ...], successors: Successors) -> int:
    """The block that most of its cycles pass, so that a pass is one turn of the source's loop."""

    def blocks_still_in_cycles(header: int) -> int:
        rest = members - {header}
        groups = _strong_components(rest, tuple(sorted(rest)), successors)
        return sum(len(group) for group in groups if len(group) > 1 or group[0] in successors[group[0]])

    others = sorted(members.difference(entries)) if len(members) <= _MOST_CANDIDATES else []
    return min((*entries, *others), key=blocks_still_in_cycles)


def all_loops(order: tuple[int | Loop, ...]) -> Iterator[Loop]:
    """Outer ones first."""
    for part in order:
        if isinstance(part, Loop):
            yield part
            yield from all_loops(part.order)


def _strong_components(
    members: frozenset[int], starts: tuple[int, ...], successors: Successors
) -> list[list[int]]:
    """Tarjan's, without recursion. Each comes before those that lead to it."""
    number: dict[int, int] = {}
    lowest: dict[int, int] = {}
    open_blocks: list[int] = []
    groups = []
    path = [(-1, iter(starts))]
    while path:
        block, targets = path[-1]
        for target in targets:
            if target in members and target not in number:
                number[target] = lowest[target] = len(number)
                open_blocks.append(target)
                path.append((target, iter(successors[target])))
                break
            if target in lowest and block >= 0:
                lowest[block] = min(lowest[block], number[target])
        else:
            path.pop()
            if block < 0:
                continue
            if lowest[block] < number[block]:
                lowest[path[-1][0]] = min(lowest[path[-1][0]], lowest[block])
                continue
            group = [open_blocks.pop()]
            while group[-1] != block:
                group.append(open_blocks.pop())
            for member in group:
                del lowest[member]
            groups.append(group)
    return groups
