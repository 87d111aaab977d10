"""Places in the source, as the user names them and as instructions have them."""

import re
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from emgrig.errors import InputError
from emgrig.image.firmware import Firmware
from emgrig.image.names import is_called

_LINE = re.compile(r"(.+?):(\d+)")
_ADDRESS = re.compile(r"0x[0-9a-fA-F]+")


class Position(NamedTuple):
    """An instruction has one for its function, and one more for each that was inlined there."""

    function: str
    instance: int
    """Tells the inlined copies of a function apart."""
    file: str
    line: int


def positions_of(firmware: Firmware, address: int) -> list[Position]:
    """Outermost first. The line is 0 where it is not known."""
    symbol, line = firmware.function_at(address), firmware.debug.line_at(address)
    name, instance = (symbol.source_name, symbol.address) if symbol else ("", 0)
    positions = []
    for call in firmware.debug.inlined_at(address):
        positions.append(Position(name, instance, call.call_file, call.call_line))
        name, instance = call.name, id(call)
    return [*positions, Position(name, instance, line.file if line else "", line.line if line else 0)]


class Place(NamedTuple):
    """One of a line, a function and an address."""

    file: str = ""
    line: int = 0
    function: str = ""
    address: int | None = None

    def is_in_file(self, path: str) -> bool:
        return bool(self.file) and f"/{path}".replace("\\", "/").endswith(f"/{self.file}")

    def is_function(self, name: str) -> bool:
        return bool(self.function) and any(
            is_called(each, self.function) for each in (name, name.partition(".")[0])
        )

    def holds(self, position: Position) -> bool:
        return self.is_function(position.function) or (
            self.line == position.line and self.is_in_file(position.file)
        )


def read_place(firmware: Firmware, written: str) -> Place:
    """Refuses what the image does not have."""
    if _ADDRESS.fullmatch(written):
        return Place(address=int(written, 16) & ~1)
    if match := _LINE.fullmatch(written):
        place = Place(match[1].removeprefix("./"), int(match[2]))
        files = {line.file for line in firmware.debug.lines if place.is_in_file(line.file)}
        if len(files) == 1:
            return place
        if files:
            raise InputError(f"{written} could be in {' or '.join(sorted(files))}. Give more of the path.")
        cure = (
            "Check its name." if firmware.debug.lines else "Build it with -g, or name the function instead."
        )
        raise InputError(f"{firmware.name} has no code from {place.file}, which [bounds] names. {cure}")
    place = Place(function=written)
    names = (*_inlined_names(firmware), *(each.source_name for each in firmware.functions))
    return (
        place if any(map(place.is_function, names)) else Place(function=function_names(firmware, written)[0])
    )


def is_inlined(firmware: Firmware, name: str) -> bool:
    return any(map(Place(function=name).is_function, _inlined_names(firmware)))


@lru_cache(maxsize=4)
def _inlined_names(firmware: Firmware) -> frozenset[str]:
    calls = list(firmware.debug.inlined)
    for call in calls:
        calls += call.children
    return frozenset(call.name for call in calls if not call.is_rest)


def function_names(firmware: Firmware, name: str) -> list[str]:
    return [
        symbol.source_name
        for entry in function_entries(firmware, name)
        if (symbol := firmware.function_at(entry))
    ]


def function_entries(firmware: Firmware, name: str) -> list[int]:
    """Every function that may be meant: static ones of the same name, and the copies that GCC makes."""
    functions = [each for each in firmware.all_symbols if each.kind == "function"]
    entries = {each.address for each in functions if each.name == name or is_called(each.source_name, name)}
    if not entries and firmware.symbol(name).kind == "object":
        raise InputError(f"{name} is a variable, not a function.")
    return sorted(entries) or [firmware.symbol(name).address]


def short(position: Position) -> str:
    return f"{PurePosixPath(position.file).name}:{position.line}"
