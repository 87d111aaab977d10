"""The classes to build a device on SPI, I2C or a UART from."""

from collections import deque
from collections.abc import Callable
from operator import index

from emgrig.chip.bus_ends import I2cPins, SpiFormat, SpiPins
from emgrig.chip.lines.uart import carry, listeners
from emgrig.chip.soc import Chip
from emgrig.devices.device import Device
from emgrig.errors import InputError
from emgrig.units import PS_PER_S, parse_quantity

UART_FRAME_BITS = 10


def whole_number(value: int | str, what: str, allowed: range) -> int:
    try:
        number = int(value, 0) if isinstance(value, str) else index(value)
    except (TypeError, ValueError):
        number = -1
    if number not in allowed:
        raise InputError(f"{what} is {value!r}. Give a whole number from {allowed[0]} to {allowed[-1]}.")
    return number


class SpiDevice(Device):
    """A client on SPI. A subclass gives `exchange`, and may set `modes`, `fastest_hz` and `is_lowest_first`.

    Args:
        sck: The chip's pin for the clock.
        mosi: The one for data to the device, if it takes any.
        miso: The one for data from it, if it gives any.
        select: Active low, with a pull-up. Without one it is always selected.
        name: As for `Device`.
    """

    modes: tuple[int, ...] = (0, 3)
    fastest_hz: float = 24e6
    is_lowest_first = False

    def __init__(
        self,
        sck: str,
        mosi: str | None = None,
        miso: str | None = None,
        select: str | None = None,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self._pins, self._select_pin = (sck, mosi, miso), select

    def begin(self) -> None:
        """Its select line has fallen."""

    def exchange(self, byte: int) -> int | None:
        """Called at each byte's last bit. Returns what it put out during that byte, or None for nothing.

        Args:
            byte: From the chip.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method exchange(byte).")

    def end(self) -> None:
        """Its select line has risen."""

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        if not hasattr(self, "_pins"):
            raise InputError(f"{self.name} has no pins. Hand them to super().__init__.")
        self._mask(self._select_pin)
        self._end = _SpiEnd(self, SpiPins(*map(self._mask, self._pins)))
        chip.ends.spi.append(self._end)

    def _power_up(self) -> None:
        super()._power_up()
        if self._select_pin:
            self.watch(self._select_pin, self._follow_select, pulled_up=True)
        self._end.is_selected = False
        if not (self._select_pin and self.level(self._select_pin)):
            self._follow_select(False)

    def _follow_select(self, level: bool) -> None:
        self._end.is_selected = not level
        self._end.selections += 1
        self.end() if level else self.begin()

    def _clock_starts(self) -> None:
        pass


class _SpiEnd:
    def __init__(self, device: SpiDevice, pins: SpiPins) -> None:
        self._device, self.spi_pins, self.name = device, pins, device.name
        self.modes, self.fastest_hz = tuple(device.modes), device.fastest_hz
        self.spi_format = SpiFormat(self.modes[0], device.is_lowest_first)
        self.is_selected, self.selections = False, 0

    def clock_starts(self) -> None:
        self._device._clock_starts()

    def shift(self, character: int) -> int | None:
        answer = self._device.exchange(character)
        return None if answer is None else whole_number(answer, f"The answer of {self.name}", range(256))


class I2cDevice(Device):
    """A client on I2C, with pull-ups. A subclass gives `write` and `read`, and may set `fastest_hz`.

    Args:
        sda: The chip's pin for data.
        scl: The one for the clock.
        address: Of 7 bits.
        name: As for `Device`.
    """

    fastest_hz: float = 400e3

    def __init__(self, sda: str, scl: str, address: int | str, *, name: str | None = None) -> None:
        super().__init__(name=name)
        self._pins, self.address = (sda, scl), whole_number(address, "The I2C address", range(128))

    def has_address(self, address: int) -> bool:
        """For a device with several.

        Args:
            address: What the chip calls.
        """
        return address == self.address

    def begin(self, address: int, is_read: bool) -> bool | None:
        """It has been addressed. Returning False withholds the acknowledge, as a busy device does.

        Args:
            address: By which.
            is_read: Whether the chip is going to read.
        """
        return True

    def write(self, byte: int) -> bool | None:
        """Returning False withholds the acknowledge.

        Args:
            byte: From the chip.
        """
        return False

    def read(self) -> int:
        """The next byte for the chip."""
        return 0xFF

    def end(self) -> None:
        """The chip has given a stop."""

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        if not hasattr(self, "_pins"):
            raise InputError(f"{self.name} has no pins. Hand them to super().__init__.")
        pins = I2cPins(*map(self._mask, self._pins))
        chip.pads.pull_up(sum(pins))
        chip.ends.i2c.append(_I2cEnd(self, pins))


class _I2cEnd:
    def __init__(self, device: I2cDevice, pins: I2cPins) -> None:
        self._device, self.i2c_pins, self.name, self.fastest_hz = device, pins, device.name, device.fastest_hz

    def has_address(self, address: int) -> bool:
        return self._device.has_address(address)

    def be_addressed(self, byte: int, is_repeated: bool, answer: Callable[[bool], None]) -> None:
        answer(self._device.begin(byte >> 1, bool(byte & 1)) is not False)

    def take(self, byte: int, answer: Callable[[bool], None]) -> None:
        answer(self._device.write(byte) is not False)

    def give(self, answer: Callable[[int], None]) -> None:
        answer(whole_number(self._device.read(), f"The answer of {self.name}", range(256)))

    def hear_acknowledge(self, is_given: bool) -> None:
        pass

    def hear_stop(self) -> None:
        self._device.end()


class UartDevice(Device):
    """The other end of a USART, in place of the test's host. A subclass gives `receive`.

    Args:
        tx: The pin on which the chip sends.
        rx: The one on which the chip listens.
        baud: The device's own, with 8 data bits and no parity.
        name: As for `Device`.
    """

    def __init__(
        self,
        tx: str | None = None,
        rx: str | None = None,
        baud: int | str = 115200,
        *,
        name: str | None = None,
    ) -> None:
        super().__init__(name=name)
        self._pins = tx, rx
        self._baud = whole_number(
            round(parse_quantity(baud, {"baud": 1}, "a baud rate")), "baud", range(50, 16_000_001)
        )

    def receive(self, byte: int) -> None:
        """Called at each stop bit.

        Args:
            byte: From the chip.
        """

    def send(self, data: bytes | str) -> None:
        """Queue bytes for the chip. Those that come while it does not listen are lost.

        Args:
            data: Text goes as UTF-8.
        """
        self._unsent.extend(data.encode() if isinstance(data, str) else data)
        if self._unsent and not self._frame_sent.armed:
            self._frame_sent.after(self._frame_ps)

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        if not hasattr(self, "_pins"):
            raise InputError(f"{self.name} has no pins. Hand them to super().__init__.")
        self._end = _UartEnd(self, *map(self._mask, self._pins))
        self._frame_ps = UART_FRAME_BITS * PS_PER_S // self._baud
        self._frame_sent = self._alarm(self._end_frame)
        chip.pads.pull_up(self._end.sends_on)
        chip.ends.uart.append(self._end)

    def _power_up(self) -> None:
        self._unsent: deque[int] = deque()
        super()._power_up()

    def _end_frame(self) -> None:
        chip, byte = self._attached, self._unsent.popleft()
        self.send(b"")
        for usart in listeners(chip, self._end, chip.usarts):
            carry(chip, self._end, usart, byte, chip.timeline.now_ps - self._frame_ps)


class _UartEnd:
    def __init__(self, device: UartDevice, listens_on: int, sends_on: int) -> None:
        self._device, self.name, self.baud = device, device.name, float(device._baud)
        self.listens_on, self.sends_on = listens_on, sends_on

    def take_character(self, character: int) -> None:
        self._device.receive(character)
