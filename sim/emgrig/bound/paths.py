"""The worst path, by function and source line."""

from collections import Counter

from emgrig.bound.machine.program import Program
from emgrig.bound.machine.state import Trail
from emgrig.bound.results import PathLine
from emgrig.bound.stated.places import positions_of


def path_lines(program: Program, trail: Trail | None, entry: int, cycles: int) -> tuple[PathLine, ...]:
    """What the trail does not account for, such as an exception's entry, goes to the first line."""
    by_address: Counter[int] = Counter()
    for (start, end), spent in _cycles_by_span(trail).items():
        ops = [program.instruction(start)]
        while ops[-1].end < end:
            ops.append(program.instruction(ops[-1].end))
        # Waits are spread over the block, in proportion to the instructions' own cycles.
        whole, before = sum(op.cycles for op in ops), 0
        for op in ops:
            by_address[op.address] += spent * (before + op.cycles) // whole - spent * before // whole
            before += op.cycles
    by_address[entry] += cycles - by_address.total()
    by_line: Counter[tuple[str, str, int]] = Counter()
    for address, spent in by_address.items():
        position = positions_of(program.firmware, address)[-1]
        by_line[position.function or f"0x{entry:08X}", position.file, position.line] += spent
    return tuple(PathLine(*line, spent) for line, spent in by_line.most_common() if spent)


def _cycles_by_span(whole: Trail | None) -> Counter[tuple[int, int]]:
    """Trails share their inner trails, so each is added up once."""
    sums: dict[int, Counter[tuple[int, int]]] = {id(None): Counter()}
    waiting = [whole] if whole else []
    while waiting:
        links, link = [], waiting[-1]
        while link:
            links.append(link)
            link = link.before  # type: ignore[assignment]
        inner = {id(each.part): each.part for each in links if isinstance(each.part, Trail)}
        if unknown := [trail for key, trail in inner.items() if key not in sums]:
            waiting += unknown
            continue
        total: Counter[tuple[int, int]] = Counter()
        times: Counter[int] = Counter()
        for _, part, amount in links:
            if part is None or isinstance(part, Trail):
                times[id(part)] += amount
            else:
                total[part] += amount
        for key, count in times.items():
            total.update({span: count * cycles for span, cycles in sums[key].items()})
        sums[id(waiting.pop())] = total
    return sums[id(whole)]
