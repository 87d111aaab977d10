"""The figures of the timing model that no published source settles."""

from dataclasses import astuple, dataclass

from emgrig.errors import InputError


@dataclass(frozen=True)
class Timing:
    """Change them to match measurements on your own board. Only the builtin engine follows them."""

    multiply_cycles: int = 1
    """Of `MULS`."""
    entry_cycles: int = 15
    """Of exception entry."""
    return_cycles: int = 10
    """Of exception return, after the instruction that starts it."""
    tail_chain_cycles: int = 11
    """In place of a return and an entry."""
    bridge_wait_cycles: int = 0
    """Added to each access of a peripheral register."""
    cache_lines: int = 8
    """Of 8 bytes each."""

    def __post_init__(self) -> None:
        if self.cache_lines not in (1, 2, 4, 8, 16, 32, 64):
            raise InputError(
                f"A cache of {self.cache_lines} lines is impossible. Give a power of two up to 64."
            )
        if self.multiply_cycles < 1 or not all(0 <= cycles <= 100 for cycles in astuple(self)):
            raise InputError(
                "Timing figures are cycles from 0 to 100, and a multiplication takes at least 1."
            )
