"""Byte streams to one other program at a time: a loopback socket or a pseudo-terminal. Neither blocks."""

import os
import socket
from abc import ABC, abstractmethod
from pathlib import Path

from emgrig.errors import InputError, SetupError

LOOPBACK = "127.0.0.1"
_CHUNK_BYTES = 4096


class Port(ABC):
    """What is sent while nobody is connected is lost, as on a wire."""

    def __init__(self) -> None:
        self.connected = False
        self.backlog = bytearray()
        """What the client has not taken yet."""

    @property
    @abstractmethod
    def url(self) -> str:
        """For `serial.serial_for_url`."""

    @property
    @abstractmethod
    def descriptors(self) -> list[int]:
        """Readable when `receive` has something to do."""

    @abstractmethod
    def receive(self) -> bytes:
        """What has arrived. This also notices clients coming and going."""

    @abstractmethod
    def _write(self, data: bytearray) -> int: ...

    @abstractmethod
    def close(self) -> None: ...

    def send(self, data: bytes = b"") -> None:
        """Send what waits, as far as the client takes it.

        Args:
            data: Bytes to queue first.
        """
        if not self.connected:
            self.backlog.clear()
            return
        self.backlog += data
        try:
            while self.backlog:
                del self.backlog[: self._write(self.backlog)]
        except BlockingIOError:
            pass
        except OSError:
            self.backlog.clear()  # The client has gone; `receive` finds that out.


class SocketPort(Port):
    """A TCP port on 127.0.0.1. A second client is turned away while the first is connected.

    Args:
        number: 0 takes any free one.
    """

    def __init__(self, number: int) -> None:
        super().__init__()
        if not 0 <= number <= 0xFFFF:
            raise InputError(f"{number} is no TCP port. Give 1 to 65535, or 0 for any free one.")
        try:
            self._listener = socket.create_server((LOOPBACK, number))
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno else error
            raise SetupError(
                f"Cannot listen on {LOOPBACK}:{number}: {reason}. Choose another port, or 0 for any free one."
            ) from error
        self._listener.setblocking(False)
        self._client: socket.socket | None = None
        self.number: int = self._listener.getsockname()[1]

    @property
    def url(self) -> str:
        return f"socket://{LOOPBACK}:{self.number}"

    @property
    def descriptors(self) -> list[int]:
        return [each.fileno() for each in (self._listener, self._client) if each]

    def receive(self) -> bytes:
        if self._client:
            try:
                data = self._client.recv(_CHUNK_BYTES)
            except BlockingIOError:
                self._accept()
                return b""
            except OSError:
                data = b""
            if not data:
                self.hang_up()
            return data
        self._accept()
        return b""

    def _accept(self) -> None:
        try:
            client, _ = self._listener.accept()
        except (BlockingIOError, ConnectionError):
            return
        if self._client:
            client.close()
            return
        client.setblocking(False)
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._client, self.connected = client, True

    def _write(self, data: bytearray) -> int:
        return self._client.send(data) if self._client else len(data)

    def hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client, self.connected = None, False
        self.backlog.clear()

    def close(self) -> None:
        self.hang_up()
        self._listener.close()


class TerminalPort(Port):
    """A raw pseudo-terminal.

    Args:
        link: A symbolic link to make, so that its name is known in advance.
    """

    def __init__(self, link: Path | None = None) -> None:
        super().__init__()
        if not hasattr(os, "openpty"):
            raise SetupError("This system has no pseudo-terminals. Put the UART on a TCP port instead.")
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self._device = os.ttyname(slave)
        os.close(slave)  # So that reading tells whether a client has it open.
        os.set_blocking(self._master, False)
        self._link = link
        if link:
            self._make_link(link)

    def _make_link(self, link: Path) -> None:
        device = Path(self._device)
        try:
            # A server that was killed leaves its link behind: to a terminal that is gone, or is now ours.
            to_terminal = link.is_symlink() and link.readlink().parent == device.parent
            if to_terminal and (not link.exists() or link.readlink() == device):
                link.unlink()
            link.symlink_to(device)
        except OSError as error:
            os.close(self._master)
            raise InputError(
                f"Cannot make the link {link}: {error.strerror}. Choose another name."
            ) from error

    @property
    def url(self) -> str:
        return str(self._link or self._device)

    @property
    def descriptors(self) -> list[int]:
        return [self._master] if self.connected else []  # With no client it is readable all the time.

    def receive(self) -> bytes:
        try:
            data = os.read(self._master, _CHUNK_BYTES)
        except BlockingIOError:
            self.connected = True
            return b""
        except OSError:
            data = b""
        self.connected = bool(data)
        return data

    def _write(self, data: bytearray) -> int:
        return os.write(self._master, data)

    def close(self) -> None:
        if self._link and self._link.is_symlink() and self._link.readlink() == Path(self._device):
            self._link.unlink()
        os.close(self._master)
