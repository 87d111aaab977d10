"""Whether firmware throws away what it has just loaded, as it does with a dummy read of a register.

The code is followed from the load along every branch. Whatever is not understood counts as a use.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

SP, LR, PC = 13, 14, 15
MOST_STEPS = 2000
SCRATCH = 1 << 2 | 1 << 3 | 1 << 12  # what a caller does not look at
EXCEPTION_RETURN = 0xF000_0000

Read = Callable[[int, int], int]
"""A number of that many bytes at that address. Raises LookupError outside the memories."""


@dataclass
class _Path:
    pc: int
    holders: int
    """A mask of the registers that hold the value."""
    known: dict[int, int]
    """The registers whose values are known, so that returns can be followed."""
    pushed: dict[int, int | None]

    def branch(self, pc: int) -> "_Path":
        return replace(self, pc=pc, known=dict(self.known), pushed=dict(self.pushed))

    def set(self, register: int, value: int | None, holds: int = 0) -> None:
        self.holders = self.holders & ~(1 << register) | holds << register
        self.known.pop(register, None)
        if value is not None:
            self.known[register] = value


def is_thrown_away(registers: Sequence[int], read: Read) -> bool:
    """`registers` are r0 to r15, with the PC at the load."""
    try:
        load = read(registers[PC], 2)
        if not (0x5600 <= load < 0x6000 or (0x6000 <= load < 0x9000 and load & 0x800)):
            return False
        path = _Path(registers[PC] + 2, 0, dict(enumerate(registers[:PC])), {})
        path.set(load & 7, None, holds=1)
        paths = [path]
        seen: set[object] = set()
        while paths and len(seen) < MOST_STEPS:
            path = paths.pop()
            state = path.pc, path.holders, path.known.get(SP), path.known.get(LR)
            if path.holders and path.pc < EXCEPTION_RETURN and state not in seen:
                seen.add(state)
                paths += _step(path, read)
    except LookupError:
        return False
    return not paths


def _signed(value: int, bits: int) -> int:
    return (value & (1 << bits) - 1) - (value & 1 << bits - 1) * 2


def _step(path: _Path, read: Read) -> list[_Path]:
    """The paths that follow. Raises LookupError where the value is used, or the way is not known."""
    op, following = read(path.pc, 2), read(path.pc + 2, 2)
    path.pc += 2
    if 0xD000 <= op < 0xDE00:
        return [path.branch(path.pc + 2 + 2 * _signed(op, 8)), path]
    if op >> 11 == 0x1C:
        path.pc += 2 + 2 * _signed(op, 11)
    elif op >> 11 == 0x1E and following >> 11 == 0x1F and following & 0x2000:  # BL within 4 MB
        path.set(LR, path.pc + 3)
        path.pc += 2 + 2 * _signed(op << 11 | following & 0x7FF, 22)
    elif op == 0xF3BF:  # a barrier
        path.pc += 2
    elif op == 0x4770:  # BX LR
        path.pc, path.holders = path.known[LR] & ~1, path.holders & ~SCRATCH
    elif op >> 8 == 0x46 and op & 0x87 != 0x87:  # MOV
        source = op >> 3 & 15
        path.set(op & 7 | op >> 4 & 8, path.known.get(source), path.holders >> source & 1)
    elif op >> 8 == 0xB2 or (
        op < 0x40 and following >> 12 != 0xD
    ):  # an extension, or MOVS with no branch on it
        path.set(op & 7, None, path.holders >> (op >> 3 & 7) & 1)
    elif op >> 8 == 0xB0:
        path.known[SP] += 4 * (op & 0x7F) * (-1 if op & 0x80 else 1)
    elif op >> 9 in (0x5A, 0x5E):
        _push_or_pop(path, op, read)
    else:
        reads, writes = _operands(op)
        if reads & path.holders:
            raise LookupError
        for register in range(PC):
            if writes >> register & 1:
                path.set(register, None)
    return [path]


def _push_or_pop(path: _Path, op: int, read: Read) -> None:
    listed = [register for register in range(8) if op >> register & 1]
    if not op & 0x800:
        if op & path.holders & 0xFF:
            raise LookupError
        for register in reversed(listed + [LR] * (op >> 8 & 1)):
            path.known[SP] -= 4
            path.pushed[path.known[SP]] = path.known.get(register)
        return
    for register in listed + [PC] * (op >> 8 & 1):
        address = path.known[SP]
        path.set(register, path.pushed[address] if address in path.pushed else read(address, 4))
        path.known[SP] += 4
    if op & 0x100:
        path.pc, path.holders = path.known.pop(PC) & ~1, path.holders & ~SCRATCH


def _operands(op: int) -> tuple[int, int]:
    """Masks of the registers that it reads and writes."""
    low, middle, high, top = (1 << (op >> shift & 7) for shift in (0, 3, 6, 8))
    is_load = bool(op & 0x800)
    if op < 0x2000 or op >> 8 == 0xBA:  # shifts, adding and subtracting, reversing
        return middle | high * (op >> 10 == 6), low
    if op < 0x4000:  # MOVS, CMP, ADDS and SUBS with 8 bits
        return top * (op >= 0x2800), top * (op >> 11 != 5)
    if op < 0x4400:
        kind = op >> 6 & 15
        return middle | low * (kind not in (9, 15)), low * (kind not in (8, 10, 11))
    if op < 0x4600 and op & 0x87 != 0x87:  # ADD and CMP with high registers
        first = 1 << (op & 7 | op >> 4 & 8)
        return first | 1 << (op >> 3 & 15), first * (op < 0x4500)
    if op >> 11 == 9 or op >> 12 == 10:  # a literal or an address
        return 0, top
    if op >> 12 == 5:
        return (middle | high, low) if op >= 0x5600 else (middle | high | low, 0)
    if 0x6000 <= op < 0x9000:
        return (middle, low) if is_load else (middle | low, 0)
    if op >> 12 == 9:
        return (0, top) if is_load else (top, 0)
    if op >> 12 == 12:
        return (top, top | op & 0xFF) if is_load else (top | op & 0xFF, top)
    if op >> 8 in (0xB6, 0xBF):  # CPS and hints
        return 0, 0
    raise LookupError
