"""When each handler ran, and the watched variables as it left them."""

from array import array
from collections import defaultdict
from mmap import mmap
from typing import NamedTuple

import numpy as np

from emgrig.engines.protocol import Activations, Log
from emgrig.engines.qemu.cpu import Cpu


class _Watch(NamedTuple):
    exception: int | None
    memory: mmap
    span: slice
    starts_ps: "array[int]"
    values: bytearray


class HandlerLogs:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._starts_ps: dict[int, array[int]] = defaultdict(lambda: array("q"))
        self._responses_ps: dict[int, array[int]] = defaultdict(lambda: array("q"))
        self._watches: dict[str, _Watch] = {}

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        memory, offset = self._cpu.locate(address, size)
        self._watches[name] = _Watch(
            exception, memory.data, slice(offset, offset + size), array("q"), bytearray()
        )

    def log_return(self, exception: int, start_ps: int, response_ps: int) -> None:
        self._starts_ps[exception].append(start_ps)
        self._responses_ps[exception].append(response_ps)
        for wanted, memory, span, starts_ps, values in self._watches.values():
            if wanted == exception or wanted is None:
                starts_ps.append(start_ps)
                values += memory[span]

    def activations(self) -> dict[int, Activations]:
        return {
            exception: Activations(np.array(starts_ps), response_ps=np.array(self._responses_ps[exception]))
            for exception, starts_ps in self._starts_ps.items()
        }

    def watched(self) -> dict[str, Log]:
        return {
            name: Log(
                np.array(starts_ps, np.int64), np.frombuffer(bytes(values), f"<u{span.stop - span.start}")
            )
            for name, (_, _, span, starts_ps, values) in self._watches.items()
        }
