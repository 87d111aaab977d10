"""What can be at the far end of a bus: a device, or another SERCOM. Pins are masks."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol


class SpiPins(NamedTuple):
    sck: int
    mosi: int
    miso: int


class SpiFormat(NamedTuple):
    mode: int
    """Twice CPOL, plus CPHA."""
    is_lowest_first: bool = False
    bits: int = 8


class SpiClient(Protocol):
    name: str
    modes: tuple[int, ...]
    fastest_hz: float
    is_selected: bool
    selections: int
    """How often its select line has moved."""

    @property
    def spi_pins(self) -> SpiPins: ...

    @property
    def spi_format(self) -> SpiFormat: ...

    def clock_starts(self) -> None: ...

    def shift(self, character: int) -> int | None:
        """At a character's last bit. Returns what it put out meanwhile; None if it left the line alone."""


class I2cPins(NamedTuple):
    sda: int
    scl: int


class I2cTarget(Protocol):
    """It stretches the clock until it calls `answer`."""

    name: str
    fastest_hz: float

    @property
    def i2c_pins(self) -> I2cPins: ...

    def has_address(self, address: int) -> bool: ...

    def be_addressed(self, byte: int, is_repeated: bool, answer: Callable[[bool], None]) -> None: ...

    def take(self, byte: int, answer: Callable[[bool], None]) -> None: ...

    def give(self, answer: Callable[[int], None]) -> None: ...

    def hear_acknowledge(self, is_given: bool) -> None: ...

    def hear_stop(self) -> None: ...


class UartEnd(Protocol):
    name: str

    @property
    def listens_on(self) -> int: ...

    @property
    def sends_on(self) -> int: ...

    @property
    def baud(self) -> float: ...

    def take_character(self, character: int) -> None:
        """At its stop bit."""


@dataclass
class Ends:
    spi: list[SpiClient] = field(default_factory=list)
    i2c: list[I2cTarget] = field(default_factory=list)
    uart: list[UartEnd] = field(default_factory=list)
    """Devices only. The USARTs know each other."""
    held_uv: dict[int, int] = field(default_factory=dict)
    """By pin number, the voltages that devices put out."""
