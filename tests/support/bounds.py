"""Bounds beside calls on the builtin engine."""

from contextlib import contextmanager

from emgrig import Board
from emgrig.budget import proof_of

NVM_SETTINGS, MANUAL_WRITE = 0x41004004, 0x80
PAINTED_BYTES, STACK_TOP, PAINT = 0x1000, 0x20008000, b"\xa5"


def bound_of(image, name, wait_states=0, timing=None, **stated):
    return proof_of(image, [name], {"bounds": stated}, wait_states, timing).bounds[name]


@contextmanager
def resting(image, wait_states=0, **options):
    """A board whose start-up is over, ready for calls."""
    with Board(image, "builtin", **options) as board:
        board.run("20 ms")
        board.write(NVM_SETTINGS, (MANUAL_WRITE | wait_states << 1).to_bytes(4, "little"))
        yield board


def cycles_and_stack(board, name, *arguments):
    """The stack is what painting shows, which may be less than was reserved."""
    board.write(STACK_TOP - PAINTED_BYTES, PAINT * PAINTED_BYTES)
    cycles = board.call(name, *arguments).cycles
    return cycles, len(board.read(STACK_TOP - PAINTED_BYTES, PAINTED_BYTES).lstrip(PAINT))
