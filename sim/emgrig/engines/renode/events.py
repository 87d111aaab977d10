"""What platforms/rig/Recorder.cs has noted, as the logs of an engine."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from emgrig.chip.pins import pin_name
from emgrig.engines.protocol import Activations, Log

RESET_CAUSES = {0x01: "power", 0x10: "external", 0x20: "watchdog", 0x40: "system"}
"""By their bit in RSTC.RCAUSE."""


class Kind(IntEnum):
    ADC = 0  # result
    OVERRUN = 1
    DAC = 2  # code, channel
    UART = 3  # byte
    RESET = 4  # cause
    ACTIVATION = 5  # exception, core cycles, overhead cycles
    PERIOD = 6  # exception, picoseconds
    WATCH = 7  # value, the watch's number
    PIN = 8  # level, pin


class Events:
    """Rows of a time and three values, kept by kind."""

    def __init__(self) -> None:
        self._rows = {kind: bytearray() for kind in Kind}
        self.uart = bytearray()

    def add(self, numbers: NDArray[np.int64]) -> None:
        rows = numbers.reshape(-1, 5)
        for kind in np.unique(rows[:, 0]):
            self._rows[Kind(kind)] += rows[rows[:, 0] == kind, 1:].tobytes()
        self.uart += rows[rows[:, 0] == Kind.UART, 2].astype(np.uint8).tobytes()

    def rows(self, kind: Kind) -> NDArray[np.int64]:
        return np.frombuffer(bytes(self._rows[kind]), np.int64).reshape(-1, 4)

    def log(self, kind: Kind, dtype: type[np.integer]) -> Log:
        rows = self.rows(kind)
        return Log(rows[:, 0], rows[:, 1].astype(dtype))

    def logs(self, kind: Kind, numbers: dict[str, int], dtype: type[np.integer]) -> dict[str, Log]:
        """One log for each of the numbered watches or pins."""
        rows = self.rows(kind)
        chosen = {name: rows[rows[:, 2] == number] for name, number in numbers.items()}
        return {name: Log(own[:, 0], own[:, 1].astype(dtype)) for name, own in chosen.items()}

    def pins(self) -> dict[str, Log]:
        outputs = np.unique(self.rows(Kind.PIN)[:, 2]).tolist()
        return self.logs(Kind.PIN, {pin_name(pin): pin for pin in outputs}, np.uint8)

    def resets(self) -> list[tuple[int, str]]:
        return [(time_ps, RESET_CAUSES[cause]) for time_ps, cause, _, _ in self.rows(Kind.RESET).tolist()]

    def interrupts(self, with_cycles: bool) -> dict[int, Activations]:
        periods_ps = {exception: period for _, exception, period, _ in self.rows(Kind.PERIOD).tolist()}
        rows = self.rows(Kind.ACTIVATION)
        found = {}
        for exception in np.unique(rows[:, 1]).tolist():
            own = rows[rows[:, 1] == exception]
            found[exception] = Activations(
                start_ps=own[:, 0],
                core_cycles=own[:, 2].astype(np.uint32) if with_cycles else None,
                overhead_cycles=own[:, 3].astype(np.uint32) if with_cycles else None,
                period_ps=periods_ps.get(exception) or None,
            )
        return found
