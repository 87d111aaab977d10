"""Where an address that is not known may point."""

from typing import NamedTuple

from emgrig.bound.machine.context import Context, PathEndsError
from emgrig.bound.machine.hardware import FLASH_END, NOTHING_FROM, RAM_END
from emgrig.bound.machine.state import State
from emgrig.bound.values.facts import assume_between, range_of
from emgrig.bound.values.ranges import WORD, signed
from emgrig.bound.values.sums import STACK, Sum, is_from_stack, subtract
from emgrig.chip.parts import LP_SRAM, SRAM

_STACK_TERM = STACK.terms[0]
_WHOLE_STACK = (-(1 << 31), 1 << 31)
_NARROWER_THAN_STACK = 1 << 24


class Place(NamedTuple):
    """Each is a lowest and a highest address, or None where it cannot point."""

    stack: tuple[int, int] | None
    """As offsets."""
    other: tuple[int, int] | None


def place_of(address: Sum, state: State, context: Context) -> Place:
    terms = address.terms
    if terms[0] == _STACK_TERM:
        if len(terms) == 1:
            return Place((signed(address.offset),) * 2, None)
        offset = subtract(address, STACK)
        if not is_from_stack(offset):
            return Place(range_of(offset, state.facts).signed, None)
    low, high = range_of(address, state.facts).unsigned
    if high - low < _NARROWER_THAN_STACK:
        return Place(None, (low, high))
    if high >= NOTHING_FROM and len(terms) == 1 and terms[0][1] == 1:  # It would fault there.
        if not assume_between(address, 0, NOTHING_FROM - 1, state.facts):
            raise PathEndsError
        high = NOTHING_FROM - 1
    if is_from_stack(address):
        return Place(_WHOLE_STACK, (low, high))
    first, last = _memory_of(address, context)
    return Place(None, (max(low, first), min(high, last)) if low <= last and first <= high else (low, high))


def _memory_of(address: Sum, context: Context) -> tuple[int, int]:
    """An index is taken not to lead out of the memory that holds its array."""
    program = context.program
    if program.is_variable(address.offset):
        return (SRAM, LP_SRAM - 1) if address.offset < LP_SRAM else (LP_SRAM, RAM_END - 1)
    if any(each.is_data_pointer and factor == 1 for each, factor in address.terms):
        uses_lp_sram = context.hardware.stack_address >= LP_SRAM or program.uses_lp_sram
        return 0, (RAM_END if uses_lp_sram else LP_SRAM) - 1
    if program.is_table(address.offset) and all(abs(factor) > 1 for _, factor in address.terms):
        return 0, FLASH_END - 1
    return 0, WORD
