"""What the declared types of a function's arguments say of them."""

from emgrig.bound.values.ranges import between
from emgrig.bound.values.sums import Sum, unknown
from emgrig.image.dwarf.entries import Entry
from emgrig.image.dwarf.functions import inherited
from emgrig.image.firmware import Firmware

_ALIASES = ("typedef", "const_type", "restrict_type")
_POINTERS = ("pointer_type", "reference_type")
_SIGNED, _UNSIGNED = (0x05, 0x06), (0x02, 0x07, 0x08)  # Values of DW_AT_encoding.


def typed_arguments(firmware: Firmware, entry: int) -> dict[int, Sum]:
    """By register. It stops at the first argument that takes more than one."""
    symbol, function = firmware.function_at(entry), firmware.debug.subprogram_at(entry)
    # GCC marks a copy whose arguments it has changed. Clang changes those of any static function.
    if (
        not symbol
        or not function
        or "." in symbol.name
        or (symbol.local and b"clang version" in firmware.content)
    ):
        return {}
    result = _bare(inherited(function, "type"))
    if result is not None and not _is_scalar(result, 8):
        return {}
    arguments = {}
    parameters = [child for child in function.children() if child.tag == "formal_parameter"]
    for number, parameter in enumerate(parameters[:4]):
        kind = _bare(inherited(parameter, "type"))
        if kind is None or not _is_scalar(kind, 4):
            break
        values = 1 << 8 * kind.get("byte_size", 4)
        if kind.tag in _POINTERS and not _has_volatile(kind.get("type")):  # So it reaches no register.
            arguments[number] = pointer = unknown()
            pointer.terms[0][0].is_data_pointer = True
        elif kind.get("encoding") in _UNSIGNED:  # The caller extends it.
            arguments[number] = unknown(between(0, values - 1))
        elif kind.get("encoding") in _SIGNED:
            arguments[number] = unknown(between(-values // 2, values // 2 - 1))
    return arguments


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
