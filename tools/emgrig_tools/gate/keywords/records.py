"""Robot keywords for the records in flash, as docs/reference/protocol.md lays them out."""

import struct
import zlib

from robot.api.deco import keyword, library

from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import current_rig
from emgrig_tools.gate.keywords.sound import on_a_sound_run
from emgrig_tools.gate.keywords.wire import hex_bytes

_CONTENT_BYTES = 52
_PAGE_BYTES = 64


def _page(content: bytes, sequence: int, format: int = 1, magic: str = "eg") -> bytes:
    if len(content) > _CONTENT_BYTES:
        raise InputError(f"A record holds up to {_CONTENT_BYTES} bytes, not {len(content)}.")
    checked = struct.pack(f"<2sBBI{_CONTENT_BYTES}s", magic.encode(), format, len(content), sequence, content)
    return checked + zlib.crc32(checked).to_bytes(4, "little")


def _row_should_start_with(address: int, expected: bytes) -> None:
    if (found := current_rig().board.read(address, _PAGE_BYTES)) != expected:
        raise CheckError(f"The row at 0x{address:X} holds {found.hex(' ')}, not {expected.hex(' ')}.")


@library(scope="GLOBAL")
class Records:
    """Content is written as for ``Wire``: ``07 00 ff*2``."""

    @keyword
    def put_record_in_flash(
        self, row: int, content: str, sequence: int = 1, format: int = 1, magic: str = "eg"
    ) -> None:
        """As earlier firmware may have left it, with a right CRC."""
        current_rig().board.write(row, _page(hex_bytes(content), sequence, format, magic))

    @keyword
    @on_a_sound_run()
    def record_should_be(self, row: int, content: str, sequence: int) -> None:
        """The row holds this record of format 1, byte for byte."""
        _row_should_start_with(row, _page(hex_bytes(content), sequence))

    @keyword
    @on_a_sound_run()
    def rows_should_be_erased(self, row: int, *more: int) -> None:
        """They hold no record, nor a piece of one."""
        for address in (row, *more):
            _row_should_start_with(address, b"\xff" * _PAGE_BYTES)

    @keyword
    def get_record_content(self, row: int) -> bytes:
        """As many bytes as the record says that it has."""
        page = current_rig().board.read(row, _PAGE_BYTES)
        return page[8 : 8 + page[3]]
