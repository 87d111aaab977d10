"""The framing of GDB's remote serial protocol: $payload#checksum, acknowledgements and Ctrl-C."""

import re
from collections.abc import Iterator

from emgrig.serve.ports import Port

PACKET_BYTES = 0x4000
INTERRUPT = b"\x03"

_ITEM = re.compile(rb"\$([^$#]*)#([0-9a-fA-F]{2})|(\$[^$#]*(?:#[0-9a-fA-F]?)?\Z)|[-\x03]")


def _checksum(payload: bytes) -> int:
    return sum(payload) & 0xFF


def unescape(data: bytes) -> bytes:
    return re.sub(rb"}(.)", lambda match: bytes([match[1][0] ^ 0x20]), data, flags=re.DOTALL)


class PacketLink:
    """One connection's packets."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._unfinished = b""
        self._last_sent = b""
        self.acknowledges = True

    def packets(self, received: bytes) -> Iterator[bytes]:
        """The payloads that these bytes complete, and INTERRUPT for each Ctrl-C between them."""
        data, self._unfinished = self._unfinished + received, b""
        for item in _ITEM.finditer(data):
            payload, checksum, unfinished = item.groups()
            if unfinished:
                self._unfinished = unfinished if len(unfinished) <= 2 * PACKET_BYTES else b""
            elif item[0] == INTERRUPT:
                yield INTERRUPT
            elif payload is None:
                self._port.send(self._last_sent)
            else:
                intact = _checksum(payload) == int(checksum, 16)
                if self.acknowledges:
                    self._port.send(b"+" if intact else b"-")
                if intact:
                    yield payload

    def send(self, text: str) -> None:
        payload = text.encode("ascii")
        self._last_sent = b"$%s#%02x" % (payload, _checksum(payload))
        self._port.send(self._last_sent)
