"""Finding a variable's address and type from an expression such as `state.taps[3]`."""

import math
import re
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from emgrig.errors import InputError
from emgrig.image.dwarf.cursor import Cursor
from emgrig.image.dwarf.entries import Entry, Unit
from emgrig.image.symbols import Image, Symbol

_EXPRESSION = re.compile(r"([A-Za-z_](?:\w*|.*::\w+)(?:\.\d+)?)((?:\.[A-Za-z_]\w*|\[\d+\])*)")
_STEP = re.compile(r"(\.|->)(\w+)|\[(\d+)\]")
_WRAPPERS = ("typedef", "const_type", "volatile_type", "atomic_type")
_KINDS: dict[int, Literal["float", "int"]] = {4: "float", 5: "int", 6: "int"}  # By DW_AT_encoding.
_DW_OP_ADDR, _DW_OP_ADDRX = b"\x03", b"\xa1"


@dataclass(frozen=True)
class Variable:
    name: str
    address: int
    size: int
    kind: Literal["int", "uint", "float", "aggregate"]

    @property
    def code(self) -> str:
        """Its format for `struct` and NumPy."""
        codes = {"int": "bhiq", "uint": "BHIQ", "float": "  fd"}.get(self.kind, "    ")
        code = dict(zip((1, 2, 4, 8), codes, strict=True)).get(self.size, " ")
        if code == " ":
            raise InputError(
                f"{self.name} is {self.size} bytes, not one number. Name a member or an element."
            )
        return f"<{code}"

    def decode(self, data: bytes) -> int | float:
        value: int | float = struct.unpack(self.code, data)[0]
        return value

    def encode(self, value: int | float) -> bytes:
        try:
            return struct.pack(self.code, value)
        except (struct.error, OverflowError) as error:
            raise InputError(f"{value} does not fit {self.name}, a {self.kind}{self.size * 8}.") from error


def find_variable(firmware: Image, units: Sequence[Unit], expression: str, member: str = "") -> Variable:
    """With `member`, that part of what the expression points to. Its address is then its offset."""
    match = _EXPRESSION.fullmatch(expression.strip())
    if not match:
        raise InputError(f"{expression!r} is no variable. Write name, name.member or name[3].")
    symbol = firmware.symbols.get(match[1]) or _only_one_called(firmware, match[1])
    steps = f"{match[2]}->{member}" if member else match[2]
    try:
        declared = _declared_type(units, symbol)
        if declared is not None:
            return _follow(expression, symbol.address, declared, steps)
    except InputError:
        raise
    except Exception:  # Damaged debug sections: the symbol table may still do.
        pass
    if steps:
        raise InputError(f"{firmware.name} does not describe the parts of {match[1]}. Build it with -g.")
    return Variable(expression, symbol.address, symbol.size or 4, "uint")


def _only_one_called(firmware: Image, name: str) -> Symbol:
    """GCC calls a function's static variable `name.0`; in C++ the namespace or function may be left out."""
    pattern = re.compile(rf"(.*::)?{re.escape(name)}(\.\d+)?")
    found = {s.source_name: s for s in firmware.all_symbols if pattern.fullmatch(s.source_name)}
    if len(found) > 1:
        raise InputError(f"{firmware.name} has several of {name!r}. Write {' or '.join(sorted(found))}.")
    return next(iter(found.values()), None) or firmware.symbol(name)


def _declared_type(units: Sequence[Unit], symbol: Symbol) -> Entry | None:
    for entry in _entries(units):
        if entry.tag == "variable" and _address_of(entry) == symbol.address:
            for link in ("abstract_origin", "specification"):
                if "type" not in entry and link in entry:
                    entry = entry[link]
            return _type_of(entry)
    return None


def _address_of(variable: Entry) -> int | None:
    """Where it is one fixed address. Clang gives that by its number in a table."""
    location = variable.get("location")
    if not isinstance(location, bytes) or location[:1] not in (_DW_OP_ADDR, _DW_OP_ADDRX):
        return None
    cursor = Cursor(location, 1)
    address = cursor.address() if location[:1] == _DW_OP_ADDR else variable.unit.address(cursor.uleb())
    return address if cursor.position == len(location) else None


def _entries(units: Sequence[Unit]) -> Iterator[Entry]:
    """File scope first: that is quick, and where most variables are."""
    for unit in units:
        yield from unit.top.children()
    for unit in units:
        yield from unit.top.descendants()


def _type_of(entry: Entry) -> Entry:
    target: Entry = entry["type"]
    return _type_of(target) if target.tag in _WRAPPERS else target


def _shape(entry: Entry) -> tuple[Entry, list[int]]:
    """The element type and, for an array, its lengths."""
    if entry.tag != "array_type":
        return entry, []
    lengths = [each["count"] if "count" in each else each["upper_bound"] + 1 for each in entry.children()]
    element, inner = _shape(_type_of(entry))
    return element, lengths + inner


def _size(element: Entry, lengths: list[int]) -> int:
    return int(element.get("byte_size", 4)) * math.prod(lengths)


def _members(aggregate: Entry) -> dict[str, tuple[int, Entry]]:
    """Offsets and entries by name, those of base classes and of anonymous structures and unions included."""
    members = {}
    for child in aggregate.children():
        if child.tag not in ("member", "inheritance") or "declaration" in child or "virtuality" in child:
            continue
        offset = child.get("data_member_location", 0)
        if "name" in child:
            members[child["name"].decode()] = (offset, child)
        else:
            members |= {name: (offset + at, entry) for name, (at, entry) in _members(_type_of(child)).items()}
    return members


def _follow(expression: str, address: int, declared: Entry, steps: str) -> Variable:
    element, lengths = _shape(declared)
    for link, member_name, index in _STEP.findall(steps):
        if link == "->":
            address, element = 0, _type_of(element)
        if index:
            if not lengths or int(index) >= lengths[0]:
                raise InputError(f"{expression}: there is no element {index}.")
            lengths = lengths[1:]
            address += int(index) * _size(element, lengths)
            continue
        members = {} if lengths else _members(element)
        if member_name not in members:
            raise InputError(
                f"{expression}: there is no member {member_name}. Members: {', '.join(members) or 'none'}."
            )
        offset, member = members[member_name]
        if "bit_size" in member:
            raise InputError(f"{expression} is a bit field. Read the bytes around it instead.")
        address += offset
        element, lengths = _shape(_type_of(member))
    if lengths or element.tag in ("structure_type", "union_type", "class_type"):
        return Variable(expression, address, _size(element, lengths), "aggregate")
    return Variable(expression, address, _size(element, []), _KINDS.get(element.get("encoding"), "uint"))
