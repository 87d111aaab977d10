"""A simulated board for other programs: its UART for pyserial, and its core for GDB."""

from typing import TYPE_CHECKING

from emgrig.lazy import offer_lazily

__all__ = ["Server", "SocketPort", "TerminalPort"]

if TYPE_CHECKING:
    from emgrig.serve.ports import SocketPort, TerminalPort
    from emgrig.serve.server import Server
else:
    __getattr__, __dir__ = offer_lazily(__name__)
