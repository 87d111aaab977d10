"""Fetching windows from a device that runs `gesture` or its Arduino sketch."""

import binascii
import math
import re
from collections.abc import Iterator
from typing import NamedTuple, Self

from emgrig.board.board import Board
from emgrig_tools.common.port import BAUD, READ_TIMEOUT_S, BoardPort, LinkError, Port, open_port
from emgrig_tools.gesture.model import FrontEnd
from emgrig_tools.gesture.reference.front_end import LOWEST_COUNT

# What the line carries in one timeout, so that counting reads keeps time on a real port and a simulated one.
_READ_BYTES = math.ceil(BAUD / 10 * READ_TIMEOUT_S)
_REPLY_TIMEOUT_S = 0.5
# Enough for an Arduino, which restarts when its port is opened.
_ATTEMPTS = 8
_LONGEST_LINE = 1024
_TRIAL = re.compile(rb"(trial 1 (\d) ([01]) (50|60) ((?:[0-3][0-9a-f]{2}){256}) )([0-9a-f]{4})")


class Window(NamedTuple):
    counts: list[int]
    front_end: FrontEnd


def parse_window(line: bytes, request: int) -> Window | None:
    """None unless the line is a sound answer to this request."""
    match = _TRIAL.search(line)
    if not match or int(match[2]) != request or binascii.crc_hqx(match[1], 0) != int(match[6], 16):
        return None
    counts = [int(digits, 16) + LOWEST_COUNT for digits in re.findall(rb"...", match[5])]
    return Window(counts, FrontEnd(filters=match[3] == b"1", mains_hz=50 if match[4] == b"50" else 60))


class GestureLink:
    """`GestureLink("/dev/ttyUSB0")` or `GestureLink(board)`."""

    def __init__(self, port: str | Board | Port) -> None:
        if isinstance(port, str):
            port = open_port(port)
        self._port = BoardPort(port) if isinstance(port, Board) else port
        self._unfinished = b""
        self._request = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._port.close()

    def wait(self, duration_s: float) -> None:
        """Let time pass, and drop what the device says meanwhile."""
        for _ in self._lines(duration_s):
            pass

    def window(self) -> Window:
        """The window that is filling now. A damaged or missing answer is asked for again."""
        for _ in range(_ATTEMPTS):
            self._request = (self._request + 1) % 10
            for line in self._lines(_REPLY_TIMEOUT_S, b"%d" % self._request):
                if window := parse_window(line, self._request):
                    return window
        raise LinkError(
            f"No window came after {_ATTEMPTS} requests. Check that the port leads to a powered board "
            f"running gesture or the sketch from `emgrig sketch`, at {BAUD} baud."
        )

    def _lines(self, duration_s: float, request: bytes = b"") -> Iterator[bytes]:
        try:
            if request:
                self._port.write(request)
            for _ in range(math.ceil(duration_s / READ_TIMEOUT_S)):
                *lines, rest = (self._unfinished + self._port.read(_READ_BYTES)).split(b"\n")
                self._unfinished = rest[-_LONGEST_LINE:]
                yield from lines
        except OSError as error:
            raise LinkError(f"The connection was lost: {error}.") from error
