"""What a handler can reach, how much of that was timed, and its calls to the compiler's slow helpers."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from typing import Literal

from emgrig.budget.code import Code, Instruction
from emgrig.budget.figures import by_importance
from emgrig.formatting import counted
from emgrig.image.firmware import Firmware, Symbol
from emgrig.run.profile import Profile
from emgrig.run.record import Run

HelperKind = Literal["division", "floating point"]

_HELPERS: dict[HelperKind, re.Pattern[str]] = {
    "division": re.compile(r"__(aeabi_u?[il]div(mod)?|u?(div|mod|divmod)[sd]i[34]|gnu_u?ldivmod_helper)"),
    "floating point": re.compile(
        r"__(aeabi_(c?[df]r?(add|sub|mul|div|neg|cmp\w+|2\w+)|u?[il]2[df])|[a-z]*[sd]f([sd][if])?[23]?)"
    ),
}
_VENEER = re.compile(r"__(.+)_veneer")


@dataclass(frozen=True)
class Gap:
    """Something that a handler can do and never did."""

    address: int
    place: str
    what: str
    instructions: int


@dataclass(frozen=True)
class SlowCall:
    helper: str
    kind: HelperKind
    place: str
    calls: int


@dataclass(frozen=True)
class HandlerCoverage:
    """A handler with all that it calls. Each conditional branch has two directions."""

    directions: int
    directions_taken: int
    instructions: int
    instructions_run: int
    gaps: tuple[Gap, ...]
    """Largest first."""
    slow_calls: tuple[SlowCall, ...]

    @property
    def branch_percent(self) -> float:
        return 100 * self.directions_taken / self.directions if self.directions else 100.0


class Counts:
    """How often each instruction ran, and each branch was taken, in some profiles of one image."""

    def __init__(self, profiles: Sequence[Profile]) -> None:
        self._counts: dict[int, tuple[int, int]] = {}
        for coverage in (profile.coverage for profile in profiles):
            columns = (coverage.addresses.tolist(), coverage.executed.tolist(), coverage.taken.tolist())
            for address, executed, taken in zip(*columns, strict=True):
                before = self._counts.get(address, (0, 0))
                self._counts[address] = (before[0] + executed, before[1] + taken)

    def executed(self, address: int) -> int:
        return self._counts.get(address, (0, 0))[0]

    def directions(self, address: int) -> tuple[int, int]:
        """How often the branch was taken, and how often not."""
        executed, taken = self._counts.get(address, (0, 0))
        return taken, executed - taken


def handler_coverage(run: Run, others: Sequence[Profile] = ()) -> dict[str, HandlerCoverage]:
    """For each interrupt that ran and has a symbol. What ran in `others` counts as timed too."""
    if run.profile is None:
        return {}
    firmware, profiles = run.firmware, [run.profile, *others]
    code, counts, own_counts = Code(firmware), Counts(profiles), Counts([run.profile])
    found = {}
    for name, stats in by_importance(run).items():
        # A call through a pointer can be followed only where it was seen.
        chains = (p.functions for each in profiles for p in each.paths if p.exception == stats.exception)
        seen = {chain[-1] for chain in chains if not any(map(_helper_kind, chain[-8:]))}
        roots = [function for function in firmware.functions if function.source_name in seen]
        roots += filter(None, [firmware.function_at(firmware.vector(stats.exception) & ~1)])
        if reached := _reach(firmware, code, roots):
            called = {p.functions[-1] for p in run.profile.paths if p.exception == stats.exception}
            found[name] = _coverage(
                firmware, reached, counts, tuple(_slow_calls(firmware, reached, own_counts, called))
            )
    return found


@cache
def _helper_kind(name: str) -> HelperKind | None:
    return next((kind for kind, pattern in _HELPERS.items() if pattern.fullmatch(name)), None)


def _callee(firmware: Firmware, instruction: Instruction) -> Symbol | None:
    function = None if instruction.target is None else firmware.function_at(instruction.target)
    veneer = _VENEER.fullmatch(function.name) if function else None
    return firmware.symbols.get(veneer[1], function) if veneer else function


def _reach(firmware: Firmware, code: Code, roots: list[Symbol]) -> list[list[Instruction]]:
    """The code of each function. The compiler's helpers are not the user's to cover."""
    reached: dict[int, list[Instruction]] = {}
    while roots:
        function = roots.pop()
        if function.address not in reached and not _helper_kind(function.name):
            reached[function.address] = code.of(function)
            roots += filter(None, (_callee(firmware, each) for each in reached[function.address]))
    return [reached[address] for address in sorted(reached) if reached[address]]


def _coverage(
    firmware: Firmware, functions: list[list[Instruction]], counts: Counts, slow_calls: tuple[SlowCall, ...]
) -> HandlerCoverage:
    instructions = [each for function in functions for each in function]
    directions = [n for each in instructions if each.conditional for n in counts.directions(each.address)]
    gaps = [gap for function in functions for gap in _gaps(firmware, function, counts)]
    return HandlerCoverage(
        directions=len(directions),
        directions_taken=sum(map(bool, directions)),
        instructions=len(instructions),
        instructions_run=sum(bool(counts.executed(each.address)) for each in instructions),
        gaps=tuple(sorted(gaps, key=lambda gap: -gap.instructions)),
        slow_calls=slow_calls,
    )


def _slow_calls(
    firmware: Firmware, functions: list[list[Instruction]], counts: Counts, called: set[str]
) -> Iterator[SlowCall]:
    """`called` is what ran under this handler, whose code may be shared with the main loop."""
    for each in (instruction for function in functions for instruction in function):
        if (callee := _callee(firmware, each)) and (kind := _helper_kind(callee.name)):
            calls = counts.executed(each.address) if callee.source_name in called else 0
            yield SlowCall(callee.name, kind, firmware.place(each.address), calls)


def _gaps(firmware: Firmware, function: list[Instruction], counts: Counts) -> Iterator[Gap]:
    for ran, group in groupby(function, key=lambda each: bool(counts.executed(each.address))):
        block = list(group)
        if not ran:
            start, what = block[0].address, f"{counted(len(block), 'instruction')} never ran"
            if block == function and (symbol := firmware.function_at(start)):
                what = f"{symbol.source_name} was never called"
            yield Gap(start, firmware.place(start), what, len(block))
            continue
        for address, target, conditional in block:
            taken, passed = counts.directions(address)
            # Where the other way leads to code that never ran, that code is the gap.
            if (
                conditional
                and not (taken and passed)
                and counts.executed(address + 2 if taken else target or 0)
            ):
                yield Gap(
                    address, firmware.place(address), f"branch {'always' if taken else 'never'} taken", 0
                )
