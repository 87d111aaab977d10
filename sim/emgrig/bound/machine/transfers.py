"""The instructions that reach memory, or move the stack pointer. One that jumps leaves its target in PC."""

from emgrig.bound.machine import cache
from emgrig.bound.machine.cells import PLAIN, PUSHED, Cell
from emgrig.bound.machine.context import Context, PathEndsError
from emgrig.bound.machine.data_processing import Step, read
from emgrig.bound.machine.loads import load
from emgrig.bound.machine.program import Instruction
from emgrig.bound.machine.state import PC, SLACK, SP, State
from emgrig.bound.machine.stores import store
from emgrig.bound.values.facts import range_of
from emgrig.bound.values.operations import shortened, summed
from emgrig.bound.values.sums import STACK, Value, add, is_from_stack, subtract
from emgrig.chip.parts import SRAM

_LARGEST_STACK_BYTES = 0x1_0000


def set_stack_pointer(state: State, context: Context, value: Value, at: int) -> None:
    firmware = context.program.firmware
    if (
        context.is_survey
        and isinstance(value, int)
        and abs(value - firmware.vector(0)) < _LARGEST_STACK_BYTES
    ):
        value = add(STACK, min(value - firmware.vector(0), 0))  # Start-up code sets it again.
    offset = subtract(value, STACK)
    range = range_of(offset, state.facts)
    low, high = range.signed
    if is_from_stack(offset) or max(-low, high) > _LARGEST_STACK_BYTES or range.step % 4 or low % 4:
        context.obstacle("stack-pointer", at)
        raise PathEndsError
    state.registers[SP], state.registers[SLACK] = add(STACK, low), subtract(offset, low) if high > low else 0
    context.note_depth(low)


def _address(state: State, op: Instruction, by_register: bool) -> Value:
    return summed(state.registers[op.n], state.registers[op.m] if by_register else op.imm, False, state.facts)


def _loader(size: int, by_register: bool, is_signed: bool = False) -> Step:
    def step(state: State, context: Context, op: Instruction) -> None:
        state.registers[op.d] = load(state, context, _address(state, op, by_register), size, is_signed)

    return step


def _storer(size: int, by_register: bool) -> Step:
    def step(state: State, context: Context, op: Instruction) -> None:
        store(state, context, op.address, _address(state, op, by_register), Cell(state.registers[op.d], size))

    return step


def _load_literal(state: State, context: Context, op: Instruction) -> None:
    if op.imm < SRAM:
        state.registers[op.d] = load(state, context, op.imm, 4)
    else:  # It is part of code that was copied there.
        cache.read_at(state, op.imm, context.hardware)
        state.registers[op.d] = int.from_bytes(context.program.firmware.read(op.imm, 4), "little")


def _listed(op: Instruction) -> list[int]:
    return [number for number in range(16) if op.imm >> number & 1]


def _load_list(state: State, context: Context, op: Instruction) -> None:
    base = op.n if op.name == "LDM" else SP
    registers = state.registers
    start = registers[base]
    registers[base] = add(start, 4 * op.m)
    for index, number in enumerate(_listed(op)):
        registers[number] = load(state, context, add(start, 4 * index), 4, burst=op.name)


def _store_list(state: State, context: Context, op: Instruction) -> None:
    registers, pushes = state.registers, op.name == "PUSH"
    start = add(registers[SP], -4 * op.m) if pushes else registers[op.n]
    for index, number in enumerate(_listed(op)):
        cell = Cell(registers[number], 4, PUSHED if pushes else PLAIN)
        store(state, context, op.address, add(start, 4 * index), cell, index)
    if pushes:
        registers[SP] = start
        context.note_depth(state.stack_offset)
    else:
        registers[op.n] = add(start, 4 * op.m)


def _adjust_stack(state: State, context: Context, op: Instruction) -> None:
    state.registers[SP] = add(state.registers[SP], op.imm)
    context.note_depth(state.stack_offset)


def _write_any_register(state: State, context: Context, op: Instruction) -> None:
    value = read(state, op.m, op)
    if op.name == "ADD_SPECIAL":
        value = shortened(summed(read(state, op.n, op), value, False, state.facts), state.facts)
    if op.d == SP:
        set_stack_pointer(state, context, value, op.address)
    else:
        state.registers[op.d] = value


def _exchange(state: State, _: Context, op: Instruction) -> None:
    state.registers[PC] = read(state, op.m, op)


_SIZES = {"": 4, "H": 2, "B": 1}
STEPS: dict[str, Step] = {
    **{
        f"LDR{suffix}_{form}": _loader(size, form == "REG")
        for suffix, size in _SIZES.items()
        for form in ("IMM", "REG")
    },
    **{
        f"STR{suffix}_{form}": _storer(size, form == "REG")
        for suffix, size in _SIZES.items()
        for form in ("IMM", "REG")
    },
    "LDRSH_REG": _loader(2, True, is_signed=True),
    "LDRSB_REG": _loader(1, True, is_signed=True),
    "LDR_LITERAL": _load_literal,
    **dict.fromkeys(("LDM", "POP", "POP_PC"), _load_list),
    **dict.fromkeys(("STM", "PUSH"), _store_list),
    "ADJUST_SP": _adjust_stack,
    **dict.fromkeys(("ADD_SPECIAL", "MOV_SPECIAL"), _write_any_register),
    **dict.fromkeys(("BX", "BLX"), _exchange),
}
