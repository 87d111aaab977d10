"""The two ends a client can be given: a pyserial port, or a simulated board that behaves as one."""

from typing import TYPE_CHECKING, Protocol

import serial

from emgrig.errors import EmgrigError, SetupError

if TYPE_CHECKING:
    from emgrig import Board

BAUD = 115_200
READ_TIMEOUT_S = 0.02


class LinkError(EmgrigError):
    """The device did not answer, or could not do what was asked."""

    exit_status = 1


class Port(Protocol):
    """The part of `serial.Serial` that the client uses. A read waits READ_TIMEOUT_S at most."""

    def read(self, size: int = 1, /) -> bytes: ...

    def write(self, data: bytes, /) -> int | None: ...

    def close(self) -> None: ...


def open_port(url: str) -> Port:
    """A device such as /dev/ttyUSB0 or COM3, or any pyserial URL."""
    try:
        return serial.serial_for_url(url, baudrate=BAUD, timeout=READ_TIMEOUT_S, write_timeout=2)
    except (OSError, ValueError) as error:
        raise SetupError(
            f"Cannot open the serial port {url}: {error}. `pyserial-ports` lists the ports."
        ) from error


class BoardPort:
    """Waiting for bytes is what makes the board's time pass. Closing it leaves the board as it is."""

    def __init__(self, board: "Board") -> None:
        self._board = board
        self._offset = len(board.uart_since(0))

    def read(self, size: int = 1, /) -> bytes:
        data = self._board.uart_since(self._offset)
        if len(data) < size:
            self._board.advance(READ_TIMEOUT_S)
            data = self._board.uart_since(self._offset)
        self._offset += len(data[:size])
        return data[:size]

    def write(self, data: bytes, /) -> int:
        self._board.send(data)
        return len(data)

    def close(self) -> None:
        pass
