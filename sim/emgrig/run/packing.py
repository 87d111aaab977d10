"""Long logs kept compressed, and unpacked when they are looked at. Short runs never get here."""

import weakref
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLOCK_VALUES = 1 << 18


@dataclass(frozen=True)
class Packed:
    """A column of integers: compressed blocks of differences, then a plain tail."""

    tail: NDArray[Any]
    blocks: tuple[bytes, ...] = ()
    skipped: int = 0

    def __len__(self) -> int:
        return len(self.blocks) * BLOCK_VALUES + len(self.tail) - self.skipped

    def extended(self, values: NDArray[Any]) -> "Packed":
        tail, blocks = np.concatenate((self.tail, values)) if len(values) else self.tail, self.blocks
        while len(tail) >= BLOCK_VALUES:
            differences = np.diff(tail[:BLOCK_VALUES], prepend=tail.dtype.type(0))
            tail, blocks = tail[BLOCK_VALUES:], (*blocks, zlib.compress(differences.tobytes(), 1))
        return Packed(tail if blocks is self.blocks else tail.copy(), blocks, self.skipped)

    def unpacked(self, convert: Callable[[NDArray[Any]], NDArray[Any]]) -> NDArray[Any]:
        """Converted a block at a time, so that no second whole copy exists."""
        kind, tail = self.tail.dtype, convert(self.tail)
        values = np.empty(len(self) + self.skipped, tail.dtype)
        for index, block in enumerate(self.blocks):
            block_values = np.cumsum(np.frombuffer(zlib.decompress(block), kind), dtype=kind)
            values[index * BLOCK_VALUES :][:BLOCK_VALUES] = convert(block_values)
        values[len(self.blocks) * BLOCK_VALUES :] = tail
        return values[self.skipped :]

    def __array__(self, dtype: object = None, copy: object = None) -> NDArray[Any]:
        return self.unpacked(np.asarray)


Column = NDArray[Any] | Packed


class Deferred:
    """An array or a trace that is made on demand, and lives while it is in use or among the `recent` ones."""

    def __init__(self, make: Callable[[], Any], recent: deque[Any]) -> None:
        self._make, self._recent = make, recent
        self._made: Callable[[], Any] = lambda: None

    def get(self) -> Any:
        array = self._made()
        if array is None:
            array = self._make()
            self._made = weakref.ref(array)
            self._recent.append(array)
        return array


def resolved(value: Any) -> Any:
    return value.get() if isinstance(value, Deferred) else value


class _UnpackedOnRead:
    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, holder: object, owner: type | None = None) -> Any:
        if holder is None:  # So the dataclass finds no default.
            raise AttributeError(self._name)
        return resolved(vars(holder)[self._name])

    def __set__(self, holder: object, value: object) -> None:
        vars(holder)[self._name] = value


class MayDefer:
    """Lets the array fields that a dataclass names as `deferred` be given as Deferred."""

    def __init_subclass__(cls, deferred: tuple[str, ...] = ()) -> None:
        for name in deferred:
            setattr(cls, name, _UnpackedOnRead(name))
