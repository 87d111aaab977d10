"""What a load gives, and what it waits."""

from emgrig.bound.machine import cache
from emgrig.bound.machine.cells import DOUBTED, PLAIN, Cell, Cells
from emgrig.bound.machine.context import ALL_RAM, Context
from emgrig.bound.machine.hardware import FLASH_END, LINE_BITS, RAM_END
from emgrig.bound.machine.places import place_of
from emgrig.bound.machine.state import State
from emgrig.bound.values.facts import choices_of, range_of
from emgrig.bound.values.operations import any_of_size, extend
from emgrig.bound.values.ranges import WORD, between, signed
from emgrig.bound.values.sums import Sum, Value, add, is_from_stack, one_of, scale, unknown
from emgrig.chip.parts import SRAM

MOST_CASES = 64
_LARGEST_TABLE = 256


def load(
    state: State, context: Context, address: Value, size: int, is_signed: bool = False, burst: str = ""
) -> Value:
    """`burst` is the name of the instruction, if that moves several words."""
    if isinstance(address, int):
        value = _at(state, context, address, size, bool(burst))
    else:
        stack, other = place_of(address, state, context)
        if other is None:
            assert stack
            state.cycles += context.hardware.stack_waits[False]
            value = _from_stack(state, context, stack, size, burst.startswith("POP"))
        elif other[0] == other[1] and not stack:
            value = _at(state, context, other[0], size, bool(burst))
        else:
            _wait_for_uncertain(state, context, address, other, bool(burst))
            if other[1] < FLASH_END + 0x1_0000 and (
                entry := _from_table(state, context, address, size, is_signed)
            ):
                return entry[0]
            holds_pointer = stack and _holds_stack_address(state.memories[0], stack, size)
            value = any_of_size(size, state.has_leaked or bool(holds_pointer))
            if size == 4 and len(address.terms) == 1 and address.terms[0][1] > 1:
                value.terms[0][0].table = (address.offset, address.terms[0][1])
    return extend(value, 8 * size, True, state.facts) if is_signed else value


def _at(state: State, context: Context, address: int, size: int, is_burst: bool) -> Value:
    if address < FLASH_END:
        cache.read_at(state, address, context.hardware)
        word = context.program.constant(address, size)
        return any_of_size(size) if word is None else word
    state.cycles += context.hardware.wait(address, False, is_burst)
    if address >= RAM_END and (cell := state.memories[2].get(address)) and size == 4:
        return cell.value
    if not SRAM <= address < RAM_END or (context.shared and context.is_shared(address, size)):
        return any_of_size(size, state.has_leaked)
    return _from_cells(state, state.memories[1], address, size)


def _from_stack(state: State, context: Context, offsets: tuple[int, int], size: int, pops: bool) -> Value:
    low, high = offsets
    if low == high:
        cell = state.memories[0].get(low)
        if pops and cell and cell.kind != PLAIN:
            return cell.value
        if low < state.exposed_from or ALL_RAM not in context.shared:
            return _from_cells(state, state.memories[0], low, size)
    return any_of_size(size, state.has_leaked or _holds_stack_address(state.memories[0], offsets, size))


def _holds_stack_address(stack: Cells, offsets: tuple[int, int], size: int) -> bool:
    """Saved registers, which no index reaches, do not count."""
    cells = stack.overlapping(offsets[0], offsets[1] + size)
    is_exact = offsets[0] == offsets[1]
    return any(is_from_stack(cell.value) for _, cell in cells if is_exact or cell.kind == PLAIN)


def _from_cells(state: State, cells: Cells, address: int, size: int) -> Value:
    cell = cells.get(address)
    if cell and cell.size >= size and cell.kind != DOUBTED:
        if size == 4:
            return cell.value
        value = extend(cell.value, 8 * size, False, state.facts)
        if cell.size == size and value != cell.value:  # So that a branch on it tells of the next load too.
            cells.put(address, cell._replace(value=value))
        return value
    parts = cells.overlapping(address, address + size)
    if not parts:
        value = any_of_size(size, state.has_leaked)
        cells.put(address, Cell(value, size))
        return value
    if len(parts) == 1 and cell and cell.kind != DOUBTED and size == 4 and not state.has_leaked:
        # Compilers load a whole word for a narrow variable.
        above = unknown(between(0, WORD >> 8 * cell.size))
        return add(_from_cells(state, cells, address, cell.size), scale(above, 1 << 8 * cell.size))
    ones = known = 0
    for start, part in parts:
        if part.kind != DOUBTED:
            range, mask = range_of(part.value, state.facts), (1 << 8 * part.size) - 1
            ones |= (range.ones & mask) << 8 * (start & 3)
            known |= (~range.free & mask) << 8 * (start & 3)
    shift, mask = 8 * (address & 3), (1 << 8 * size) - 1
    bits = between(0, mask, ones >> shift & mask, ~known >> shift & mask)
    if not bits.free:
        return bits.low
    value = any_of_size(size, state.has_leaked or any(is_from_stack(part.value) for _, part in parts))
    value.terms[0][0].range = bits
    return value


def _from_table(
    state: State, context: Context, address: Sum, size: int, is_signed: bool
) -> tuple[Value] | None:
    addresses = choices_of(address, state.facts, _LARGEST_TABLE)
    words = {context.program.constant(each, size) for each in addresses or ()}
    if not words or None in words:
        return None
    entries = frozenset(
        entry for word in words if isinstance(entry := extend(word or 0, 8 * size, is_signed, {}), int)
    )
    numbers = [signed(entry) for entry in entries]
    ones, free = min(entries), 0
    for entry in entries:
        free |= entry ^ ones
    value = one_of(entries, between(min(numbers), max(numbers), ones & ~free, free))
    if isinstance(value, Sum) and size == 4 and len(address.terms) == 1 and address.terms[0][1] > 1:
        value.terms[0][0].table = (address.offset, address.terms[0][1])
    return (value,)


def _wait_for_uncertain(
    state: State, context: Context, address: Sum, ends: tuple[int, int], is_burst: bool
) -> None:
    (low, high), hardware = ends, context.hardware
    if high < FLASH_END and low >> LINE_BITS == high >> LINE_BITS:
        cache.read_at(state, low, hardware)
        return
    wait = hardware.longest_wait(low, high, False, is_burst)
    if low < FLASH_END and hardware.keeps_lines:
        wait = max(wait, hardware.miss_cycles + cache.eviction_cycles(state, low, high, hardware))
        context.findings.approximations += 1
        if high < FLASH_END:
            _count_table_read(state, context, address)
    state.cycles += wait


def _count_table_read(state: State, context: Context, address: Sum) -> None:
    """Many reads from one of a few rows of a table are best followed for each row apart."""
    open_ends = [each for each, _ in address.terms if state.facts.get(each, each.range).free]
    if len(open_ends) == 1 and state.facts.get(row := open_ends[0], row.range).most_members <= MOST_CASES:
        context.table_reads[row] = context.table_reads.get(row, 0) + 1
        if context.table_reads[row] >= 4:
            context.worth_splitting = row
