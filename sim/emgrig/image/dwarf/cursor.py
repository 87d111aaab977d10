"""Reading numbers, strings and attribute values. DWARF 5, sections 7.4 to 7.6."""

from collections.abc import Callable
from typing import Any

from elftools.dwarf.enums import ENUM_DW_FORM

FORM_NAMES = {number: name.removeprefix("DW_FORM_") for name, number in ENUM_DW_FORM.items()}


class Cursor:
    """A place in a little-endian section."""

    __slots__ = ("data", "offset_size", "position")

    def __init__(self, data: bytes, position: int = 0, offset_size: int = 4) -> None:
        self.data = data
        self.position = position
        self.offset_size = offset_size

    def take(self, size: int) -> bytes:
        start, self.position = self.position, self.position + size
        if size < 0 or self.position > len(self.data):
            raise IndexError("a value runs past the end of its section")
        return self.data[start : self.position]

    def byte(self) -> int:
        self.position += 1
        return self.data[self.position - 1]

    def unsigned(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def address(self) -> int:
        return int.from_bytes(self.take(4), "little")

    def offset(self) -> int:
        return int.from_bytes(self.take(self.offset_size), "little")

    def uleb(self) -> int:
        byte = self.data[self.position]
        self.position += 1
        return byte if byte < 0x80 else byte & 0x7F | self.uleb() << 7

    def sleb(self) -> int:
        start, value = self.position, self.uleb()
        bits = 7 * (self.position - start)
        return value - (value >> bits - 1 << bits)

    def string(self) -> bytes:
        return self.take(self.data.index(0, self.position) + 1 - self.position)[:-1]

    def form_and_value(self) -> tuple[str, Any]:
        form = FORM_NAMES[self.uleb()]
        return form, READERS[form](self)

    def unit_end(self) -> int:
        """Reads the length that a unit starts with, which also tells the size of its offsets."""
        length = self.unsigned(4)
        self.offset_size = 8 if length == 0xFFFF_FFFF else 4
        if self.offset_size == 8:
            length = self.unsigned(8)
        return self.position + length


_FORMS: dict[str, Callable[[Cursor], Any]] = {
    "addr": Cursor.address,
    "string": Cursor.string,
    "sdata": Cursor.sleb,
    "data1 ref1 flag strx1 addrx1": Cursor.byte,
    "data2 ref2 strx2 addrx2": lambda cursor: cursor.unsigned(2),
    "strx3 addrx3": lambda cursor: cursor.unsigned(3),
    "data4 ref4 ref_sup4 strx4 addrx4": Cursor.address,
    "data8 ref8 ref_sup8 ref_sig8": lambda cursor: cursor.unsigned(8),
    "data16": lambda cursor: cursor.take(16),
    "udata ref_udata strx addrx loclistx rnglistx GNU_str_index GNU_addr_index": Cursor.uleb,
    "strp line_strp strp_sup sec_offset ref_addr GNU_ref_alt GNU_strp_alt": Cursor.offset,
    "block1": lambda cursor: cursor.take(cursor.byte()),
    "block2": lambda cursor: cursor.take(cursor.unsigned(2)),
    "block4": lambda cursor: cursor.take(cursor.unsigned(4)),
    "block exprloc": lambda cursor: cursor.take(cursor.uleb()),
    "indirect": Cursor.form_and_value,
    "flag_present": lambda cursor: True,
}
READERS = {form: read for forms, read in _FORMS.items() for form in forms.split()}
"""By the name of the form. A string, address or reference that lies elsewhere is read as its number."""
