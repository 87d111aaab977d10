"""Source lines and inlined functions, from DWARF. An image without usable DWARF simply has none."""

import bisect
import io
import posixpath
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from elftools.elf.elffile import ELFFile

from emgrig.image.firmware import Firmware
from emgrig.image.variables import Variable, find_variable

_Item = TypeVar("_Item")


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


class DebugInfo:
    def __init__(self, firmware: Firmware) -> None:
        self._firmware = firmware
        self._variables: dict[str, Variable] = {}

    @cached_property
    def dwarf(self) -> Any:
        """pyelftools' DWARFInfo, or None."""
        try:
            elf = ELFFile(io.BytesIO(self._firmware.content))
            if not elf.get_section_by_name(".debug_info") and not elf.get_section_by_name(".debug_frame"):
                return None
            return elf.get_dwarf_info(relocate_dwarf_sections=False, follow_links=False)
        except Exception:  # Not an ELF, or damaged debug sections: the image still runs.
            return None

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

    def variable(self, expression: str) -> Variable:
        """A global or static variable, or a part of one: `state.taps[3]`."""
        if expression not in self._variables:
            self._variables[expression] = find_variable(self._firmware, self.dwarf, expression)
        return self._variables[expression]

    def _from_each_unit(self, extract: Callable[[Any], Iterator[_Item]]) -> list[_Item]:
        items: list[_Item] = []
        try:
            for unit in self.dwarf.iter_CUs() if self.dwarf and self.dwarf.debug_info_sec else ():
                items.extend(extract(unit))
        except Exception:  # Keep what was read before the damage.
            pass
        return items

    def _is_kept(self, address: int) -> bool:
        """The linker moves the records of discarded functions to address 0, where the vector table is."""
        return address > 0 and self._firmware.function_at(address) is not None

    def _file_names(self, unit: Any) -> dict[int, str]:
        header = self.dwarf.line_program_for_CU(unit).header
        directory = unit.get_top_DIE().attributes.get("DW_AT_comp_dir")
        root = directory.value if directory else b""
        first = 0 if header["version"] >= 5 else 1
        folders = [b""] * first + list(header["include_directory"])
        return {
            index: posixpath.normpath(posixpath.join(root, folders[entry.dir_index], entry.name)).decode(
                errors="replace"
            )
            for index, entry in enumerate(header["file_entry"], first)
        }

    def _lines_of(self, unit: Any) -> Iterator[Line]:
        program = self.dwarf.line_program_for_CU(unit)
        if program is None:
            return
        files = self._file_names(unit)
        previous, kept = None, False
        for state in (entry.state for entry in program.get_entries() if entry.state):
            if previous is None:
                kept = self._is_kept(state.address)
            elif kept and state.address > previous.address and previous.line:
                yield Line(previous.address, state.address, files.get(previous.file, "?"), previous.line)
            previous = None if state.end_sequence else state

    def _inlined_of(self, unit: Any) -> Iterator[Inlined]:
        for function in unit.get_top_DIE().iter_children():
            if function.tag == "DW_TAG_subprogram" and function.has_children:
                ranges = self._ranges(function)
                if ranges and self._is_kept(ranges[0][0]):
                    yield from self._inlined_within(function, self._file_names(unit))

    def _inlined_within(self, entry: Any, files: dict[int, str]) -> Iterator[Inlined]:
        for child in entry.iter_children():
            if child.tag == "DW_TAG_lexical_block":
                yield from self._inlined_within(child, files)
            elif child.tag == "DW_TAG_inlined_subroutine" and (ranges := self._ranges(child)):
                values = {name: attribute.value for name, attribute in child.attributes.items()}
                yield Inlined(
                    _name_of(child),
                    ranges,
                    entry=min(ranges)[0],
                    call_file=files.get(values.get("DW_AT_call_file", -1), "?"),
                    call_line=values.get("DW_AT_call_line", 0),
                    children=tuple(self._inlined_within(child, files)),
                )

    def _ranges(self, entry: Any) -> tuple[tuple[int, int], ...]:
        attributes = entry.attributes
        if "DW_AT_high_pc" in attributes:
            low, high = attributes["DW_AT_low_pc"].value, attributes["DW_AT_high_pc"]
            ranges = [(low, high.value + (0 if high.form.startswith("DW_FORM_addr") else low))]
        elif "DW_AT_ranges" in attributes:
            unit_start = entry.cu.get_top_DIE().attributes.get("DW_AT_low_pc")
            base, ranges = unit_start.value if unit_start else 0, []
            offset = attributes["DW_AT_ranges"].value
            for item in self.dwarf.range_lists().get_range_list_at_offset(offset, cu=entry.cu):
                if hasattr(item, "base_address"):
                    base = item.base_address
                else:
                    start = 0 if item.is_absolute else base
                    ranges.append((start + item.begin_offset, start + item.end_offset))
        else:
            return ()
        return tuple((low & ~1, high & ~1) for low, high in ranges if high > low)


def _name_of(entry: Any) -> str:
    for _ in range(8):  # A damaged file may link in a circle.
        if "DW_AT_name" in entry.attributes:
            return str(entry.attributes["DW_AT_name"].value.decode(errors="replace"))
        links = [
            link for link in ("DW_AT_abstract_origin", "DW_AT_specification") if link in entry.attributes
        ]
        if links:
            entry = entry.get_DIE_from_attribute(links[0])
    return "?"
