"""Obstacles and statements, in words."""

from collections.abc import Iterable, Iterator

from emgrig.bound.machine.findings import Findings, RegisterWrite
from emgrig.bound.machine.registers import VTOR
from emgrig.bound.results import Reason
from emgrig.bound.stated.places import positions_of, short
from emgrig.bound.stated.statements import Stated
from emgrig.bound.values.ranges import exactly
from emgrig.image.firmware import Firmware

_MESSAGES: dict[str, str] = {
    "loop": "Nothing in the code limits how often this loop goes round.",
    "recursion": "It calls itself, and no depth is stated.",
    "call": "The target of this call is not known.",
    "jump": "The target of this jump is not known.",
    "stack-pointer": "The stack pointer moves without a bound, as for an array of variable length.",
    "stack-switch": "It changes to the process stack.",
    "sleep": "It sleeps, for as long as nothing wakes it.",
    "svc": "It makes a supervisor call, after which another thread may run.",
    "flash-write": "It may erase or write the main flash, which stops the core for milliseconds.",
    "effort": "Its loops can neither be unrolled nor summarised in the steps allowed. State their bounds.",
}
UNKNOWN_WAIT_STATES = Reason(
    "wait-states",
    "The flash",
    "Some code could not be followed, and it may set the wait states. Give --wait-states, or state them.",
    "[bounds] wait_states = N",
)


def moved_vectors(firmware: Firmware, writes: Iterable[RegisterWrite]) -> Iterator[Reason]:
    if any(write.address == VTOR and write.value != exactly(firmware.vector_table) for write in writes):
        yield Reason("vectors", "VTOR", "The vector table moves, so other handlers may run than the image's.")


def reason_for(firmware: Firmware, stated: Stated, kind: str, address: int) -> Reason:
    position, place, message = positions_of(firmware, address)[-1], firmware.place(address), _MESSAGES[kind]
    name = short(position) if position.line else f"0x{address:X}"
    cure = ""
    if kind == "loop":
        graph, loop = stated.seen[address]
        statement = stated.of_loop(graph, loop)
        cure = f'[bounds.loops] "{statement.name}" = N'
        if not statement.name.startswith("0x"):
            place = f"{stated.function_of(graph, loop)} ({statement.name})"
        if not loop.exiting:
            message = "This loop never ends."
            cure = (
                f'[bounds] unreachable = ["{position.function}"]'
                if address != graph.entry or len(graph.blocks) == 1
                else ""
            )
        elif statement.passes is not None:
            message, cure = (
                f"This loop does not end within the {statement.passes} passes that are stated.",
                "",
            )
    elif kind == "recursion":
        cure = f'[bounds.recursion] "{positions_of(firmware, address)[0].function}" = N'
    elif kind in ("call", "jump"):
        cure = f'[bounds.calls] "{name}" = ["FUNCTION", ...]'
    elif kind == "stack-switch":
        cure = '[bounds] threads = ["FUNCTION", ...]'
    return Reason(kind, place, message, cure)


def premises(firmware: Firmware, stated: Stated, findings: Findings) -> Iterator[str]:
    for header in sorted(findings.stated_loops):
        statement = stated.of_loop(*stated.seen[header])
        if statement.is_users and statement.passes is not None:
            yield f"The loop at {statement.name} makes at most {statement.passes} passes."
    for kind, address in sorted(findings.stated_uses):
        place = firmware.place(address)
        if kind == "recursion":
            yield f"{place} recurses at most {stated.depth(address)} deep."
        else:
            yield f"{place} calls only what is stated." if kind == "call" else f"{place} is never reached."
    for address in sorted(findings.traps):
        yield f"{firmware.place(address)}, which faults, is never reached."
