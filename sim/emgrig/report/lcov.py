"""Line, branch and function coverage of the firmware, as an lcov tracefile."""

import os
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from emgrig.budget.code import Code
from emgrig.budget.coverage import Counts
from emgrig.image.firmware import Firmware
from emgrig.report.text import printable
from emgrig.run.profile import Profile


@dataclass
class _Source:
    lines: dict[int, int] = field(default_factory=dict)
    """A line has run as often as its busiest instruction."""
    branches: list[tuple[int, tuple[int, int]]] = field(default_factory=list)
    functions: list[tuple[int, str, int]] = field(default_factory=list)


def lcov_text(firmware: Firmware, profile: Profile) -> str:
    """Empty for an image without line numbers."""
    code, counts = Code(firmware), Counts([profile])
    sources: dict[str, _Source] = defaultdict(_Source)
    for function in firmware.functions:
        for address, _, conditional in code.of(function):
            if line := firmware.debug.line_at(address):
                source, executed = sources[line.file], counts.executed(address)
                source.lines[line.line] = max(source.lines.get(line.line, 0), executed)
                if conditional:
                    source.branches.append((line.line, counts.directions(address)))
                if address == function.address:
                    stats = profile.functions.get(function.source_name)
                    source.functions.append(
                        (line.line, function.name, stats.calls if stats else min(executed, 1))
                    )
    # genhtml stops at a source that it cannot read, such as the C library's.
    paths = [path for path in sources if os.path.exists(path)] or sources  # noqa: PTH110 (any text)
    return "".join(_record(path, sources[path]) for path in sorted(paths))


def _record(path: str, source: _Source) -> str:
    rows = ["TN:", f"SF:{path}"]
    rows += [f"FN:{line},{name}" for line, name, _ in source.functions]
    rows += [f"FNDA:{calls},{name}" for _, name, calls in source.functions]
    rows += [f"FNF:{len(source.functions)}", f"FNH:{sum(calls > 0 for *_, calls in source.functions)}"]
    blocks: Counter[int] = Counter()
    for line, directions in sorted(source.branches, key=lambda branch: branch[0]):
        for index, count in enumerate(directions):
            rows.append(f"BRDA:{line},{blocks[line]},{index},{count if any(directions) else '-'}")
        blocks[line] += 1
    taken = sum(count > 0 for _, directions in source.branches for count in directions)
    rows += [f"BRF:{2 * len(source.branches)}", f"BRH:{taken}"]
    rows += [f"DA:{line},{count}" for line, count in sorted(source.lines.items())]
    rows += [f"LF:{len(source.lines)}", f"LH:{sum(map(bool, source.lines.values()))}", "end_of_record"]
    return "".join(f"{printable(row)}\n" for row in rows)
