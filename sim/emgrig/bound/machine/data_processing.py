"""The instructions that work on registers alone."""

from collections.abc import Callable

from emgrig.bound.machine.context import Context
from emgrig.bound.machine.program import Instruction
from emgrig.bound.machine.state import PC, SLACK, SP, State
from emgrig.bound.values import operations
from emgrig.bound.values.conditions import Arithmetic, Bit, Flags, carry_of
from emgrig.bound.values.facts import Facts, range_of
from emgrig.bound.values.operations import extend, shortened
from emgrig.bound.values.ranges import WORD
from emgrig.bound.values.sums import Value, add, invert, subtract

Step = Callable[[State, Context, Instruction], None]


def read(state: State, number: int, instruction: Instruction) -> Value:
    """Any register, as an operand."""
    if number == SP:
        return add(state.registers[SP], state.registers[SLACK])
    return instruction.address + 4 if number == PC else state.registers[number]


def _arithmetic(state: State, a: Value, b: Value, carry: Value, subtracts: bool) -> Value:
    result: Value
    if isinstance(a, int) and isinstance(b, int) and isinstance(carry, int):
        result = (a + (~b if subtracts else b) + carry) & WORD
    else:
        result = operations.summed(a, b, subtracts, state.facts)
        if carry != subtracts:
            result = add(result, subtract(carry, int(subtracts)))
        result = shortened(result, state.facts)
    source = Arithmetic(a, b, carry, subtracts, result)
    state.flags = Flags(result, source, source)
    return result


def _adder(subtracts: bool, immediate: bool = False, keeps: bool = True, carries: bool = False) -> Step:
    def step(state: State, _: Context, op: Instruction) -> None:
        registers = state.registers
        carry = carry_of(state.flags, state.facts) if carries else int(subtracts)
        result = _arithmetic(
            state, registers[op.n], op.imm if immediate else registers[op.m], carry, subtracts
        )
        if keeps:
            registers[op.d] = result

    return step


def _compare_any(state: State, _: Context, op: Instruction) -> None:
    _arithmetic(state, read(state, op.n, op), read(state, op.m, op), 1, True)


def _negate(state: State, _: Context, op: Instruction) -> None:
    state.registers[op.d] = _arithmetic(state, 0, state.registers[op.m], 1, True)


def _logic(operation: Callable[[Value, Value, Facts], Value], keeps: bool = True) -> Step:
    def step(state: State, _: Context, op: Instruction) -> None:
        registers, flags = state.registers, state.flags
        a, b = registers[op.n], registers[op.m]
        if operation is operations.bitwise_and and not (isinstance(a, int) and isinstance(b, int)):
            result = state.result_of({a, b}, lambda: operation(a, b, state.facts))
        else:
            result = operation(a, b, state.facts)
        state.flags = Flags(result, flags.carry, flags.overflow)
        if keeps:
            registers[op.d] = result

    return step


def _move_word(state: State, _: Context, op: Instruction) -> None:
    state.registers[op.d] = op.imm
    state.flags = Flags(op.imm, state.flags.carry, state.flags.overflow)


def _shift(direction: str, immediate: bool) -> Step:
    def step(state: State, _: Context, op: Instruction) -> None:
        value, facts, carry = state.registers[op.n], state.facts, state.flags.carry
        amount = op.imm if immediate else extend(state.registers[op.m], 8, False, facts)
        bits, most = (amount, amount) if isinstance(amount, int) else range_of(amount, facts).unsigned
        if direction == "ROR":
            result = operations.rotate_right(value, amount, facts)
            carry = Bit(result, 31) if bits else None if most else carry
        elif bits != most:
            result, carry = (
                operations.shift_by_unknown(value, (min(bits, 32), min(most, 32)), direction, facts),
                None,
            )
        elif not bits:
            result = value
        elif direction == "LSL":
            result, carry = (
                operations.scaled(value, 1 << bits, facts),
                Bit(value, 32 - bits) if bits <= 32 else Bit(0, 0),
            )
        else:
            result = operations.shift_right(value, min(bits, 32), direction == "ASR", facts)
            carry = Bit(value, min(bits, 32) - 1) if bits <= 32 or direction == "ASR" else Bit(0, 0)
        state.registers[op.d], state.flags = result, Flags(result, carry, state.flags.overflow)

    return step


def _plain(result: Callable[[State, Instruction], Value]) -> Step:
    def step(state: State, _: Context, op: Instruction) -> None:
        state.registers[op.d] = result(state, op)

    return step


def _extender(bits: int, keeps_sign: bool) -> Step:
    def result(state: State, op: Instruction) -> Value:
        value = state.registers[op.m]
        return state.result_of(
            (value, bits, keeps_sign), lambda: extend(value, bits, keeps_sign, state.facts)
        )

    return _plain(result)


def _reversed(state: State, op: Instruction, order: tuple[int, ...]) -> Value:
    return operations.reorder_bytes(state.registers[op.m], order, state.facts)


STEPS: dict[str, Step] = {
    "MOVS_IMM": _move_word,
    "MOVS_REG": _logic(lambda a, b, facts: a),
    "MOV_HIGH": _plain(lambda state, op: read(state, op.m, op)),
    "ADR": _plain(lambda state, op: op.imm),
    "ADD_SP": _plain(lambda state, op: add(read(state, SP, op), op.imm)),
    "ADD_HIGH": _plain(
        lambda state, op: shortened(
            operations.summed(state.registers[op.d], read(state, op.m, op), False, state.facts), state.facts
        )
    ),
    "ADD_REG": _adder(False),
    "ADD_IMM": _adder(False, immediate=True),
    "ADC": _adder(False, carries=True),
    "CMN": _adder(False, keeps=False),
    "SUB_REG": _adder(True),
    "SUB_IMM": _adder(True, immediate=True),
    "SBC": _adder(True, carries=True),
    "CMP_IMM": _adder(True, immediate=True, keeps=False),
    "CMP_REG": _compare_any,
    "CMP_SPECIAL": _compare_any,
    "RSB": _negate,
    "MUL": _logic(operations.multiply),
    "AND": _logic(operations.bitwise_and),
    "TST": _logic(operations.bitwise_and, keeps=False),
    "ORR": _logic(operations.bitwise_or),
    "EOR": _logic(operations.bitwise_xor),
    "BIC": _logic(lambda a, b, facts: operations.bitwise_and(a, invert(b), facts)),
    "MVN": _logic(lambda a, b, facts: invert(b)),
    **{f"{direction}_IMM": _shift(direction, True) for direction in ("LSL", "LSR", "ASR")},
    **{f"{direction}_REG": _shift(direction, False) for direction in ("LSL", "LSR", "ASR")},
    "ROR": _shift("ROR", False),
    "SXTH": _extender(16, True),
    "SXTB": _extender(8, True),
    "UXTH": _extender(16, False),
    "UXTB": _extender(8, False),
    "REV": _plain(lambda state, op: _reversed(state, op, (3, 2, 1, 0))),
    "REV16": _plain(lambda state, op: _reversed(state, op, (1, 0, 3, 2))),
    "REVSH": _plain(lambda state, op: extend(_reversed(state, op, (1, 0)), 16, True, state.facts)),
}
