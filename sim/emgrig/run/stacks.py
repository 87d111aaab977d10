"""How far each stack grew, and whether it passed its end. Every engine tells this, with any profile."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count
from typing import NamedTuple

from emgrig.formatting import listed, number
from emgrig.image.firmware import Firmware
from emgrig.run.record import Run
from emgrig.run.stack_log import Extent, StackLog
from emgrig.run.stack_room import Room, rooms_of, variables_of

_RAM_START = 0x2000_0000


@dataclass(frozen=True)
class StackFigures:
    used_bytes: int
    capacity_bytes: int
    deepest_function: str
    overwritten: tuple[str, ...]
    """The variables that it grew into, nearest first."""

    @property
    def overflowed(self) -> bool:
        return self.used_bytes > self.capacity_bytes


class Overflow(NamedTuple):
    time_s: float
    """When the stack first passed its end."""
    message: str


class _Use(NamedTuple):
    extent: Extent
    room: Room


def stack_figures(run: Run) -> dict[str, StackFigures]:
    """`main` first, then each thread's by the name of the thread, else of its array, else by its address."""
    return {
        name: _figures(run.firmware, min(uses, key=lambda use: use.extent.deepest.pointer - use.room.floor))
        for name, uses in _stacks(run.firmware, run.stack_log).items()
    }


def overflows(run: Run) -> list[Overflow]:
    """In order of time. A stack that overflows again after a reset is listed again."""
    return sorted(
        Overflow(run.time_s(passed.time_ps), describe_overflow(name, _figures(run.firmware, use)))
        for name, uses in _stacks(run.firmware, run.stack_log).items()
        for use in uses
        if (passed := use.extent.first_below(use.room.floor))
    )


def describe_overflow(name: str, stack: StackFigures) -> str:
    title = "main stack" if name == "main" else f"stack {name}"
    victims = f", and grew into {listed(stack.overwritten)}" if stack.overwritten else ""
    return (
        f"The {title} overflowed in {stack.deepest_function}: "
        f"it took {number(stack.used_bytes)} bytes of its {number(stack.capacity_bytes)}{victims}."
    )


@lru_cache(maxsize=4)
def _stacks(firmware: Firmware, log: StackLog) -> dict[str, list[_Use]]:
    """The extents of each stack, from before and after resets and from threads that were made again."""
    extents = [extent for extent in log.extents if not extent.in_call]
    calls = [extent for extent in log.extents if extent.in_call and not extent.is_process]
    if not extents:
        extents, calls = calls, []
    uses = [_Use(*use) for use in zip(extents, rooms_of(firmware, extents), strict=True)]
    if not (main := _main_room(uses)):
        return {}
    stacks: dict[str, list[_Use]] = {"main": []}
    threads: dict[Hashable, list[_Use]] = defaultdict(list)
    for extent, room in uses:
        # Zephyr starts up with PSP on the stack that its handlers get later.
        if room.floor == main.floor and (not extent.is_process or room.top == main.top):
            stacks["main"].append(_Use(extent, room._replace(top=main.top)))
        elif extent.is_used:
            threads[(room.name, room.top - room.floor) if extent.thread and room.name else room.top].append(
                _Use(extent, room)
            )
    # A call from a test comes on top of whatever it interrupts, so only its own depth is the firmware's.
    stacks["main"] += (_Use(call.moved_to(main.top), main) for call in calls)
    for each in threads.values():
        room = each[0].room
        name = "main thread" if room.name == "main" else room.name or f"0x{room.top:08X}"
        names = chain([name], (f"{name} {index}" for index in count(2)))
        stacks[next(name for name in names if name not in stacks)] = each
    return stacks


def _main_room(uses: list[_Use]) -> Room | None:
    """Start-up code may move the main stack pointer, and a kernel may give handlers a stack of their own."""
    on_main = [use for use in uses if not use.extent.is_process]
    if not on_main:
        return None
    used = [use for use in on_main if use.extent.is_used] or on_main[:1]
    has_threads = len(on_main) < len(uses)
    chosen = max(used, key=lambda use: use.extent.resumed_ps) if has_threads else used[0]
    alike = (use.room for use in (on_main[0], *used) if use.room.floor == chosen.room.floor)
    return max(alike, key=lambda room: room.top)


def _figures(firmware: Firmware, use: _Use) -> StackFigures:
    (lowest, pc, _), room = use.extent.deepest, use.room
    overwritten = [
        variable.source_name
        for variable in (reversed(variables_of(firmware)) if lowest < room.floor else ())
        if _RAM_START <= variable.address < room.floor and variable.address + variable.size > lowest
    ]
    function = firmware.function_at(pc)
    deepest = function.source_name if function else f"0x{pc:08X}"
    return StackFigures(room.top - lowest, room.top - room.floor, deepest, tuple(overwritten))
