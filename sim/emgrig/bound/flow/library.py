"""What is known of the compiler's own routines beyond what their code shows to this analysis."""

from emgrig.bound.machine.program import Program
from emgrig.bound.machine.state import State
from emgrig.bound.values.facts import assume_between, range_of
from emgrig.bound.values.sums import Value

LOOP_PASSES = dict.fromkeys(("__udivmoddi4", "__udivdi3", "__umoddi3", "__divdi3", "__moddi3"), 64)
"""Long division makes a pass for each bit of the quotient."""

_UNSIGNED = {"__aeabi_uidiv": False, "__udivsi3": False, "__aeabi_uidivmod": True}
_SIGNED = {"__aeabi_idiv": False, "__divsi3": False, "__aeabi_idivmod": True}
"""Whether each leaves the remainder in r1."""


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
