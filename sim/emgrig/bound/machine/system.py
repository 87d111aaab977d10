"""The instructions that mask interrupts, sleep, or reach the special registers."""

from emgrig.bound.machine.cache import held_lines
from emgrig.bound.machine.context import ALL_RAM, Context, PathEndsError
from emgrig.bound.machine.data_processing import Step, read
from emgrig.bound.machine.program import Instruction
from emgrig.bound.machine.registers import call_supervisor
from emgrig.bound.machine.state import FOREVER, NOT_EXPOSED, PRIMASK, State
from emgrig.bound.machine.stores import forget_ram, forget_stack
from emgrig.bound.machine.transfers import set_stack_pointer
from emgrig.bound.values.conditions import Flags
from emgrig.bound.values.facts import range_of, settled
from emgrig.bound.values.operations import bitwise_and
from emgrig.bound.values.sums import Value, is_from_stack, unknown

_LAST_PSR, _MSP, _PSP, _PRIMASK, _CONTROL = 7, 8, 9, 16, 20
SCRATCH_REGISTERS = (0, 1, 2, 3, 12)


def forget_after_call(state: State, writes_anywhere: bool = True, may_copy: bool = True) -> None:
    """For code that was not followed, and is taken to keep to the procedure call standard."""
    stack = state.memories[0]
    knows_stack = any(is_from_stack(state.registers[number]) for number in range(4))
    knows_stack |= any(is_from_stack(cell.value) for _, cell in stack.items() if not cell.kind)
    knows_stack |= state.has_leaked
    if writes_anywhere:
        forget_ram(state, *ALL_RAM)
        if knows_stack:
            forget_stack(state, -NOT_EXPOSED, NOT_EXPOSED)
    if knows_stack and may_copy:
        state.has_leaked, state.exposed_from = True, min(state.exposed_from, state.stack_offset)
    for number in SCRATCH_REGISTERS:
        state.registers[number] = unknown(from_stack=knows_stack)
    state.flags = Flags()
    state.forget_cache()


def _set_mask(state: State, context: Context, op: Instruction, value: Value) -> None:
    state.registers[PRIMASK] = value
    if settled(value, state.facts) == 0:
        if state.masked_since is not None:
            state.masked_since -= op.cycles
            context.note_masked(state, op.address)
        state.masked_since = None
    elif state.masked_since is None:
        # A handler may just have emptied the cache.
        if context.is_survey:
            state.forget_cache()
        state.masked_since = state.cycles - held_lines(state) * context.hardware.miss_cycles


def _read_special(state: State, context: Context, op: Instruction) -> None:
    if op.imm == _PRIMASK:
        state.registers[op.d] = state.registers[PRIMASK]
    else:
        state.registers[op.d] = unknown(from_stack=op.imm in (_MSP, _PSP))


def _write_special(state: State, context: Context, op: Instruction) -> None:
    value = read(state, op.n, op)
    if op.imm == _PRIMASK:
        _set_mask(state, context, op, bitwise_and(value, 1, state.facts))
    elif op.imm <= _LAST_PSR:
        state.flags = Flags()
    elif op.imm == _MSP:
        set_stack_pointer(state, context, value, op.address)
    elif op.imm == _PSP:
        context.findings.writes.add(ALL_RAM)  # Another thread runs next.
    elif op.imm == _CONTROL and (range := range_of(value, state.facts)) and (range.ones | range.free) & 2:
        context.obstacle("stack-switch", op.address)
        raise PathEndsError


def _sleep(state: State, context: Context, op: Instruction) -> None:
    """A request ends the sleep even while masked, so a masked stretch goes on as if it had not slept."""
    context.obstacle("sleep", op.address)
    if op.name == "WFE" and state.masked_since is not None:
        state.cycles += FOREVER


def _supervisor_call(state: State, context: Context, op: Instruction) -> None:
    context.obstacle("svc", op.address)
    call_supervisor(state, context)
    forget_after_call(state)


def _trap(state: State, context: Context, op: Instruction) -> None:
    context.findings.traps.add(op.address)
    raise PathEndsError


STEPS: dict[str, Step] = {
    "CPS": lambda state, context, op: _set_mask(state, context, op, op.imm),
    "MRS": _read_special,
    "MSR": _write_special,
    **dict.fromkeys(("WFI", "WFE"), _sleep),
    "SVC": _supervisor_call,
    **dict.fromkeys(("BKPT", "UNDEFINED"), _trap),
}
