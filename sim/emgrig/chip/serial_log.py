"""The bytes that left the USARTs. One that is cut off before its stop bit is taken back."""

from bisect import bisect_left, insort
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class SerialLog:
    """Frames are numbered in the order in which they began, on whichever line."""

    def __init__(self) -> None:
        self.data = bytearray()
        """With the frames that are still under way."""
        self._under_way: dict[Hashable, int] = {}
        self._cut_off: list[int] = []

    def begin(self, line: Hashable, byte: int) -> None:
        self._under_way[line] = len(self.data) + len(self._cut_off)
        self.data.append(byte)

    def end(self, line: Hashable) -> None:
        self._under_way.pop(line, None)

    def cut_off(self, line: Hashable) -> bool:
        """Whether a frame was under way."""
        if (frame := self._under_way.pop(line, None)) is None:
            return False
        del self.data[self._index(frame)]
        insort(self._cut_off, frame)
        return True

    def sent_since(self, offset: int) -> bytes:
        """Up to the first frame that may yet be cut off, so that a reader's offset stays true."""
        end = self._index(min(self._under_way.values())) if self._under_way else None
        return bytes(self.data[offset:end])

    @property
    def has_lost_frames(self) -> bool:
        return bool(self._cut_off)

    def kept(self, for_each_frame: NDArray[Any]) -> NDArray[Any]:
        """One value for each of the latest frames, without those that were cut off."""
        first = len(self.data) + len(self._cut_off) - len(for_each_frame)
        return np.delete(for_each_frame, [frame - first for frame in self._cut_off if frame >= first])

    def _index(self, frame: int) -> int:
        return frame - bisect_left(self._cut_off, frame)
