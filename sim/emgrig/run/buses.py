"""The traffic on SPI, on I2C, and on a UART to a device."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from emgrig.run.signals import Times
from emgrig.signals import bus_rows

Kind = Literal["spi", "i2c", "uart"]


@dataclass(frozen=True)
class Transfer:
    """The bytes of one selection on SPI, or after one address on I2C. On a UART, all of them."""

    time_s: float
    """Of its first bit."""
    device: str | None
    """The name of the one that was selected, or that answered."""
    address: int | None
    """On I2C."""
    sent: bytes
    """By the bus's host, and taken in at the other end."""
    received: bytes
    """By the bus's host."""
    is_complete: bool = True
    """False if a byte or the address was refused, or reached nothing."""

    def __str__(self) -> str:
        to = " ".join(filter(None, (self.device, "" if self.address is None else f"at 0x{self.address:02X}")))
        parts = [
            f"{word} {_shown(data)}"
            for word, data in (("sent", self.sent), ("received", self.received))
            if data
        ]
        parts += ["not all taken in"] * (not self.is_complete)
        return f"{self.time_s:.6f} s{f', {to}' * bool(to)}: {', '.join(parts) or 'no data'}"


def _shown(data: bytes, most: int = 16) -> str:
    return data[:most].hex(" ").upper() + f" and {len(data) - most} more" * (len(data) > most)


@dataclass(frozen=True, eq=False)
class BusLog:
    """One entry for each character."""

    kind: Kind
    """`spi`, `i2c` or `uart`."""
    times: Times
    """Of each character's first bit."""
    bit_s: Times
    """How long one of its bits lasts."""
    sent: NDArray[np.int64]
    """By the bus's host; on a UART, by the chip."""
    received: NDArray[np.int64]
    """By the same."""
    marks: NDArray[np.int64]
    """Bits that tell how each was framed and taken; `transfers` reads them."""
    device_names: Sequence[str] = ()
    """By the number in the marks, from 1."""

    @property
    def devices(self) -> list[str]:
        """Those that took part."""
        numbers = np.unique(self.marks >> bus_rows.DEVICE_SHIFT).tolist()
        return [self.device_names[number - 1] for number in numbers if number]

    def transfers(self, start_s: float = -np.inf, end_s: float = np.inf) -> list[Transfer]:
        """In order of time.

        Args:
            start_s: Leaves out the characters before it.
            end_s: Leaves out those after it.
        """
        first, last = np.searchsorted(np.maximum.accumulate(self.times), (start_s, end_s)).tolist()
        starts = np.flatnonzero(self.marks & bus_rows.FIRST)
        later = starts[(starts > first) & (starts < last)].tolist()
        head = int(starts[starts <= first].max(initial=0))
        spans = zip([first, *later], [*later, last], strict=True)
        return [self._transfer(head if n == first else n, slice(n, end)) for n, end in spans if end > n]

    def _transfer(self, head: int, rows: slice) -> Transfer:
        marks = self.marks[rows]
        is_data, is_to_host = marks & bus_rows.ADDRESS == 0, marks & bus_rows.TO_HOST != 0
        is_lost = (marks & bus_rows.UNHEARD != 0) | (~is_to_host & (marks & bus_rows.REFUSED != 0))
        came_in = np.full(len(marks), True) if self.kind == "spi" else is_to_host & ~is_lost
        number = int(self.marks[head]) >> bus_rows.DEVICE_SHIFT
        return Transfer(
            float(self.times[rows.start]),
            self.device_names[number - 1] if number else None,
            int(self.sent[head]) >> 1 if self.kind == "i2c" else None,
            self.sent[rows][is_data & ~is_to_host & ~is_lost].astype(np.uint8).tobytes(),
            self.received[rows][came_in].astype(np.uint8).tobytes(),
            not is_lost.any(),
        )
