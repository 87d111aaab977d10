"""Another chip that leads the bus, for firmware that is an SPI or I2C client."""

from collections import deque
from collections.abc import Generator, Iterator
from typing import Any

from emgrig.chip.bus_ends import I2cPins, SpiFormat, SpiPins
from emgrig.chip.lines.i2c import I2cLine
from emgrig.chip.lines.spi import SpiLine
from emgrig.chip.soc import Chip
from emgrig.devices.clients import whole_number
from emgrig.devices.device import Device
from emgrig.errors import InputError
from emgrig.signals.bus_rows import as_bytes
from emgrig.units import PS_PER_S, hertz


def _bit_ps(rate: str | float) -> int:
    if not 1 <= (hz := hertz(rate)) <= 48e6:
        raise InputError(f"No bus runs at {rate}. Give a rate such as 400 kHz.")
    return round(PS_PER_S / hz)


class SpiHost(Device):
    """Sends transfers in turn as the board runs. `replies` gets the bytes that came back in each.

    Args:
        sck: The chip's pin for the clock.
        mosi: The one for data to the chip.
        miso: The one for data from it.
        select: The chip's select pin.
        rate: Of the clock.
        mode: 0 to 3.
        name: As for `Device`.
    """

    def __init__(
        self,
        sck: str,
        mosi: str,
        miso: str | None,
        select: str,
        rate: str | float = "100 kHz",
        mode: int | str = 0,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self._pins, self._select_pin, self._bit_ps = (sck, mosi, miso), select, _bit_ps(rate)
        self._format = SpiFormat(whole_number(mode, "The SPI mode", range(4)))
        self.replies: list[bytes] = []

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        self._line, self._line_pins = SpiLine(chip, self.name), SpiPins(*map(self._mask, self._pins))
        self._next_step = self._alarm(self._step)

    def power_on(self) -> None:
        self._transfers: deque[Iterator[int]] = deque()
        self.drive(self._select_pin, True)

    def transfer(self, data: bytes | str) -> None:
        """Queue bytes to be sent under one selection.

        Args:
            data: Bytes, or hexadecimal text such as `03 00 10`.
        """
        self._transfers.append(self._steps(as_bytes(data)))
        if not self._next_step.armed:
            self._next_step.after(self._bit_ps)

    def _step(self) -> None:
        while self._transfers:
            if bits := next(self._transfers[0], 0):
                self._next_step.after(bits * self._bit_ps)
                return
            self._transfers.popleft()

    def _steps(self, data: bytes) -> Iterator[int]:
        """Yields how many bits' time to wait."""
        reply = bytearray()
        self.drive(self._select_pin, False)
        for byte in data:
            yield 1
            self._line.begin(self._line_pins, self._format, self._bit_ps)
            yield 8
            reply.append(self._line.end(byte))
        yield 1
        self.drive(self._select_pin, True)
        self.replies.append(bytes(reply))
        yield 8


class I2cHost(Device):
    """Makes transfers in turn as the board runs. `replies` gets the bytes read in each, or None if refused.

    Args:
        sda: The chip's pin for data.
        scl: The one for the clock.
        rate: Of the clock.
        name: As for `Device`.
    """

    def __init__(self, sda: str, scl: str, rate: str | float = "100 kHz", *, name: str | None = None) -> None:
        super().__init__(name=name)
        self._pins, self._bit_ps = (sda, scl), _bit_ps(rate)
        self.replies: list[bytes | None] = []

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        self._line = I2cLine(chip, self.name)
        self._line.pins, self._line.bit_ps = I2cPins(*map(self._mask, self._pins)), self._bit_ps
        chip.pads.pull_up(sum(self._line.pins))

    def power_on(self) -> None:
        self._transfers: deque[Generator[None, Any, None]] = deque()
        self._line.abandon()

    def transfer(self, address: int | str, write: bytes | str = b"", read: int | str = 0) -> None:
        """Queue a write, a read, or a write and then a read after a repeated start.

        Args:
            address: Of 7 bits.
            write: Bytes, or hexadecimal text such as `00 10`.
            read: How many bytes.
        """
        number, count = (
            whole_number(address, "The I2C address", range(128)),
            whole_number(read, "read", range(1 << 20)),
        )
        self._transfers.append(self._steps(number, as_bytes(write), count))
        if len(self._transfers) == 1:
            self._step()

    def _step(self, answer: object = None) -> None:
        try:
            self._transfers[0].send(answer)
        except StopIteration:
            self._transfers.popleft()
            if self._transfers:
                self._step()

    def _steps(self, address: int, data: bytes, count: int) -> Generator[None, Any, None]:
        """Each operation of the line resumes it with its answer."""
        line, step, reply, is_taken = self._line, self._step, bytearray(), True
        if data or not count:
            is_taken = yield line.start(address << 1, step)  # type: ignore[func-returns-value]
        for byte in data:
            is_taken = is_taken and (yield line.write(byte, step))  # type: ignore[func-returns-value]
        if count and is_taken:
            is_taken = yield line.start(address << 1 | 1, step)  # type: ignore[func-returns-value]
        while is_taken and len(reply) < count:
            reply.append((yield line.read(step)))  # type: ignore[func-returns-value]
            line.acknowledge(len(reply) < count)
        line.stop(step)
        yield
        self.replies.append(bytes(reply) if is_taken else None)
