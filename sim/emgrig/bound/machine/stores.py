"""What a store changes, and what it waits."""

from emgrig.bound.machine.cells import DOUBTED, PLAIN, Cell, Cells
from emgrig.bound.machine.context import ALL_RAM, Context
from emgrig.bound.machine.hardware import RAM_END
from emgrig.bound.machine.places import place_of
from emgrig.bound.machine.registers import write_register
from emgrig.bound.machine.state import State
from emgrig.bound.values.sums import Value, is_from_stack
from emgrig.chip.bus_stalls import POSTED_WRITES
from emgrig.chip.parts import SRAM

_WIDEST_REGISTER_ARRAY = 0x100


def store(
    state: State, context: Context, at: int, address: Value, cell: Cell, words_before: int | None = None
) -> None:
    """`at` is the instruction's address, and `words_before` is given in a burst."""
    hardware, size = context.hardware, cell.size
    stack, other = (
        (None, (address, address)) if isinstance(address, int) else place_of(address, state, context)
    )
    low, high = other or (hardware.stack_address,) * 2
    if other is None:
        state.cycles += hardware.stack_waits[True]
    elif low == high:
        state.cycles += hardware.wait(low, True, words_before is not None)
    else:
        state.cycles += hardware.longest_wait(low, high, True, words_before is not None)
    if words_before is not None and words_before >= POSTED_WRITES:
        state.cycles += hardware.full_bridge_wait(low, high)

    if stack and stack[1] + size > context.findings.highest_written:
        context.findings.highest_written = stack[1] + size
    if stack and stack[0] == stack[1]:
        _replace(state, state.memories[0], stack[0], cell)
        return
    if is_from_stack(cell.value):
        state.has_leaked = True
        if other:
            state.exposed_from = min(state.exposed_from, state.stack_offset)
    if stack:
        forget_stack(state, stack[0], stack[1] + size)
    if other is None:
        return
    if high >= SRAM and low < RAM_END:
        span = max(low, SRAM), min(high + size, RAM_END)
        context.findings.writes.add(span if high - low < 1 << 24 else ALL_RAM)
        if low == high:
            _replace(state, state.memories[1], low, cell)
        else:
            forget_ram(state, *span)
    elif high - low <= _WIDEST_REGISTER_ARRAY:
        for register in range(low, high + 1, size):
            write_register(state, context, at, register, cell, is_certain=low == high)


def forget_ram(state: State, low: int, end: int) -> None:
    """An address in the stack has leaked as soon as it was stored there."""
    ram = state.memories[1]
    ram.remove([address for address, _ in ram.overlapping(low, end)])


def forget_stack(state: State, low: int, end: int) -> None:
    stack, lost = state.memories[0], []
    for address, cell in stack.overlapping(low, end):
        if cell.kind == PLAIN:
            state.has_leaked |= is_from_stack(cell.value)
            lost.append(address)
        elif cell.kind != DOUBTED:
            stack.put(address, cell._replace(kind=DOUBTED))
    stack.remove(lost)


def _replace(state: State, cells: Cells, address: int, cell: Cell) -> None:
    old = cells.get(address)
    if old is None or old.size != cell.size:
        overlapped = cells.overlapping(address, address + cell.size)
        cells.remove([start for start, _ in overlapped])
        for start, part in overlapped:
            if part.size > cell.size:
                state.has_leaked |= is_from_stack(part.value)
                if isinstance(part.value, int) and part.kind != DOUBTED:
                    for offset in range(0, part.size, cell.size):
                        piece = part.value >> 8 * offset & (1 << 8 * cell.size) - 1
                        cells.put(start + offset, Cell(piece, cell.size))
    cells.put(address, cell)
