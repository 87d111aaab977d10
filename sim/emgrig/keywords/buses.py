"""Devices, and the traffic on their buses."""

from pathlib import Path

from robot.libraries.BuiltIn import BuiltIn
from robotlibcore import keyword

from emgrig import checks
from emgrig.devices import Device
from emgrig.devices.by_name import device_maker
from emgrig.keywords.base import KeywordGroup, Time
from emgrig.run.buses import Transfer


class BusKeywords(KeywordGroup):
    @keyword
    def attach_device(self, kind: str, *arguments: object, **settings: object) -> Device:
        """Puts a device on the board, and returns it for ``Call Method``.

        ``kind`` is ``jumper``, ``i2c-eeprom``, ``spi-eeprom``, ``ads1292``, ``ads1299``, ``spi-host``,
        ``i2c-host``, or ``FILE.py:Class`` beside the suite. The arguments are those of its class.

        | Attach Device | jumper | PA04 | PA07 |
        | ${afe} = | Attach Device | ads1299 | sck=PA17 | mosi=PA16 | miso=PA19 | select=PA18 | drdy=PA15 |
        """
        suite = Path(BuiltIn().get_variable_value("${SUITE_SOURCE}") or "")
        return self.rig.board.attach(device_maker(kind, arguments, settings, suite.parent)())

    @keyword
    def get_device(self, name: str) -> Device:
        """One that is attached, such as by the board file."""
        return self.rig.board.device(name)

    @keyword
    def bus_should_have_sent(
        self,
        bus: str,
        data: str,
        address: int | None = None,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """One transfer from the bus's host holds these bytes in a row, and they were taken in. Returns when.

        ``bus`` is a SERCOM or a device. ``??`` is any byte. Without ``from``, since power-on.

        | Bus Should Have Sent | SERCOM2 | 00 10 ?? | address=0x50 |
        """
        return checks.bus_has_sent(self.rig.run, bus, data, address, from_, to)

    @keyword
    def bus_should_have_received(
        self,
        bus: str,
        data: str,
        address: int | None = None,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """The same for bytes that came in to the bus's host."""
        return checks.bus_has_received(self.rig.run, bus, data, address, from_, to)

    @keyword
    def get_bus_transfers(
        self, bus: str, from_: Time | None = None, to: Time | None = None
    ) -> list[Transfer]:
        """Each has ``time_s``, ``device``, ``address``, ``sent`` and ``received``."""
        return checks.bus_transfers(self.rig.run, bus, from_, to)
