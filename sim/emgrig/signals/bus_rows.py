"""How a character on a bus is logged: its start, the time of one bit, the data, and marks."""

import re

from emgrig.errors import InputError

COLUMNS = 4
RECEIVED_SHIFT = 16
"""The data is what the host sent, and above it what the host received."""

FIRST, ADDRESS, REFUSED, TO_HOST, CPHA, CPOL, LOWEST_FIRST, NINE_BITS, STOPS, UNHEARD = (
    1 << n for n in range(10)
)
"""The marks. REFUSED is I2C's missing acknowledge; UNHEARD says that the other side took nothing in."""
DEVICE_SHIFT = 16
"""Above the marks is the number of the device that took part, from 1."""


def hex_words(text: str) -> list[str]:
    """Two digits each, from text such as `41 00 02`, `0x41, 0x0` or `410002`. `??` may stand for any byte."""
    words = [word.removeprefix("0x") for word in text.casefold().replace(",", " ").split()]
    if not all(re.fullmatch(r"[0-9a-f]|([0-9a-f]{2}|\?\?)+", word) for word in words):
        raise InputError(f"{text!r} is not bytes in hexadecimal. Write them like: 41 00 02")
    return [pair for word in words for pair in re.findall("..", word.rjust(2, "0"))]


def as_bytes(data: bytes | str) -> bytes:
    if isinstance(data, str) and "?" in data:
        raise InputError(f"{data!r} leaves a byte open. Give each one.")
    return bytes.fromhex("".join(hex_words(data))) if isinstance(data, str) else bytes(data)
