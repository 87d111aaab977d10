"""The lines of a bus, drawn from its log for a waveform viewer."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgrig.run.buses import BusLog
from emgrig.run.signals import Times
from emgrig.signals import bus_rows

MOST_DRAWN = 500_000
"""Of a bus with more characters, only their values are given."""

Line = tuple[str, int, Times, NDArray[Any]]
"""Its name, its width in bits, and its times and values."""


def bus_lines(log: BusLog) -> Iterator[Line]:
    is_to_host = log.marks & bus_rows.TO_HOST != 0
    came_in = np.full(len(log.times), True) if log.kind == "spi" else is_to_host
    yield "sent", 9 if log.kind == "spi" else 8, log.times[~is_to_host], log.sent[~is_to_host]
    yield "received", 9 if log.kind == "spi" else 8, log.times[came_in], log.received[came_in]
    if len(log.times) <= MOST_DRAWN:
        yield from {"spi": _spi_lines, "i2c": _i2c_lines, "uart": _uart_lines}[log.kind](log)


def _line(name: str, log: BusLog, offsets_bits: NDArray[Any], levels: NDArray[Any], kept: Any = True) -> Line:
    """A row of levels for each character."""
    times_s = log.times[:, None] + offsets_bits * log.bit_s[:, None]
    levels, kept = (np.broadcast_to(each, times_s.shape) for each in (levels, kept))
    return name, 1, times_s[kept], levels[kept].astype(np.uint8)


def _marked(log: BusLog, mark: int) -> NDArray[np.bool_]:
    return np.asarray(log.marks & mark != 0)[:, None]


def _spi_lines(log: BusLog) -> Iterator[Line]:
    bits, place, half = 8 + _marked(log, bus_rows.NINE_BITS), np.arange(9), np.arange(19)
    shifts = np.where(_marked(log, bus_rows.LOWEST_FIRST), place, np.maximum(bits - 1 - place, 0))
    is_active = (half % 2 != _marked(log, bus_rows.CPHA)) & (half < 2 * bits)
    # The closing level comes a little early, so that it never meets the next character's first.
    halves = half - 0.1 * (half == 2 * bits)
    yield _line("sck", log, halves / 2, is_active ^ _marked(log, bus_rows.CPOL), half <= 2 * bits)
    for name, data in ("mosi", log.sent), ("miso", log.received):
        yield _line(name, log, place, data[:, None] >> shifts & 1, place < bits)


def _i2c_lines(log: BusLog) -> Iterator[Line]:
    """The clock is shown unstretched."""
    starts, stops, place = _marked(log, bus_rows.ADDRESS), _marked(log, bus_rows.STOPS), np.arange(8)
    yes, no = np.ones_like(starts), np.zeros_like(starts)
    halves = np.arange(-2, 20)
    is_kept = np.hstack((starts, starts, yes.repeat(19, 1), stops))
    yield _line("scl", log, halves / 2 - 0.1 * (halves == 18) + 0.1 * (halves == -2), halves % 2, is_kept)
    data = (log.sent | log.received)[:, None] >> 7 - place & 1
    levels = np.hstack((yes, no, data, _marked(log, bus_rows.REFUSED), no, yes))
    offsets = np.array([-0.7, -0.25, *(np.arange(10) + 0.2), 9.8])
    yield _line("sda", log, offsets, levels, np.hstack((starts, starts, yes.repeat(9, 1), stops, stops)))


def _uart_lines(log: BusLog) -> Iterator[Line]:
    frames = ((log.sent | log.received) << 1 | 1 << 9)[:, None] >> np.arange(10) & 1
    yield _line("tx", log, np.arange(10), frames, ~_marked(log, bus_rows.TO_HOST))
    yield _line("rx", log, np.arange(10), frames, _marked(log, bus_rows.TO_HOST))
