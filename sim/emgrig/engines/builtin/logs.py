"""Collecting the core's logs, which it hands over in pieces."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.core._native import Core
from emgrig.engines.protocol import Activations, Log

_EXCEPTIONS = range(2, 48)
_COLUMN_TYPES = (np.int64, np.uint32, np.uint8, np.uint32, np.uint32, np.uint32)


class CoreLogs:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._columns: dict[object, NDArray[Any]] = {}
        self._watches: list[tuple[str, int, int, int]] = []

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        self.activations({})
        skipped = len(self._columns.get((exception, 0), ()))
        self._core.watch(address, size, exception or 0)
        self._watches.append((name, size, exception or 0, skipped))

    def activations(self, periods_ps: Mapping[int, int]) -> dict[int, Activations]:
        found: dict[int, list[NDArray[Any]]] = defaultdict(list)
        for exception in _EXCEPTIONS:
            for column, kind in enumerate(_COLUMN_TYPES):
                values = self._extend(
                    (exception, column), self._core.take_activations(exception, column), kind
                )
                if not len(values):
                    break
                found[exception].append(values)
        return {
            exception: Activations(start, core, overhead, stall, latency, response, periods_ps.get(exception))
            for exception, (start, core, overhead, stall, latency, response) in found.items()
        }

    def watched(self) -> dict[str, Log]:
        """Call `activations` first: a variable tied to one handler shares its times."""
        logs = {}
        taken = zip(self._watches, self._core.take_watched(), strict=True)
        for index, ((name, size, exception, skipped), (times, values)) in enumerate(taken):
            times_ps = (
                self._columns[exception, 0][skipped:]
                if exception
                else self._extend((index, "ps"), times, "i8")
            )
            logs[name] = Log(times_ps, self._extend((index, "values"), values, f"u{size}"))
        return logs

    def _extend(self, key: object, data: bytes, kind: Any) -> NDArray[Any]:
        new, old = np.frombuffer(data, kind), self._columns.get(key)
        self._columns[key] = (
            new if old is None or not len(old) else np.concatenate((old, new)) if data else old
        )
        return self._columns[key]
