"""What platforms/rig/Recorder.cs has noted, as the logs of an engine."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from emgrig.chip.pins import pin_name
from emgrig.chip.serial_log import SerialLog
from emgrig.engines.protocol import Activations, Log, Unfinished
from emgrig.run.packing import Column

RESET_CAUSES = {0x01: "power", 0x04: "brown-out", 0x10: "external", 0x20: "watchdog", 0x40: "system"}
"""By their bit in RSTC.RCAUSE."""


class Kind(IntEnum):
    ADC = 0  # result, whether its input carries no signal, a bit for each pin whose own signal it carries
    OVERRUN = 1
    DAC = 2  # code, channel
    UART = 3  # byte, line
    RESET = 4  # cause
    ACTIVATION = 5  # exception, core cycles, overhead cycles, picoseconds from request to return
    PERIOD = 6  # exception, picoseconds
    WATCH = 7  # value, the watch's number
    PIN = 8  # level, pin
    UART_END = 9  # whether the frame was cut off, line
    DAC_RELEASE = 10  # channel
    CLOCK = 11  # hertz
    UNFINISHED = 12  # exception, time of the request, whether it is being served, whether enabled
    PWM = 13  # at its origin: rise, pin, width, period; the times are floats
    BUS = 14  # a row of `bus_rows`, and twice the SERCOM's number, plus 1 on I2C


_VALUES = 4


class Events:
    """Rows of a time and four values, kept by kind."""

    def __init__(self) -> None:
        self._rows = {kind: bytearray() for kind in Kind}
        self.serial = SerialLog()
        self._unfinished_now = np.empty((0, 1 + _VALUES), np.int64)

    def add(self, numbers: NDArray[np.int64]) -> None:
        """The rows that are new, after the count and the rows of what is unfinished for now."""
        rows = numbers[1:].reshape(-1, 2 + _VALUES)
        self._unfinished_now, rows = rows[: numbers[0], 1:], rows[numbers[0] :]
        for kind in np.unique(rows[:, 0]):
            self._rows[Kind(kind)] += rows[rows[:, 0] == kind, 1:].tobytes()
        frames = rows[(rows[:, 0] == Kind.UART) | (rows[:, 0] == Kind.UART_END)]
        for kind, _, value, line in frames[:, :4].tolist():
            if kind == Kind.UART:
                self.serial.begin(line, value)
            elif value:
                self.serial.cut_off(line)
            else:
                self.serial.end(line)

    def rows(self, kind: Kind) -> NDArray[np.int64]:
        return np.frombuffer(bytes(self._rows[kind]), np.int64).reshape(-1, 1 + _VALUES)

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

    def pin_waves(self) -> dict[str, Log]:
        rows, found = self.rows(Kind.PWM), {}
        for pin in np.unique(rows[:, 2]).tolist():
            own = rows[rows[:, 2] == pin]
            rise_ps, width_ps, period_ps = own[:, [1, 3, 4]].copy().view(np.float64).T
            wraps = rise_ps + width_ps > period_ps
            flips_ps = np.sort([rise_ps, rise_ps + width_ps - period_ps * wraps], axis=0)
            counts = np.broadcast_to([[0], [2]], flips_ps.shape)
            found[pin_name(pin)] = Log(own[:, 0], np.vstack([wraps, period_ps, counts, flips_ps]).T.ravel())
        return found

    def buses(self) -> dict[tuple[str, str], Column]:
        rows = self.rows(Kind.BUS)
        return {
            (f"SERCOM{bus // 2}", ("spi", "i2c")[bus % 2]): rows[rows[:, 4] == bus, :4].ravel()
            for bus in np.unique(rows[:, 4]).tolist()
        }

    def resets(self) -> list[tuple[int, str]]:
        return [(time_ps, RESET_CAUSES[cause]) for time_ps, cause, *_ in self.rows(Kind.RESET).tolist()]

    def blind_results_ps(self) -> NDArray[np.int64]:
        rows = self.rows(Kind.ADC)
        return np.asarray(rows[rows[:, 2] != 0, 0])

    def sampled_ps(self) -> dict[str, NDArray[np.int64]]:
        rows = self.rows(Kind.ADC)
        seen = int(np.bitwise_or.reduce(rows[:, 3]))
        pins = (pin for pin in range(seen.bit_length()) if seen >> pin & 1)
        return {pin_name(pin): rows[rows[:, 3] >> pin & 1 == 1, 0] for pin in pins}

    def uart(self) -> Log:
        data = np.frombuffer(bytes(self.serial.data), np.uint8)
        return Log(self.serial.kept(self.rows(Kind.UART)[:, 0]), data)

    def periods_ps(self) -> dict[int, Log]:
        rows = self.rows(Kind.PERIOD)
        chosen = {exception: rows[rows[:, 1] == exception] for exception in np.unique(rows[:, 1]).tolist()}
        return {exception: Log(own[:, 0], own[:, 2]) for exception, own in chosen.items()}

    def unfinished(self) -> list[Unfinished]:
        rows = self.rows(Kind.UNFINISHED).tolist() + self._unfinished_now.tolist()
        return [
            Unfinished(exception, requested_ps, bool(active), bool(enabled), until_ps)
            for until_ps, exception, requested_ps, active, enabled in rows
        ]

    def interrupts(self, with_cycles: bool) -> dict[int, Activations]:
        rows = self.rows(Kind.ACTIVATION)
        found = {}
        for exception in np.unique(rows[:, 1]).tolist():
            own = rows[rows[:, 1] == exception]
            found[exception] = Activations(
                start_ps=own[:, 0],
                core_cycles=own[:, 2].astype(np.uint32) if with_cycles else None,
                overhead_cycles=own[:, 3].astype(np.uint32) if with_cycles else None,
                response_ps=own[:, 4],
            )
        return found
