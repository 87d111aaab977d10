"""Where FreeRTOS, RIOT and Zephyr keep what they know of a thread's stack."""

import struct
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from emgrig.errors import InputError
from emgrig.image.firmware import Firmware

_LONGEST_NAME_BYTES = 32
_FREERTOS_BASE, _FREERTOS_NAME, _FREERTOS_NAME_BYTES = 48, 52, 8  # For an image without DWARF.
_FREERTOS_FIRST_FRAME_BYTES = 64


class Thread(NamedTuple):
    """Each is empty or 0 where the kernel does not tell."""

    name: str
    base: int
    end: int


@dataclass(frozen=True)
class Kernel:
    current_thread: int
    """The address of the pointer to the thread that runs."""
    saved_offset: int
    """Of the stack pointer that a thread will resume with."""
    offsets: Mapping[str, range]
    """Of the words of `base`, `size`, and `name` or `name_pointer`; as many of them as this build has."""
    end_from: Callable[[int, int], int] = lambda thread, first_saved: 0
    """The end of a stack that has no `size`."""

    @property
    def words(self) -> tuple[int, ...]:
        return tuple(offset for span in self.offsets.values() for offset in span)

    def thread(self, firmware: Firmware, address: int, first_saved: int, words: tuple[int, ...]) -> Thread:
        read = dict(zip(self.words, words, strict=False))
        first = {field: read[span[0]] for field, span in self.offsets.items()}
        text = b""
        if span := self.offsets.get("name"):
            text = struct.pack(f"<{len(span)}I", *(read[offset] for offset in span))
        elif first.get("name_pointer"):
            text = firmware.read(first["name_pointer"], _LONGEST_NAME_BYTES)
        name = text.partition(b"\0")[0].decode(errors="replace")
        base, size = first.get("base", 0), first.get("size")
        return Thread(
            name if name.isprintable() and "\ufffd" not in name else "",
            base,
            base + size if size else self.end_from(address, first_saved),
        )


@lru_cache(maxsize=16)
def find_kernel(firmware: Firmware) -> Kernel | None:
    if symbol := firmware.symbols.get("pxCurrentTCB"):
        offsets = _offsets(firmware, symbol.name, base="pxStack", name="pcTaskName") or {
            "base": range(_FREERTOS_BASE, _FREERTOS_NAME, 4),
            "name": range(_FREERTOS_NAME, _FREERTOS_NAME + _FREERTOS_NAME_BYTES, 4),
        }
        return Kernel(symbol.address, 0, offsets, _freertos_end)
    if symbol := firmware.symbols.get("sched_active_thread"):
        offsets = _offsets(firmware, symbol.name, base="stack_start", size="stack_size", name_pointer="name")
        return Kernel(symbol.address, 0, offsets, lambda thread, _: thread)  # It lies on top of its stack.
    for current in ("_kernel.cpus[0].current", "_kernel.current") if "_kernel" in firmware.symbols else ():
        if saved := _offsets(firmware, current, saved="callee_saved.psp"):
            offsets = _offsets(
                firmware, current, base="stack_info.start", size="stack_info.size", name="name"
            )
            return Kernel(firmware.debug.variable(current).address, saved["saved"][0], offsets)
    return None


def _freertos_end(thread: int, first_saved: int) -> int:
    """FreeRTOS starts a thread one word below the end, rounded down to 8 bytes."""
    return (first_saved + _FREERTOS_FIRST_FRAME_BYTES + 7 & ~7) + 8


def _offsets(firmware: Firmware, pointer: str, **members: str) -> dict[str, range]:
    offsets = {}
    for field, path in members.items():
        with suppress(InputError):
            member = firmware.debug.member(pointer, path)
            offsets[field] = range(member.address, member.address + min(member.size, _LONGEST_NAME_BYTES), 4)
    return offsets
