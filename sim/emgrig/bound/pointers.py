"""Which arguments of a function point at plain data, by their declared types."""

from emgrig.image.dwarf.entries import Entry
from emgrig.image.dwarf.functions import inherited
from emgrig.image.firmware import Firmware

_ALIASES = ("typedef", "const_type", "restrict_type")
_POINTERS = ("pointer_type", "reference_type")


def data_pointer_registers(firmware: Firmware, entry: int) -> list[int]:
    """Registers are reached only through pointers to volatile. It stops at the first unusual argument."""
    symbol, function = firmware.function_at(entry), firmware.debug.subprogram_at(entry)
    if symbol is None or function is None or "." in symbol.name:  # GCC has changed the arguments of a copy.
        return []
    result = _bare(inherited(function, "type"))
    if symbol.local or (result is not None and not _is_scalar(result, 8)):
        return []
    registers = []
    parameters = [child for child in function.children() if child.tag == "formal_parameter"]
    for number, parameter in enumerate(parameters[:4]):
        kind = _bare(inherited(parameter, "type"))
        if kind is None or not _is_scalar(kind, 4):
            break
        if kind.tag in _POINTERS and not _has_volatile(kind.get("type")):
            registers.append(number)
    return registers


def _bare(kind: Entry | None) -> Entry | None:
    while kind is not None and kind.tag in _ALIASES:
        kind = kind.get("type")
    return kind


def _is_scalar(kind: Entry, most_bytes: int) -> bool:
    return (
        kind.tag in (*_POINTERS, "base_type", "enumeration_type") and kind.get("byte_size", 4) <= most_bytes
    )


def _has_volatile(kind: Entry | None) -> bool:
    kind = _bare(kind)
    if kind is None or kind.tag in _POINTERS:
        return False
    members = (child.get("type") for child in kind.children() if child.tag in ("member", "inheritance"))
    is_hidden = kind.tag == "volatile_type" or "declaration" in kind
    return is_hidden or _has_volatile(kind.get("type")) or any(map(_has_volatile, members))
