"""Source lines and inlined functions, from DWARF. An image without usable DWARF simply has none."""

import bisect
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar

from elftools.elf.elffile import ELFFile

from emgrig.image.dwarf.entries import Dwarf, Entry, Unit
from emgrig.image.dwarf.functions import FunctionNames, declaration, inherited, subprograms
from emgrig.image.dwarf.lines import LineProgram
from emgrig.image.dwarf.ranges import code_ranges
from emgrig.image.symbols import Image
from emgrig.image.variables import Variable, find_variable

_Item = TypeVar("_Item")
_C_LANGUAGES = (0x01, 0x02, 0x0C, 0x1D, 0x2C)  # Values of DW_AT_language.
_SECTIONS = (
    "info",
    "types",
    "abbrev",
    "line",
    "ranges",
    "rnglists",
    "addr",
    "str",
    "str_offsets",
    "line_str",
)


@dataclass(frozen=True)
class Line:
    """The instructions from `address` up to `end` come from this line."""

    address: int
    end: int
    file: str
    line: int


@dataclass(frozen=True)
class Inlined:
    """One place where a function was inlined."""

    name: str
    ranges: tuple[tuple[int, int], ...]
    entry: int
    call_file: str
    call_line: int
    children: tuple["Inlined", ...]
    is_rest: bool = False
    """No call: GCC split the function in two, and this is the second part within the first."""


class DebugInfo:
    def __init__(self, firmware: Image) -> None:
        self._firmware = firmware
        self._variables: dict[str, Variable] = {}

    @cached_property
    def dwarf(self) -> Any:
        """pyelftools' DWARFInfo, or None. It has the call frame information."""
        try:
            elf = ELFFile(io.BytesIO(self._firmware.content))
            if not elf.get_section_by_name(".debug_info") and not elf.get_section_by_name(".debug_frame"):
                return None
            return elf.get_dwarf_info(relocate_dwarf_sections=False, follow_links=False)
        except Exception:  # Not an ELF, or damaged debug sections: the image still runs.
            return None

    @cached_property
    def _units(self) -> list[Unit]:
        try:
            elf = ELFFile(io.BytesIO(self._firmware.content))
            named = {section.name.removeprefix(".debug_"): section for section in elf.iter_sections()}
            return Dwarf({name: named[name].data() for name in _SECTIONS if name in named}).units
        except Exception:  # Likewise.
            return []

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        return tuple(sorted(self._from_each_unit(self._lines_of), key=lambda line: line.address))

    @cached_property
    def inlined(self) -> tuple[Inlined, ...]:
        """The outermost inlined calls."""
        return tuple(self._from_each_unit(self._inlined_of))

    def line_at(self, address: int) -> Line | None:
        index = bisect.bisect_right(self.lines, address, key=lambda line: line.address) - 1
        return self.lines[index] if index >= 0 and address < self.lines[index].end else None

    def inlined_at(self, address: int) -> list[Inlined]:
        """The inlined calls that hold this instruction, outermost first."""
        chain: list[Inlined] = []
        candidates = self.inlined
        while found := next((c for c in candidates if any(a <= address < b for a, b in c.ranges)), None):
            chain.append(found)
            candidates = found.children
        return chain

    def subprogram_at(self, address: int) -> Entry | None:
        """The record of the function that begins there."""
        return self._subprograms.get(address)

    @cached_property
    def _subprograms(self) -> dict[int, Entry]:
        def starts(unit: Unit) -> Iterator[tuple[int, Entry]]:
            return ((ranges[0][0], each) for _, each in _subprograms(unit) if (ranges := code_ranges(each)))

        return dict(self._from_each_unit(starts))

    def variable(self, expression: str) -> Variable:
        """A global or static variable, or a part of one: `state.taps[3]`."""
        if expression not in self._variables:
            self._variables[expression] = find_variable(self._firmware, self._units, expression)
        return self._variables[expression]

    def member(self, pointer: str, path: str) -> Variable:
        """A part of what a variable points to. Its address is its offset."""
        return find_variable(self._firmware, self._units, pointer, path)

    def _from_each_unit(self, extract: Callable[[Unit], Iterator[_Item]]) -> list[_Item]:
        items: list[_Item] = []
        try:
            for unit in self._units:
                items.extend(extract(unit))
        except Exception:  # Keep what was read before the damage.
            pass
        return items

    def _is_kept(self, address: int) -> bool:
        """The linker moves the records of discarded functions to address 0, where the vector table is."""
        return address > 0 and self._firmware.function_at(address) is not None

    def _lines_of(self, unit: Unit) -> Iterator[Line]:
        if "stmt_list" not in unit.top:
            return
        program = LineProgram(unit)
        for rows in program.sequences():
            if self._is_kept(rows[0][0]):
                for (address, file, line), (end, _, _) in pairwise(rows):
                    if end > address and line:
                        yield Line(address, end, program.files.get(file, "?"), line)

    @cached_property
    def _function_names(self) -> FunctionNames:
        return FunctionNames(self._firmware, self._from_each_unit(_subprograms))

    def _inlined_of(self, unit: Unit) -> Iterator[Inlined]:
        files = LineProgram(unit).files if "stmt_list" in unit.top else {}
        for _, function in _subprograms(unit):
            ranges = code_ranges(function)
            if ranges and self._is_kept(ranges[0][0]):
                yield from self._inlined_within(function, function, files)

    def _inlined_within(self, entry: Entry, caller: Entry, files: dict[int, str]) -> Iterator[Inlined]:
        for child in entry.children():
            if child.tag == "lexical_block":
                yield from self._inlined_within(child, caller, files)
            elif child.tag == "inlined_subroutine" and (ranges := code_ranges(child)):
                yield Inlined(
                    self._function_names.of(child),
                    ranges,
                    entry=min(ranges)[0],
                    call_file=files.get(child.get("call_file"), "?"),
                    call_line=child.get("call_line", 0),
                    children=tuple(self._inlined_within(child, child, files)),
                    is_rest=_is_rest(child, caller),
                )


def _subprograms(unit: Unit) -> Iterator[tuple[tuple[str, ...], Entry]]:
    return subprograms(unit.top, nested=unit.top.get("language") not in _C_LANGUAGES)


def _is_rest(call: Entry, caller: Entry) -> bool:
    """The function seems to call itself, from where its own name is written."""
    return declaration(call).position == declaration(caller).position and all(
        call.get(f"call_{part}") == inherited(call, f"decl_{part}") for part in ("line", "column")
    )
