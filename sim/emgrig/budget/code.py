"""The instructions of an image's functions, as far as coverage needs to know them."""

import bisect
import io
import struct
from collections.abc import Iterator
from typing import NamedTuple

from elftools.elf.elffile import ELFFile

from emgrig.image.firmware import Firmware, Symbol

_PADDING = (0x46C0, 0xBF00, 0x0000)


class Instruction(NamedTuple):
    address: int
    target: int | None = None
    """Where a B or BL goes."""
    conditional: bool = False


class Code:
    def __init__(self, firmware: Firmware) -> None:
        self._firmware = firmware
        self._marks = _mapping_symbols(firmware)

    def of(self, function: Symbol) -> list[Instruction]:
        """Without literal pools, jump tables and padding."""
        return list(self._decode(function))

    def _decode(self, function: Symbol) -> Iterator[Instruction]:
        content = self._firmware.read(function.address, function.size + 4)
        address = function.address
        while address < function.address + function.size:
            first, second = struct.unpack_from("<HH", content, address - function.address)
            size = 2
            if not self._is_data(address) and first not in _PADDING:
                size = 4 if first >= 0xE800 else 2
                yield _instruction(address, first, second)
            address += size

    def _is_data(self, address: int) -> bool:
        index = bisect.bisect_right(self._marks, (address, True))
        return index > 0 and not self._marks[index - 1][1]


def _instruction(address: int, first: int, second: int) -> Instruction:
    if 0xD000 <= first < 0xDE00:
        return Instruction(address, address + 4 + 2 * _signed(first, 8), conditional=True)
    if 0xE000 <= first < 0xE800:
        return Instruction(address, address + 4 + 2 * _signed(first, 11))
    if first & 0xF800 == 0xF000 and second & 0xD000 == 0xD000:
        sign = first >> 10 & 1
        i1, i2 = (~(second >> bit ^ sign) & 1 for bit in (13, 11))
        offset = sign << 23 | i1 << 22 | i2 << 21 | (first & 0x3FF) << 11 | second & 0x7FF
        return Instruction(address, address + 4 + 2 * _signed(offset, 24))
    return Instruction(address)


def _signed(word: int, bits: int) -> int:
    sign = 1 << bits - 1
    return (word & sign - 1) - (word & sign)


def _mapping_symbols(firmware: Firmware) -> list[tuple[int, bool]]:
    """Where the assembler says that code (True) and data (False) begin: the symbols $t and $d."""
    if not firmware.functions:
        return []
    elf = ELFFile(io.BytesIO(firmware.content))
    allocated = {index for index, section in enumerate(elf.iter_sections()) if section["sh_flags"] & 2}
    table, names = (elf.get_section_by_name(name).data() for name in (".symtab", ".strtab"))
    return sorted(
        (address, names[offset + 1 : offset + 2] == b"t")
        for offset, address, _, _, _, section in struct.iter_unpack("<IIIBBH", table)
        if section in allocated and names[offset : offset + 3] in (b"$t\0", b"$t.", b"$d\0", b"$d.")
    )
