"""The tree of debugging information entries, read only as far as it is walked. DWARF 5, section 7.5."""

import bisect
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from elftools.dwarf.enums import ENUM_DW_AT, ENUM_DW_TAG

from emgrig.image.dwarf.cursor import FORM_NAMES, READERS, Cursor

_TAGS = {number: name.removeprefix("DW_TAG_") for name, number in ENUM_DW_TAG.items()}
_ATTRIBUTES = {number: name.removeprefix("DW_AT_") for name, number in ENUM_DW_AT.items()}
_TYPE_UNITS, _SPLIT_UNITS = (2, 6), (4, 5)
_REFERENCES_WITHIN_UNIT = ("ref1", "ref2", "ref4", "ref8", "ref_udata")


class Dwarf:
    def __init__(self, sections: Mapping[str, bytes]) -> None:
        self.sections = sections
        """By name, without `.debug_`."""

    @cached_property
    def units(self) -> list["Unit"]:
        return list(self._units_in("info"))

    @cached_property
    def type_units(self) -> dict[int, "Unit"]:
        """By signature."""
        units = (*self.units, *self._units_in("types"))
        return {unit.signature: unit for unit in units if unit.signature is not None}

    def entry_at(self, position: int) -> "Entry":
        unit = self.units[bisect.bisect_right(self.units, position, key=lambda unit: unit.start) - 1]
        return unit.entry_at(position)

    def _units_in(self, section: str) -> Iterator["Unit"]:
        """Those before any damage."""
        position = 0
        while position < len(self.sections.get(section, b"")):
            try:
                unit = Unit(self, section, position)
            except (IndexError, ValueError):
                return
            yield unit
            position = unit.end


class Abbreviation(NamedTuple):
    """The layout that some entries share."""

    tag: str
    has_children: bool
    forms: dict[str, str]
    readers: list[tuple[str, Callable[[Cursor], Any]]]
    constants: dict[str, int]


class Unit:
    """What came of one source file, or one type."""

    def __init__(self, dwarf: Dwarf, section: str, start: int) -> None:
        self.dwarf, self.data, self.start = dwarf, dwarf.sections[section], start
        header = Cursor(self.data, start)
        self.end, self.offset_size = header.unit_end(), header.offset_size
        self.version = header.unsigned(2)
        if self.version == 5:
            kind, address_size, self._abbreviations_at = header.byte(), header.byte(), header.offset()
        else:
            kind = _TYPE_UNITS[0] if section == "types" else 1
            self._abbreviations_at, address_size = header.offset(), header.byte()
        if not 2 <= self.version <= 5 or address_size != 4:
            raise ValueError("not a unit of DWARF 2 to 5 for a 32-bit core")
        self.signature = header.unsigned(8) if kind in _TYPE_UNITS else None
        self.type_at = start + header.offset() if kind in _TYPE_UNITS else start
        self._top_at = header.position + (8 if kind in _SPLIT_UNITS else 0)

    @cached_property
    def top(self) -> "Entry":
        return self.entry_at(self._top_at)

    @cached_property
    def abbreviations(self) -> dict[int, Abbreviation]:
        table, cursor = {}, self.cursor("abbrev", self._abbreviations_at)
        while code := cursor.uleb():
            table[code] = layout = Abbreviation(_TAGS.get(cursor.uleb(), ""), bool(cursor.byte()), {}, [], {})
            while (pair := (cursor.uleb(), cursor.uleb())) != (0, 0):
                name, form = _ATTRIBUTES.get(pair[0], ""), FORM_NAMES[pair[1]]
                layout.forms[name] = form
                if form == "implicit_const":
                    layout.constants[name] = cursor.sleb()
                else:
                    layout.readers.append((name, READERS[form]))
        return table

    def cursor(self, section: str, position: int) -> Cursor:
        return Cursor(self.dwarf.sections[section], position, self.offset_size)

    def entry_at(self, position: int) -> "Entry":
        return Entry(self, Cursor(self.data, position, self.offset_size))

    def address(self, index: int) -> int:
        return self.cursor("addr", self.top["addr_base"] + 4 * index).address()

    def resolved(self, form: str, value: Any) -> Any:
        """The string, address or entry that a value stands for."""
        if form in ("strp", "line_strp"):
            return self.cursor(form[:-1], value).string()
        if form in _REFERENCES_WITHIN_UNIT:
            return self.entry_at(self.start + value)
        if form == "ref_addr":
            return self.dwarf.entry_at(value)
        if form == "ref_sig8":
            unit = self.dwarf.type_units[value]
            return unit.entry_at(unit.type_at)
        if form.startswith("strx"):
            offsets = self.cursor("str_offsets", self.top["str_offsets_base"] + self.offset_size * value)
            return self.resolved("strp", offsets.offset())
        if form == "indirect":
            return self.resolved(*value)
        if form == "rnglistx":
            base = self.top["rnglists_base"]
            return base + self.cursor("rnglists", base + self.offset_size * value).offset()
        return self.address(value) if form.startswith("addrx") else value


class Entry:
    """Tags and attributes are named without `DW_TAG_` and `DW_AT_`: `entry["name"]`."""

    __slots__ = ("_after_attributes", "_children", "_end", "_layout", "_values", "position", "tag", "unit")

    def __init__(self, unit: Unit, cursor: Cursor) -> None:
        self.unit, self.position = unit, cursor.position
        self._layout = layout = unit.abbreviations[cursor.uleb()]
        self.tag = layout.tag
        self._values: dict[str, Any] = layout.constants.copy()
        for name, read in layout.readers:
            self._values[name] = read(cursor)
        self._after_attributes = self._end = cursor.position
        self._children: list[Entry] | None = None if layout.has_children else []

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def __getitem__(self, name: str) -> Any:
        return self.unit.resolved(self._layout.forms[name], self._values[name])

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self._values else default

    def form(self, name: str) -> str:
        form = self._layout.forms[name]
        return str(self._values[name][0]) if form == "indirect" else form

    def children(self) -> list["Entry"]:
        if self._children is None:
            unit, children = self.unit, []
            cursor = Cursor(unit.data, self._after_attributes, unit.offset_size)
            while cursor.position < unit.end and unit.data[cursor.position]:
                children.append(Entry(unit, cursor))
                cursor.position = children[-1]._next_sibling_at()
            self._children, self._end = children, cursor.position + 1
        return self._children

    def descendants(self) -> Iterator["Entry"]:
        for child in self.children():
            yield child
            yield from child.descendants()

    def _next_sibling_at(self) -> int:
        """Where the entry says so, its children need not be read."""
        if self._layout.forms.get("sibling") in _REFERENCES_WITHIN_UNIT:
            return max(self.unit.start + self._values["sibling"], self._after_attributes)
        if self._children is None:
            self.children()
        return self._end
