"""A unit's source files, and the program that maps its addresses to their lines. DWARF 5, section 6.2."""

import posixpath
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from emgrig.image.dwarf.cursor import FORM_NAMES, READERS, Cursor
from emgrig.image.dwarf.entries import Unit

Row = tuple[int, int, int]
"""Address, number of the file, line."""

_EXTENDED, _COPY, _ADVANCE_PC, _ADVANCE_LINE, _SET_FILE, _CONST_ADD_PC, _FIXED_ADVANCE_PC = *range(5), 8, 9
_END_SEQUENCE, _SET_ADDRESS = 1, 2
_PATH, _FOLDER = 1, 2


class LineProgram:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        header = unit.cursor("line", unit.top["stmt_list"])
        self._end, self._version = header.unit_end(), header.unsigned(2)
        header.take(2 if self._version >= 5 else 0)  # The sizes of an address and a segment.
        self._start = header.offset() + header.position
        self._instruction_size = header.byte()
        header.take(2 if self._version >= 4 else 1)  # Operations to an instruction, and default_is_stmt.
        self._line_base = int.from_bytes(header.take(1), signed=True)
        self._line_range, self._first_special = header.take(2)
        self._operand_counts = b"\0" + header.take(self._first_special - 1)
        self._tables = header

    @cached_property
    def files(self) -> dict[int, str]:
        """Paths by number."""
        cursor = Cursor(self._tables.data, self._tables.position, self._tables.offset_size)
        if self._version >= 5:
            folders = [row[_PATH] for row in self._table(cursor)]
            files = [(row[_PATH], row.get(_FOLDER, 0)) for row in self._table(cursor)]
        else:
            folders = [b"", *iter(cursor.string, b"")]
            files = []
            for name in iter(cursor.string, b""):
                folder, _time, _size = cursor.uleb(), cursor.uleb(), cursor.uleb()
                files.append((name, folder))
        root = self._unit.top.get("comp_dir", b"")
        return {
            number: posixpath.normpath(posixpath.join(root, folders[folder], name)).decode(errors="replace")
            for number, (name, folder) in enumerate(files, 0 if self._version >= 5 else 1)
        }

    def _table(self, cursor: Cursor) -> list[dict[int, Any]]:
        columns = [(cursor.uleb(), FORM_NAMES[cursor.uleb()]) for _ in range(cursor.byte())]
        count = cursor.uleb()
        if count > self._start - cursor.position:
            raise ValueError("more files than the header has room for")
        return [
            {column: self._unit.resolved(form, READERS[form](cursor)) for column, form in columns}
            for _ in range(count)
        ]

    def sequences(self) -> Iterator[list[Row]]:
        """The rows of each stretch of code. The last row only says where it ends."""
        cursor, size = self._unit.cursor("line", self._start), self._instruction_size
        rows: list[Row] = []
        address, file, line = 0, 1, 1
        while cursor.position < self._end:
            opcode = cursor.byte()
            if opcode >= self._first_special:
                instructions, lines = divmod(opcode - self._first_special, self._line_range)
                address += instructions * size
                line += self._line_base + lines
                rows.append((address, file, line))
            elif opcode == _COPY:
                rows.append((address, file, line))
            elif opcode == _ADVANCE_LINE:
                line += cursor.sleb()
            elif opcode == _ADVANCE_PC:
                address += cursor.uleb() * size
            elif opcode == _CONST_ADD_PC:
                address += (255 - self._first_special) // self._line_range * size
            elif opcode == _FIXED_ADVANCE_PC:
                address += cursor.unsigned(2)
            elif opcode == _SET_FILE:
                file = cursor.uleb()
            elif opcode != _EXTENDED:
                for _ in range(self._operand_counts[opcode]):
                    cursor.uleb()
            elif (extended := cursor.take(cursor.uleb()))[0] == _SET_ADDRESS:
                address = int.from_bytes(extended[1:], "little")
            elif extended[0] == _END_SEQUENCE:
                yield [*rows, (address, file, line)]
                rows, address, file, line = [], 0, 1, 1
