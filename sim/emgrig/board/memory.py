"""Reading and writing a board's memory."""

from abc import ABC, abstractmethod

from emgrig.board.logbook import Logbook
from emgrig.chip.parts import SRAM
from emgrig.engines.protocol import Engine
from emgrig.errors import InputError
from emgrig.image.firmware import Firmware
from emgrig.image.variables import Variable

Location = int | str
"""An address, or the name of a symbol or variable."""


class Memory(ABC):
    """A part of `Board`."""

    firmware: Firmware
    _logbook: Logbook
    _is_prepared = False

    @property
    @abstractmethod
    def engine(self) -> Engine: ...

    def read(self, location: Location, size: int | None = None) -> bytes:
        """Read memory, or one register.

        Args:
            location: An address, or the name of a symbol or variable.
            size: In bytes; else a name's own size, or 4.
        """
        self._prepare_variables()
        address, own_size = self._locate(location)
        if size is not None and size < 0:
            raise InputError(f"Cannot read {size} bytes.")
        return self.engine.read(address, own_size if size is None else size)

    def write(self, location: Location, data: bytes) -> None:
        """Write memory, or one register.

        Args:
            location: An address, or the name of a symbol or variable.
            data: Little-endian.
        """
        self._prepare_variables()
        self.engine.write(self._locate(location)[0], bytes(data))
        self._logbook.note("write", self.engine.now_ps)

    def read_variable(self, name: str) -> int | float:
        """Its value, by its C type.

        Args:
            name: A global or static variable, or a part of one: `state.taps[3]`.
        """
        variable = self.variable(name)
        return variable.decode(self.read(variable.address, variable.size))

    def write_variable(self, name: str, value: int | float) -> None:
        """The start-up code overwrites what is written before it runs.

        Args:
            name: A global or static variable, or a part of one: `state.taps[3]`.
            value: It must fit the C type.
        """
        variable = self.variable(name)
        self.write(variable.address, variable.encode(value))

    def variable(self, name: str) -> Variable:
        """Its address and type. An application's short names work too.

        Args:
            name: A global or static variable, or a part of one: `state.taps[3]`.
        """
        return self.firmware.debug.variable(self.firmware.build.watch.get(name, name))

    def _locate(self, location: Location) -> tuple[int, int]:
        if not isinstance(location, str):
            return location, 4
        found = self.firmware.symbols.get(location) or self.variable(location)
        return found.address, found.size or 4

    def _prepare_variables(self) -> None:
        """Does the work of the start-up code, for functions that are called without it."""
        if not self._is_prepared:
            self._is_prepared = True
            for section in self.firmware.sections:
                if section.address >= SRAM and section.load_address is not None:
                    self.engine.write(section.address, self.firmware.read(section.address, section.size))
