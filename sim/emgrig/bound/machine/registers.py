"""The registers whose writes bear on time: the flash's, the buses' and the NVIC's."""

from emgrig.bound.machine.cells import Cell
from emgrig.bound.machine.context import Context, ResetRequestedError
from emgrig.bound.machine.findings import RegisterWrite
from emgrig.bound.machine.state import State
from emgrig.bound.values.facts import range_of
from emgrig.bound.values.operations import bitwise_or
from emgrig.bound.values.ranges import ANY, Range, either, with_bits
from emgrig.bound.values.sums import within
from emgrig.chip.peripherals import nvmctrl
from emgrig.image.vectors import FIRST_IRQ_EXCEPTION

NMI, SVCALL, PENDSV, SYSTICK = 2, 11, 14, 15
NVM_COMMAND, NVM_SETTINGS = 0x4100_4000, 0x4100_4004
CPU_DIVISOR, LP_DIVISOR, BACKUP_DIVISOR = 0x4000_0404, 0x4000_0405, 0x4000_0406
SRAM_PRIORITY = 0x4100_8114
SLEEP_MODE, NMI_CONTROL, DMAC = 0x4000_0001, 0x4000_2401, 0x4400_0400
SYST_CSR, SYST_RVR, ISER, IPR, ICSR = 0xE000_E010, 0xE000_E014, 0xE000_E100, 0xE000_E400, 0xE000_ED04
VTOR, AIRCR, SCR, SHPR2, SHPR3 = 0xE000_ED08, 0xE000_ED0C, 0xE000_ED10, 0xE000_ED1C, 0xE000_ED20

PRIORITY_WORDS = {SHPR2: 8, SHPR3: 12} | {IPR + irq: FIRST_IRQ_EXCEPTION + irq for irq in range(0, 32, 4)}
"""The first of the four exceptions in each."""
_SETTINGS = (NVM_SETTINGS, CPU_DIVISOR, SRAM_PRIORITY, SLEEP_MODE, NMI_CONTROL, DMAC, SYST_RVR, VTOR, SCR)
_NOTED = {address & ~3 for address in (*_SETTINGS, *PRIORITY_WORDS)}
_AFTER_RESET = dict.fromkeys((*PRIORITY_WORDS, SCR), 0) | {NVM_SETTINGS: 0x80}
"""Those that firmware changes a field at a time, and that nothing else changes."""
_STALLING = (nvmctrl.ERASE_ROW, nvmctrl.WRITE_PAGE, nvmctrl.ERASE_USER, nvmctrl.WRITE_USER)
_RESET_REQUEST = 0x05FA_0004
_ENABLED_IRQS, _ENABLED_SYSTEM = 0, 4  # Cells that no load reaches.


def set_as_after_reset(state: State) -> None:
    for address, word in (_AFTER_RESET | {_ENABLED_IRQS: 0, _ENABLED_SYSTEM: 0}).items():
        state.memories[2].put(address, Cell(word, 4))


def write_register(
    state: State, context: Context, at: int, address: int, cell: Cell, is_certain: bool
) -> None:
    value = range_of(cell.value, state.facts)
    if address & ~3 in _NOTED:
        context.findings.register_writes.add(RegisterWrite(address, cell.size, value))
    if address == NVM_COMMAND:
        commands = with_bits(value.ones & 0x7F, value.free & 0x7F)
        if any(map(commands.holds, _STALLING)):
            context.obstacle("flash-write", at)
    if address & ~3 in (NVM_SETTINGS, SCR):
        if state.memories[2].get(address & ~3):
            state.memories[2].remove([address & ~3])
        if is_certain and cell.size == 4:
            state.memories[2].put(address, cell)
    if address & ~7 == NVM_COMMAND:
        state.forget_cache()
    elif address == AIRCR and is_certain and value.ones & 0xFFFF_0004 == _RESET_REQUEST:
        raise ResetRequestedError
    elif address == ISER:
        _enable(state, context, _ENABLED_IRQS, value.ones | value.free)
    elif address == SYST_CSR and (value.ones | value.free) & 2:
        _enable(state, context, _ENABLED_SYSTEM, 1 << SYSTICK)
    elif address == ICSR:
        asked = value.ones | value.free
        _enable(state, context, _ENABLED_SYSTEM, (asked >> 28 & 1) << PENDSV | (asked >> 26 & 1) << SYSTICK)
    elif address in PRIORITY_WORDS:
        if is_certain and cell.size == 4:
            state.memories[2].put(address, cell)
        else:
            state.memories[2].put(address, Cell(within(either(value, _range_at(state, address))), 4))
        _note_priorities(state, context, {address})


def call_supervisor(state: State, context: Context) -> None:
    _enable(state, context, _ENABLED_SYSTEM, 1 << SVCALL)


def _enable(state: State, context: Context, cell_address: int, bits: int) -> None:
    if before := state.memories[2].get(cell_address):
        state.memories[2].put(cell_address, Cell(bitwise_or(before.value, bits, state.facts), 4))
    first = FIRST_IRQ_EXCEPTION if cell_address == _ENABLED_IRQS else 0
    _note_priorities(state, context, set(PRIORITY_WORDS), bits << first)


def _note_priorities(state: State, context: Context, words: set[int], enabled: int | None = None) -> None:
    if enabled is None:
        irqs, system = (_range_at(state, address) for address in (_ENABLED_IRQS, _ENABLED_SYSTEM))
        enabled = (irqs.ones | irqs.free) << FIRST_IRQ_EXCEPTION | (system.ones | system.free) & 0xFFFF
    for address in words:
        word = _range_at(state, address)
        for place, exception in enumerate(range(PRIORITY_WORDS[address], PRIORITY_WORDS[address] + 4)):
            if enabled >> exception & 1:
                field = with_bits(word.ones >> 8 * place + 6 & 3, word.free >> 8 * place + 6 & 3)
                context.findings.priorities |= {(exception, priority) for priority in field.members()}


def _range_at(state: State, address: int) -> Range:
    cell = state.memories[2].get(address)
    return range_of(cell.value, state.facts) if cell else ANY
