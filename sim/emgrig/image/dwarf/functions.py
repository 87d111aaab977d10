"""Finding the functions of a unit, and naming inlined ones as the symbol table would."""

from collections.abc import Iterable, Iterator
from typing import Any

from emgrig.image.dwarf.entries import Entry
from emgrig.image.dwarf.ranges import code_ranges
from emgrig.image.names import demangled, overloaded
from emgrig.image.symbols import Image

_SCOPES = ("namespace", "structure_type", "class_type", "union_type", "subprogram", "lexical_block")


def subprograms(
    parent: Entry, nested: bool, scope: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Entry]]:
    """Each with the names of what it lies in. Only `nested` looks into namespaces, classes and functions."""
    for entry in parent.children():
        if entry.tag == "subprogram":
            yield scope, entry
        if nested and entry.tag in _SCOPES:
            name = _text(entry, "name") or ("(unnamed)" if entry.tag.endswith("_type") else "")
            yield from subprograms(entry, nested, (*scope, name) if name else scope)


def declaration(entry: Entry) -> Entry:
    """The one entry that all copies of a function lead to."""
    return list(_origins(entry))[-1]


def inherited(entry: Entry, attribute: str) -> Any:
    return next((each[attribute] for each in _origins(entry) if attribute in each), None)


class FunctionNames:
    def __init__(self, firmware: Image, entries: Iterable[tuple[tuple[str, ...], Entry]]) -> None:
        self._symbols = {symbol.name.partition(".")[0]: symbol for symbol in firmware.functions}
        self._scopes: dict[int, tuple[str, ...]] = {}
        self._mangled: dict[int, str] = {}
        for scope, entry in entries:
            self._scopes[entry.position] = scope
            if mangled := _mangled_name(entry) or _name_of_copy(firmware, entry):
                self._mangled[declaration(entry).position] = mangled
        self._overloaded = overloaded([*self._mangled.values(), *self._symbols])

    def of(self, call: Entry) -> str:
        position = declaration(call).position
        if mangled := self._mangled.get(position):
            symbol = self._symbols.get(mangled)
            return demangled(mangled, symbol.overloaded if symbol else mangled in self._overloaded)
        return "::".join((*self._scopes.get(position, ()), _text(call, "name") or "?"))


def _mangled_name(entry: Entry) -> str:
    """Of a function that has code. A declaration alone would make others look overloaded."""
    name = "" if "declaration" in entry else _text(entry, "linkage_name") or _text(entry, "MIPS_linkage_name")
    return name if name.startswith("_Z") else ""


def _name_of_copy(firmware: Image, entry: Entry) -> str:
    """GCC notes no mangled name for a static function, but one that was not always inlined has a symbol."""
    ranges = code_ranges(entry)
    symbol = firmware.function_at(ranges[0][0]) if ranges else None
    return symbol.name.partition(".")[0] if symbol and symbol.name.startswith("_Z") else ""


def _text(entry: Entry, attribute: str) -> str:
    return str((inherited(entry, attribute) or b"").decode(errors="replace"))


def _origins(entry: Entry | None) -> Iterator[Entry]:
    for _ in range(8):  # A damaged file may link in a circle.
        if entry is not None:
            yield entry
            entry = entry.get("abstract_origin") or entry.get("specification")
