"""An image's instructions and constants."""

import bisect
from functools import cached_property
from typing import NamedTuple

from emgrig.bound.machine.hardware import FLASH_END
from emgrig.chip.parts import LP_SRAM, SRAM
from emgrig.core._native import describe_instruction
from emgrig.image.firmware import Firmware, Section


class Instruction(NamedTuple):
    """As the core decodes it: see core/ops.h."""

    address: int
    name: str
    size: int
    d: int
    n: int
    m: int
    imm: int
    cycles: int

    @property
    def end(self) -> int:
        return self.address + self.size

    @property
    def near_target(self) -> int:
        return (self.address + 2 * self.imm) & 0xFFFF_FFFF


class Program:
    def __init__(self, firmware: Firmware, multiply_cycles: int) -> None:
        self.firmware = firmware
        self._multiply_cycles = multiply_cycles
        self._instructions: dict[int, Instruction] = {}
        self._entries = {symbol.address for symbol in firmware.all_symbols if symbol.kind == "function"}
        writable = [each for each in firmware.sections if each.writable and each.address < FLASH_END]
        self._constants = [
            (start, start + len(data), data)
            for start, data in firmware.segments
            if start < FLASH_END
            and not any(each.address == start and not each.executable for each in writable)
        ]

    def instruction(self, address: int) -> Instruction:
        if address not in self._instructions:
            word = int.from_bytes(self.firmware.read(address, 4), "little")
            fields = describe_instruction(address, word & 0xFFFF, word >> 16, self._multiply_cycles)
            self._instructions[address] = Instruction(address, *fields)
        return self._instructions[address]

    def is_code(self, address: int) -> bool:
        """Code that is copied to the RAM counts."""
        if self.constant(address, 2) is not None:
            return True
        loaded = (each for each in self.firmware.sections if each.load_address is not None)
        in_image = any(0 <= address - each.address < each.size for each in loaded)
        return in_image and self.firmware.function_at(address) is not None

    def is_entry(self, address: int) -> bool:
        return address in self._entries

    def constant(self, address: int, size: int) -> int | None:
        """None where the image does not fill the flash."""
        for start, end, data in self._constants:
            if start <= address <= end - size:
                return int.from_bytes(data[address - start : address - start + size], "little")
        return None

    def is_variable(self, address: int) -> bool:
        return any(0 <= address - each.address <= each.size for each in self._ram_sections)

    def is_table(self, address: int) -> bool:
        index = bisect.bisect_right(self._tables, (address, FLASH_END)) - 1
        return index >= 0 and address < self._tables[index][1]

    def function_table(self, base: int, stride: int) -> list[int]:
        """The functions in a constant table, and in any that adjoin it: `table[i - 1]` looks like those."""
        found: list[int] = []
        if not any(0 <= base - start < stride for start, _ in self._tables):
            return found  # An offset has been taken off the base, which may now lie in another table.
        for step in stride, -stride:
            address = base if step == stride else base - stride
            while self.is_table(address) and (word := self.constant(address, 4)) is not None:
                if word and not (word & 1 and self.is_entry(word - 1)):
                    break
                found.append(word)
                address += step
        return sorted({word for word in found if word})

    def mentions(self, low: int, end: int) -> bool:
        """Whether any word of the image is an address in this stretch."""
        return any(low <= word < end for word in self._words)

    @cached_property
    def uses_lp_sram(self) -> bool:
        return any(each.address >= LP_SRAM for each in self._ram_sections)

    @cached_property
    def _words(self) -> set[int]:
        aligned = (data[-start % 4 :] for start, data in self.firmware.segments)
        return {word for data in aligned for word in memoryview(data[: len(data) & ~3]).cast("I")}

    @cached_property
    def _ram_sections(self) -> list[Section]:
        return [each for each in self.firmware.sections if each.address >= SRAM]

    @cached_property
    def _tables(self) -> list[tuple[int, int]]:
        objects = (each for each in self.firmware.all_symbols if each.kind == "object" and each.size)
        vectors = self.firmware.vector_table
        return sorted(
            (each.address, each.address + each.size) for each in objects if vectors < each.address < FLASH_END
        )
