"""Collecting the core's logs, which it hands over in pieces."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from emgrig.core._native import Core
from emgrig.engines.protocol import Activations, Log
from emgrig.run.packing import Packed

_EXCEPTIONS = range(2, 48)
_COLUMN_TYPES = ("i8", "u4", "u1", "u4", "u4", "u4")


@dataclass
class _Watch:
    name: str
    exception: int | None
    earlier_activations: int
    times_ps: Packed
    values: Packed


def _empty(kind: str) -> Packed:
    return Packed(np.empty(0, kind))


def _extended(column: Packed, data: bytes) -> Packed:
    return column.extended(np.frombuffer(data, column.tail.dtype))


class CoreLogs:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._columns: dict[int, list[Packed]] = {}
        self._watches: list[_Watch] = []

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self.collect()
        earlier = len(self._columns[exception][0]) if exception in self._columns else 0
        self._core.watch(address, size, exception or 0)
        self._watches.append(_Watch(name, exception, earlier, _empty("i8"), _empty(f"u{size}")))

    def collect(self) -> None:
        take = self._core.take_activations
        for exception in _EXCEPTIONS:
            if starts := take(exception, 0):
                columns = self._columns.get(exception) or [_empty(kind) for kind in _COLUMN_TYPES]
                self._columns[exception] = [
                    _extended(column, take(exception, index) if index else starts)
                    for index, column in enumerate(columns)
                ]
        for watch, (times, values) in zip(self._watches, self._core.take_watched(), strict=True):
            watch.times_ps, watch.values = _extended(watch.times_ps, times), _extended(watch.values, values)

    def discard(self) -> None:
        """The activations that have not been collected."""
        for exception, column in product(_EXCEPTIONS, range(len(_COLUMN_TYPES))):
            self._core.take_activations(exception, column)

    def activations(self) -> dict[int, Activations]:
        return {exception: Activations(*columns) for exception, columns in self._columns.items()}

    def watched(self) -> dict[str, Log]:
        return {watch.name: Log(self._times_ps(watch), watch.values) for watch in self._watches}

    def _times_ps(self, watch: _Watch) -> Packed:
        """A variable that is tied to one handler shares its times."""
        if watch.exception not in self._columns:
            return watch.times_ps
        return replace(self._columns[watch.exception][0], skipped=watch.earlier_activations)
