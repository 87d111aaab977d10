"""What an engine saw the stack pointers do. core/stacks.c and platforms/rig/Stacks.cs write these tables."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from emgrig.run.profile import StackUse

_THREAD_FIELDS = 12
_RAM = range(0x2000_0001, 0x4000_0000)


class Low(NamedTuple):
    pointer: int
    pc: int
    time_ps: int


class Extent(NamedTuple):
    """One stack between two resets."""

    is_process: bool
    in_call: bool
    """It holds what `Board.call` pushed."""
    top: int
    since_ps: int
    """When its latest thread started."""
    resumed_ps: int
    """When it was last switched to."""
    thread: int
    """The address of the kernel's record, or 0."""
    saved: int
    """The stack pointer in that record when the thread first ran."""
    fields: tuple[int, ...]
    """The words of `Kernel.words`."""
    lows: tuple[Low, ...]
    """Each new depth, in order."""

    @property
    def deepest(self) -> Low:
        return self.lows[-1]

    @property
    def is_used(self) -> bool:
        """A kernel may put MSP on a thread's stack only to pop from it."""
        return self.is_process or self.deepest.pointer < self.top

    def moved_to(self, top: int) -> "Extent":
        lows = tuple(low._replace(pointer=low.pointer + top - self.top) for low in self.lows)
        return self._replace(top=top, lows=lows)

    def first_below(self, address: int) -> Low | None:
        if self.deepest.pointer >= address:
            return None
        return next(low for low in self.lows if low.pointer < address)


@dataclass(frozen=True, eq=False)
class StackLog:
    extent_rows: bytes = b""
    low_rows: bytes = b""

    @cached_property
    def extents(self) -> tuple[Extent, ...]:
        """In order of appearance. Without a vector table the first lies outside the RAM, and is left out."""
        rows = np.frombuffer(self.extent_rows, np.int64).reshape(-1, 9 + _THREAD_FIELDS).tolist()
        lows: list[list[Low]] = [[] for _ in rows]
        for index, *low in np.frombuffer(self.low_rows, np.int64).reshape(-1, 4).tolist():
            lows[index].append(Low(*low))
        return tuple(
            Extent(bool(process), bool(call), top, since, resumed, thread, saved, tuple(fields), tuple(own))
            for (process, call, top, _, since, resumed, thread, saved, *fields, _), own in zip(
                rows, lows, strict=True
            )
            if own and top in _RAM
        )

    def uses(self) -> dict[str, StackUse]:
        """As `Profile.stacks` has them."""
        main = [extent for extent in self.extents if not extent.is_process]
        main = main[:1] + [extent for extent in main[1:] if extent.is_used]
        threads: dict[int, list[Extent]] = defaultdict(list)
        for extent in self.extents:
            if extent.is_process and not extent.in_call:
                threads[extent.top].append(extent)
        names = ["main", "process", *(f"process {number}" for number in range(2, len(threads) + 1))]
        stacks = [main, *(threads[top] for top in sorted(threads, reverse=True))]
        return {
            name: StackUse(max(each.top for each in own), *min(each.deepest for each in own)[:2])
            for name, own in zip(names, stacks, strict=False)
            if own
        }
