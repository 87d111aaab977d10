"""Where a raw binary belongs in the flash, going by its vector table."""

import struct
from collections import Counter
from pathlib import Path

from emgrig.errors import InputError

VECTOR_TABLE_ALIGNMENT = 0x100
_VECTORS, _LARGEST_FLASH_BYTES = 44, 0x40000
_BRANCH_TO_SELF = b"\xfe\xe7"


def read_address(address: int | str) -> int:
    try:
        number = int(address, 0) if isinstance(address, str) else address
    except ValueError:
        number = -1
    if not 0 <= number < _LARGEST_FLASH_BYTES or number % VECTOR_TABLE_ALIGNMENT:
        raise InputError(
            f"An image cannot start at {address}. Give a multiple of 0x100 in the flash, such as 0x2000."
        )
    return number


def check_placed(path: Path, content: bytes, address: int | None) -> None:
    """Without an address it goes to 0, unless its vectors say otherwise."""
    words = struct.unpack_from(f"<{min(len(content) // 4, _VECTORS)}I", content)
    handlers = [word - 1 for word in words[1:] if word & 1 and word < _LARGEST_FLASH_BYTES]
    if len(words) < 2 or words[1] - 1 not in handlers:
        return  # It is no firmware at all, which the board says.
    usual = Counter(handlers).most_common(1)[0][0]

    def holds_reset(start: int) -> bool:
        return handlers[0] - start in range(len(content))

    def idles_in_default_handler(start: int) -> bool:
        return holds_reset(start) and usual >= start and content[usual - start :][:2] == _BRANCH_TO_SELF

    # A boot loader's size is a power of two, so the rounder address is the likelier.
    starts = sorted(
        range(0, _LARGEST_FLASH_BYTES, VECTOR_TABLE_ALIGNMENT), key=lambda start: -(start & -start)
    )
    likely = next(filter(idles_in_default_handler, starts), None)
    if holds_reset(address or 0) and (address is not None or idles_in_default_handler(0) or likely is None):
        return
    if address is None and holds_reset(0) and likely is not None and likely % 0x1000:
        return
    likely = next(filter(holds_reset, starts)) if likely is None else likely
    raise InputError(
        f"{path} is not linked for address 0x{address or 0:X}: its reset handler is at 0x{handlers[0]:X}. "
        "Give its place with --load-address, or load_address= in Robot and Python. It looks like "
        f"0x{likely:X}."
    )
