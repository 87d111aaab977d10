"""An image as the rest of the rig sees it, whatever file it came from."""

import bisect
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from emgrig.errors import InputError
from emgrig.image.build_note import BuildNote
from emgrig.image.names import demangled
from emgrig.image.symbols import Section as Section
from emgrig.image.symbols import Symbol as Symbol
from emgrig.image.vectors import standard_handler_name

if TYPE_CHECKING:
    from emgrig.image.debug import DebugInfo


@dataclass(frozen=True, eq=False, repr=False)
class Firmware:
    path: Path
    content: bytes
    """The file as it was when it was read."""
    segments: tuple[tuple[int, bytes], ...]
    """Load addresses and their bytes."""
    sections: tuple[Section, ...] = ()
    all_symbols: tuple[Symbol, ...] = ()
    compiler: str = ""
    build: BuildNote = field(default_factory=BuildNote)
    """Empty unless `emgrig build` made the image."""

    def __post_init__(self) -> None:
        if not isinstance(self.build, BuildNote):
            object.__setattr__(self, "build", BuildNote.of(self.build))

    @property
    def name(self) -> str:
        return self.build.app or self.path.name

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def symbols(self) -> Mapping[str, Symbol]:
        """By name, and in C++ by the source's name too; a global one hides static ones."""
        ordered = sorted(self.all_symbols, key=lambda s: not s.local)
        by_source = {
            demangled(symbol.name, parameters): symbol
            for symbol in ordered
            for parameters in (True, symbol.overloaded)
        }
        return by_source | {symbol.name: symbol for symbol in ordered}

    @cached_property
    def functions(self) -> tuple[Symbol, ...]:
        """By address, one for each: of several names for the same code, a strong one."""
        chosen: dict[int, Symbol] = {}
        for symbol in sorted(self.all_symbols, key=lambda s: (s.weak, not s.size, s.name)):
            if symbol.kind == "function":
                chosen.setdefault(symbol.address, symbol)
        return tuple(chosen[address] for address in sorted(chosen))

    @cached_property
    def debug(self) -> "DebugInfo":
        from emgrig.image.debug import DebugInfo

        return DebugInfo(self)

    def symbol(self, name: str) -> Symbol:
        if name in self.symbols:
            return self.symbols[name]
        if not self.symbols:
            raise InputError(f"{self.name} has no symbols, so {name!r} is unknown. Use an unstripped ELF.")
        similar = get_close_matches(name, self.symbols, n=3)
        hint = f"Did you mean {' or '.join(similar)}?" if similar else "It may be inlined or optimised away."
        raise InputError(f"{self.name} has no symbol {name!r}. {hint}")

    def function_at(self, address: int) -> Symbol | None:
        index = bisect.bisect_right(self.functions, address, key=lambda symbol: symbol.address) - 1
        if index < 0:
            return None
        function = self.functions[index]
        return function if address < function.address + function.size else None

    def read(self, address: int, size: int) -> bytes:
        """The image's bytes, by load address or by the address that they are copied to; erased elsewhere."""
        for section in self.sections:
            if section.load_address is not None and 0 <= address - section.address < section.size:
                address += section.load_address - section.address
                break
        result = bytearray(b"\xff" * size)
        for start, data in self.segments:
            low, high = max(start, address), min(start + len(data), address + size)
            if low < high:
                result[low - address : high - address] = data[low - start : high - start]
        return bytes(result)

    @property
    def vector_table(self) -> int:
        """Its address: 0, or the start of an image that is linked to follow a boot loader."""
        return min(start for start, _ in self.segments)

    def vector(self, exception: int) -> int:
        return int.from_bytes(self.read(self.vector_table + 4 * exception, 4), "little")

    def handler_name(self, exception: int) -> str:
        """The function in that vector, or the CMSIS name if it has none or serves other vectors too."""
        entry = self.vector(exception)
        function = self.function_at(entry & ~1)
        shared = sum(self.vector(other) == entry for other in range(1, 45)) > 1
        return demangled(function.name) if function and not shared else standard_handler_name(exception)

    def place(self, address: int) -> str:
        """For messages: `comb_step (comb.c:12)`, or as much of that as the image tells."""
        function = self.function_at(address)
        inlined = self.debug.inlined_at(address)
        name = inlined[-1].name if inlined else function.source_name if function else None
        line = self.debug.line_at(address)
        where = f"{Path(line.file).name}:{line.line}" if line else f"0x{address:08X}"
        return f"{name} ({where})" if name else where
