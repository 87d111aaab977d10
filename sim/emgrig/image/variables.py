"""Finding a variable's address and type from an expression such as `state.taps[3]`."""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from emgrig.errors import InputError
from emgrig.image.firmware import Firmware, Symbol

_EXPRESSION = re.compile(r"([A-Za-z_]\w*(?:\.\d+)?)((?:\.[A-Za-z_]\w*|\[\d+\])*)")
_STEP = re.compile(r"\.(\w+)|\[(\d+)\]")
_WRAPPERS = ("DW_TAG_typedef", "DW_TAG_const_type", "DW_TAG_volatile_type", "DW_TAG_atomic_type")
_KINDS: dict[int, Literal["float", "int"]] = {4: "float", 5: "int", 6: "int"}  # By DW_AT_encoding.
_DW_OP_ADDR = 3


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


def find_variable(firmware: Firmware, dwarf: Any, expression: str) -> Variable:
    match = _EXPRESSION.fullmatch(expression.strip())
    if not match:
        raise InputError(f"{expression!r} is no variable. Write name, name.member or name[3].")
    # GCC calls a function's static variable `name.0`.
    numbered = [name for name in firmware.symbols if re.fullmatch(rf"{re.escape(match[1])}\.\d+", name)]
    symbol = firmware.symbol(
        numbered[0] if len(numbered) == 1 and match[1] not in firmware.symbols else match[1]
    )
    try:
        declared = _declared_type(dwarf, symbol)
        if declared is not None:
            return _follow(expression, symbol.address, declared, match[2])
    except InputError:
        raise
    except Exception:  # Damaged debug sections: the symbol table may still do.
        pass
    if match[2]:
        raise InputError(f"{firmware.name} does not describe the parts of {match[1]}. Build it with -g.")
    return Variable(expression, symbol.address, symbol.size or 4, "uint")


def _declared_type(dwarf: Any, symbol: Symbol) -> Any:
    if dwarf is None:
        return None
    location = [_DW_OP_ADDR, *symbol.address.to_bytes(4, "little")]
    for entry in _entries(dwarf):
        if (
            entry.tag == "DW_TAG_variable"
            and getattr(entry.attributes.get("DW_AT_location"), "value", 0) == location
        ):
            for link in ("DW_AT_abstract_origin", "DW_AT_specification"):
                if "DW_AT_type" not in entry.attributes and link in entry.attributes:
                    entry = entry.get_DIE_from_attribute(link)
            return _type_of(entry)
    return None


def _entries(dwarf: Any) -> Iterator[Any]:
    """File scope first: that is quick, and where most variables are."""
    for unit in dwarf.iter_CUs():
        yield from unit.get_top_DIE().iter_children()
    for unit in dwarf.iter_CUs():
        yield from unit.iter_DIEs()


def _type_of(entry: Any) -> Any:
    target = entry.get_DIE_from_attribute("DW_AT_type")
    return _type_of(target) if target.tag in _WRAPPERS else target


def _shape(entry: Any) -> tuple[Any, list[int]]:
    """The element type and, for an array, its lengths."""
    if entry.tag != "DW_TAG_array_type":
        return entry, []
    bounds = [child.attributes for child in entry.iter_children()]
    lengths = [
        b["DW_AT_count"].value if "DW_AT_count" in b else b["DW_AT_upper_bound"].value + 1 for b in bounds
    ]
    element, inner = _shape(_type_of(entry))
    return element, lengths + inner


def _size(element: Any, lengths: list[int]) -> int:
    return int(getattr(element.attributes.get("DW_AT_byte_size"), "value", 4)) * math.prod(lengths)


def _members(aggregate: Any) -> dict[str, tuple[int, Any]]:
    """Offsets and entries by name, those of anonymous structures and unions included."""
    members = {}
    for child in (child for child in aggregate.iter_children() if child.tag == "DW_TAG_member"):
        offset = getattr(child.attributes.get("DW_AT_data_member_location"), "value", 0)
        if "DW_AT_name" in child.attributes:
            members[child.attributes["DW_AT_name"].value.decode()] = (offset, child)
        else:
            members |= {name: (offset + at, entry) for name, (at, entry) in _members(_type_of(child)).items()}
    return members


def _follow(expression: str, address: int, declared: Any, steps: str) -> Variable:
    element, lengths = _shape(declared)
    for member_name, index in _STEP.findall(steps):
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
        if "DW_AT_bit_size" in member.attributes:
            raise InputError(f"{expression} is a bit field. Read the bytes around it instead.")
        address += offset
        element, lengths = _shape(_type_of(member))
    if lengths or element.tag in ("DW_TAG_structure_type", "DW_TAG_union_type", "DW_TAG_class_type"):
        return Variable(expression, address, _size(element, lengths), "aggregate")
    encoding = getattr(element.attributes.get("DW_AT_encoding"), "value", 0)
    return Variable(expression, address, _size(element, []), _KINDS.get(encoding, "uint"))
