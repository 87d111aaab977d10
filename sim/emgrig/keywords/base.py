"""What every group of keywords builds on."""

from robot.libraries.BuiltIn import BuiltIn

from emgrig.checks.amounts import percent as percent
from emgrig.errors import InputError
from emgrig.rig import Rig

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
