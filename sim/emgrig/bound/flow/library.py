"""What is known of the compiler's own routines beyond what their code shows to this analysis."""

from pathlib import Path

from emgrig.bound.flow.counting import MOST_UNKNOWN_PASSES
from emgrig.bound.flow.graphs import Graph
from emgrig.bound.flow.nesting import Loop
from emgrig.bound.machine.program import Program
from emgrig.bound.machine.state import SP, State
from emgrig.bound.values.facts import assume_between, range_of
from emgrig.bound.values.sums import Value

LOOP_PASSES = dict.fromkeys(("__udivmoddi4", "__udivdi3", "__umoddi3", "__divdi3", "__moddi3"), 64)
"""Long division makes a pass for each bit of the quotient."""

_WITH_A_LENGTH = ("memcpy", "memmove", "memset", "memcmp", "memchr", "strncmp", "strncpy")
_WORD_STORES = ("STM", "STR_IMM", "STR_REG")
_UNSIGNED = {"__aeabi_uidiv": False, "__udivsi3": False, "__aeabi_uidivmod": True}
_SIGNED = {"__aeabi_idiv": False, "__divsi3": False, "__aeabi_idivmod": True}
"""Whether each leaves the remainder in r1."""


def most_bytes_of(program: Program, entry: int, state: State) -> int | None:
    """The length given to one of the C library's routines. One whose source is here is the user's own."""
    function = program.firmware.function_at(entry)
    if function is None or function.address != entry or function.name not in _WITH_A_LENGTH:
        return None
    line, most = program.firmware.debug.line_at(entry), range_of(state.registers[2], state.facts).unsigned[1]
    return most if most <= MOST_UNKNOWN_PASSES and not (line and Path(line.file).is_file()) else None


def passes_over(most_bytes: int, graph: Graph, loop: Loop) -> int:
    """Each pass deals with a byte at least, and with all that it stores."""
    ops = graph.blocks[loop.header].instructions
    stored = sum(
        4 * (op.m if op.name == "STM" else 1) for op in ops if op.name in _WORD_STORES and op.n != SP
    )
    return most_bytes // max(stored, 1)


def apply_contract(program: Program, entry: int, arguments: list[Value], state: State) -> None:
    """Narrows a quotient and a remainder, for a divisor above 0."""
    function = program.firmware.function_at(entry)
    name = function.name if function and function.address == entry else ""
    if name not in _UNSIGNED and name not in _SIGNED:
        return
    dividend, divisor = (range_of(each, state.facts) for each in arguments[:2])
    (low, high), (least, most) = (
        each.unsigned if name in _UNSIGNED else each.signed for each in (dividend, divisor)
    )
    if least < 1:
        return
    quotients = [abs(end) // by * (1 if end >= 0 else -1) for end in (low, high) for by in (least, most)]
    assume_between(state.registers[0], min(quotients), max(quotients), state.facts)
    if (_UNSIGNED | _SIGNED)[name]:
        assume_between(
            state.registers[1], max(1 - most, min(low, 0)), min(most - 1, max(high, 0)), state.facts
        )
