"""Where a stack begins and ends: by its kernel, by the linker, or by what lies below it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from emgrig.errors import InputError
from emgrig.image.firmware import Firmware, Symbol
from emgrig.image.kernels import Thread, find_kernel
from emgrig.run.stack_log import Extent

# What the usual linker scripts call the lowest address of the main stack.
_STACK_LIMITS = ("__stack_limit", "__StackLimit", "_sstack", "__stack_start__", "__main_stack_base__")
_LARGEST_RAM_BYTES = 32 * 1024
_KERNELS_OWN_BYTES = 256
"""What a kernel may keep at the top of a stack's array."""


class Room(NamedTuple):
    floor: int
    top: int
    name: str
    """The thread's, else that of an array that it has to itself, else empty."""


def rooms_of(firmware: Firmware, extents: Sequence[Extent]) -> Iterator[Room]:
    by_top: dict[int, list[Extent]] = defaultdict(list)
    for extent in extents:
        if extent.is_used:
            by_top[extent.top].append(extent)
    sharers = Counter(_array_below(firmware, top) for top in by_top)
    threads = [_thread_of(firmware, extent) for extent in extents]
    # A thread may be given its name after it has started.
    names = {(e.thread, t.base): t.name for e, t in zip(extents, threads, strict=True) if t.name}
    for extent, thread in zip(extents, threads, strict=True):
        array = _array_below(firmware, extent.top)
        top = max(extent.top, thread.end)
        if array and top - 4 == array.address + array.size > extent.top:  # FreeRTOS's end is rounded up.
            top -= 4
        name = thread.name or names.get((extent.thread, thread.base), "")
        if _memory_of(top) <= thread.base < extent.top:
            is_whole = array and thread.base - array.address < 8 and array.address + array.size - top < 8
            yield Room(thread.base, top, name or (array.source_name if array and is_whole else ""))
            continue
        if array and sharers[array] <= 1:
            name, end = name or array.source_name, array.address + array.size
            top = end if extent.is_process and 0 < end - top <= _KERNELS_OWN_BYTES else top
        below = _tops_below(extent, by_top)
        yield Room(max([_floor(firmware, extent.top, extent.is_process), *below]), top, name)


def main_stack_room_bytes(firmware: Firmware) -> int:
    """From the stack pointer at reset."""
    top = firmware.vector(0)
    return top - _floor(firmware, top, False)


def _thread_of(firmware: Firmware, extent: Extent) -> Thread:
    kernel = find_kernel(firmware) if extent.thread else None
    thread = kernel.thread(firmware, extent.thread, extent.saved, extent.fields) if kernel else None
    # Another thread's overflow may have damaged the record.
    return thread if thread and thread.end - extent.top < _LARGEST_RAM_BYTES else Thread("", 0, 0)


def _tops_below(extent: Extent, by_top: Mapping[int, list[Extent]]) -> Iterator[int]:
    """Of the other stacks that bound it. It may grow past one whose thread has ended, or is yet to start."""
    for top, others in by_top.items():
        if top >= extent.top:
            continue
        if (passed := extent.first_below(top)) is None:
            if extent.is_process:
                yield top
        elif any(other.since_ps < passed.time_ps <= other.resumed_ps for other in others):
            yield top


@lru_cache(maxsize=16)
def variables_of(firmware: Firmware) -> list[Symbol]:
    """By address, without aliases."""
    chosen = {s.address: s for s in firmware.all_symbols if s.kind == "object" and s.size}
    return [chosen[address] for address in sorted(chosen)]


def _memory_of(top: int) -> int:
    return top - 1 & 0xF000_0000


@lru_cache(maxsize=1024)
def _array_below(firmware: Firmware, top: int) -> Symbol | None:
    """Of an array of stacks, the one row. The top may have been rounded up to 8 bytes."""
    array = next((v for v in reversed(variables_of(firmware)) if v.address < top), None)
    if array and top >= array.address + array.size + 8:
        array = next((v for v in variables_of(firmware) if v.address < top <= v.address + v.size), None)
    if array and any(word in array.name.lower() for word in ("stack", "stk")):
        with suppress(InputError):
            row = firmware.debug.variable(f"{array.name}[0]")
            if row.kind == "aggregate" and 32 <= row.size < array.size:
                index = min(top - 1 - array.address, array.size - 1) // row.size
                return Symbol(
                    f"{array.source_name}[{index}]", row.address + index * row.size, row.size, "object"
                )
    return array


@lru_cache(maxsize=1024)
def _floor(firmware: Firmware, top: int, is_process: bool) -> int:
    """Its declared limit, or else the end of what lies below."""
    labels = (firmware.symbols.get(name) for name in (() if is_process else _STACK_LIMITS))
    limits = [label.address for label in labels if label and _memory_of(top) <= label.address < top][:1]
    if array := _array_below(firmware, top):
        return max([array.address, *limits])
    ends = [_memory_of(top), *limits, *(each.address + each.size for each in variables_of(firmware))]
    for section in () if limits else firmware.sections:
        if section.address < top <= section.address + section.size:
            ends.append(section.address)
        elif "stack" not in section.name.lower():
            ends.append(section.address + section.size)
    return max(end for end in ends if end < top)
