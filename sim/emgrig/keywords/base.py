"""What every group of keywords builds on."""

from robot.libraries.BuiltIn import BuiltIn

from emgrig.errors import InputError
from emgrig.rig import Rig
from emgrig.units import parse_quantity

Time = str | float
"""Such as `500 ms`; a bare number is seconds."""


class KeywordGroup:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig


def current_rig() -> Rig:
    """The rig of the running suite, for other libraries."""
    for library in BuiltIn().get_library_instance(all=True).values():
        if isinstance(rig := getattr(library, "__dict__", {}).get("rig"), Rig):
            return rig
    raise InputError(
        "This keyword needs the rig. Add to the suite's settings: Library    emgrig.keywords.EmgRig"
    )


def from_argument(named: dict[str, Time]) -> Time | None:
    """For other libraries, whose keywords take `from` as `**start` because Python reserves the word."""
    if others := sorted(named.keys() - {"from"}):
        raise InputError(f"This keyword has no argument {others[0]!r}.")
    return named.get("from")


def percent(value: str | float) -> float:
    """A bare 0.95 is refused: taken as 0.95 % when 95 % was meant, it would pass almost anything."""
    number = parse_quantity(value, {"%": 1.0}, "a percentage")
    if 0 < abs(number) <= 1 and "%" not in str(value):
        raise InputError(f"{value} could be a fraction. Write {100 * number:g} % or {number:g} %.")
    return number
