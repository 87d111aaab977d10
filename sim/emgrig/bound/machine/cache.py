"""The direct-mapped flash cache. Starting empty is the slowest start, so it stands for any."""

from emgrig.bound.machine.hardware import FLASH_END, LINE_BITS, Hardware
from emgrig.bound.machine.state import NO_LINE, State


def read_at(state: State, address: int, hardware: Hardware) -> None:
    """A fetch or a load at a known address, in any memory."""
    if address >= FLASH_END or not hardware.keeps_lines:
        state.cycles += hardware.wait(address, False)
        return
    line, lines = address >> LINE_BITS, state.lines
    if lines[line % len(lines)] != line:
        lines[line % len(lines)] = line
        state.cycles += hardware.miss_cycles


def eviction_cycles(state: State, low: int, high: int, hardware: Hardware) -> int:
    """A load at an uncertain address evicts one line at most. The later miss is paid now."""
    if low >= FLASH_END or not hardware.keeps_lines:
        return 0
    first, last, lines = low >> LINE_BITS, min(high, FLASH_END) >> LINE_BITS, state.lines
    if last - first >= len(lines):
        return hardware.miss_cycles * (lines.count(NO_LINE) < len(lines))
    others = (lines[line % len(lines)] not in (NO_LINE, line) for line in range(first, last + 1))
    return hardware.miss_cycles * any(others)


def held_lines(state: State) -> int:
    return len(state.lines) - state.lines.count(NO_LINE)
