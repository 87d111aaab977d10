"""Calling one function of the firmware."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass

from emgrig.engines.protocol import Returned
from emgrig.errors import InputError, NotMeasuredError

ARGUMENT_REGISTERS = 4


@dataclass(frozen=True)
class CallResult:
    """Cycles run from the function's first instruction to its return, inclusive."""

    returned: Returned
    """The engine's own record."""
    why_not_measured: str
    """What the error says for a figure that was not counted."""

    @property
    def value(self) -> int:
        """r0, unsigned."""
        return self.returned.r0

    @property
    def signed_value(self) -> int:
        """r0, signed."""
        return (self.value ^ 1 << 31) - (1 << 31)

    @property
    def value64(self) -> int:
        """r1:r0, unsigned."""
        return self.returned.r1 << 32 | self.value

    @property
    def cycles(self) -> int:
        """With stalls, where the engine counts them."""
        return self.core_cycles + (self.returned.stall_cycles or 0)

    @property
    def core_cycles(self) -> int:
        return self._measured(self.returned.core_cycles, "cycles")

    @property
    def stall_cycles(self) -> int:
        return self._measured(self.returned.stall_cycles, "stalls")

    @property
    def instructions(self) -> int:
        return self._measured(self.returned.instructions, "instruction count")

    def _measured(self, figure: int | None, what: str) -> int:
        if figure is None:
            raise NotMeasuredError(f"This call has no {what}. {self.why_not_measured}")
        return figure


def place_arguments(arguments: Sequence[int]) -> tuple[list[int], bytes]:
    """The words for r0 to r3 and for the stack, as the procedure call standard has them."""
    for argument in arguments:
        if not hasattr(argument, "__index__") or not -(2**31) <= argument < 2**32:
            raise InputError(
                f"The argument {argument!r} is no 32-bit integer. Pass wider values as two words."
            )
    words = [operator.index(argument) % 2**32 for argument in arguments]
    stack = b"".join(word.to_bytes(4, "little") for word in words[ARGUMENT_REGISTERS:])
    return words[:ARGUMENT_REGISTERS], stack + bytes(len(stack) % 8)
