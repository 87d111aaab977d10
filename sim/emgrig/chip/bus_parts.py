"""What the bus needs of the chip: who answers at an address, and who may stop an access."""

from collections.abc import Callable
from typing import Protocol

from emgrig.chip.host import Host
from emgrig.chip.parts import Part
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.rows import Rows
from emgrig.rules.rule import Rule


class BusClocks(Protocol):
    def clocks_bus_of(self, peripheral: Peripheral) -> bool: ...

    def mask_name(self, peripheral: Peripheral) -> str: ...


class WriteProtection(Protocol):
    def protects(self, peripheral: Peripheral) -> bool: ...

    def refuse(self, peripheral: Peripheral, register: Register, value: int) -> None: ...


class PageBuffer(Protocol):
    def buffers(self, address: int) -> bool: ...

    def page_buffer_writer(self, address: int, size: int) -> Callable[[int], None]: ...


class BusParts(Protocol):
    part: Part
    host: Host
    rows: Rows
    peripherals: list[Peripheral]

    @property
    def mclk(self) -> BusClocks: ...

    @property
    def pac(self) -> WriteProtection: ...

    @property
    def nvmctrl(self) -> PageBuffer: ...

    @property
    def port(self) -> Peripheral:
        """It answers on the IOBUS too."""

    def report(self, rule: Rule, message: str, *, goes_on: bool = False) -> None: ...
