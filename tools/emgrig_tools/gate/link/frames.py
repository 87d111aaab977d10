"""Frames on the line: a message and its CRC-32, COBS-encoded, with a zero byte on either side."""

import zlib

from emgrig.errors import InputError

_CRC_BYTES = 4
_LONGEST_FRAME = 254
LONGEST_MESSAGE = _LONGEST_FRAME - 1 - _CRC_BYTES


def _crc(message: bytes) -> bytes:
    return zlib.crc32(message).to_bytes(_CRC_BYTES, "little")


def encode_frame(message: bytes) -> bytes:
    if not 0 < len(message) <= LONGEST_MESSAGE:
        raise InputError(f"A message has 1 to {LONGEST_MESSAGE} bytes, not {len(message)}.")
    pieces = (message + _crc(message)).split(b"\0")
    return b"\0" + b"".join(bytes([len(piece) + 1]) + piece for piece in pieces) + b"\0"


def _decode(frame: bytes) -> bytes | None:
    pieces, place = [], 0
    while place < len(frame):
        pieces.append(frame[place + 1 : place + frame[place]])
        place += frame[place]
    checked = b"\0".join(pieces)
    message = checked[:-_CRC_BYTES]
    return message if message and place == len(frame) and checked[-_CRC_BYTES:] == _crc(message) else None


class FrameReader:
    """Finds the sound messages in bytes that arrive in any portions, among any garbage."""

    def __init__(self) -> None:
        self._unfinished = b""

    def feed(self, data: bytes) -> list[bytes]:
        *frames, rest = (self._unfinished + data).split(b"\0")
        self._unfinished = rest[: _LONGEST_FRAME + 1]
        return [message for frame in frames if len(frame) <= _LONGEST_FRAME and (message := _decode(frame))]
