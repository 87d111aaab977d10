"""What the ARMv6-M manual says of each Thumb encoding (A5.2, A5.3), and seeded operands to run it with."""

from enum import Enum

RAM, RAM_BYTES = 0x20000000, 0x1000
BKPT = 0xBE00
EDGES = (
    *(
        0,
        1,
        2,
        7,
        8,
        15,
        16,
        31,
        32,
        33,
        63,
        64,
        0x7F,
        0x80,
        0xFF,
        0x100,
        0x101,
        0x120,
        0x7FFF,
        0x8000,
        0xFFFF,
    ),
    *(0x10000, 0x7FFFFFFE, 0x7FFFFFFF, 0x80000000, 0x80000001, 0xFFFF0000, 0xFFFFFFFE, 0xFFFFFFFF),
)


class Kind(Enum):
    DEFINED = "defined"
    UNDEFINED = "undefined"
    UNPREDICTABLE = "unpredictable"
    SYSTEM = "traps or sleeps"
    PREFIX = "first half of a 32-bit instruction"


def kind_of(op):
    if op >= 0xE800:
        return Kind.PREFIX
    if op >> 8 == 0xDE:
        return Kind.UNDEFINED
    if op >> 8 in (0xDF, 0xBE) or op in (0xBF20, 0xBF30):
        return Kind.SYSTEM
    if op >> 12 == 0xB:
        return _miscellaneous_kind(op)
    if op >> 10 == 0x11:
        return Kind.UNPREDICTABLE if _unpredictable_with_high_registers(op) else Kind.DEFINED
    if op >> 12 == 0xC:
        base = 1 << (op >> 8 & 7)
        stores_unknown_base = not op & 0x800 and op & base and op & (base - 1)
        return Kind.UNPREDICTABLE if not op & 0xFF or stores_unknown_base else Kind.DEFINED
    return Kind.DEFINED


def _miscellaneous_kind(op):
    group = op >> 8 & 15
    if group in (4, 5, 12, 13):  # PUSH, POP
        return Kind.DEFINED if op & 0x1FF else Kind.UNPREDICTABLE
    if op & 0xFFE0 == 0xB660:  # CPS
        return Kind.DEFINED if op & 15 == 2 else Kind.UNPREDICTABLE
    defined = group in (0, 2) or (group == 10 and op >> 6 & 3 != 2) or (group == 15 and not op & 15)
    return Kind.DEFINED if defined else Kind.UNDEFINED


def _unpredictable_with_high_registers(op):
    first, second = op >> 4 & 8 | op & 7, op >> 3 & 15
    match op >> 8 & 3:
        case 0:  # ADD
            return first == second == 15
        case 1:  # CMP
            return max(first, second) < 8 or 15 in (first, second)
        case 2:  # MOV
            return False
    return bool(op & 7) or second == 15  # BX, BLX


def bl(distance):
    """The two halfwords of a BL that goes so many bytes beyond the next instruction."""
    sign = distance >> 24 & 1
    j1, j2 = (~(distance >> bit ^ sign) & 1 for bit in (23, 22))
    return 0xF000 | sign << 10 | distance >> 12 & 0x3FF, 0xD000 | j1 << 13 | j2 << 11 | distance >> 1 & 0x7FF


def access_of(op):
    """For a load or store through low registers: (base register, index register or None, offset, size)."""
    base, field = op >> 3 & 7, op >> 6 & 31
    match op >> 12:
        case 5:
            return base, field & 7, 0, (4, 2, 1, 1, 4, 2, 1, 2)[op >> 9 & 7]
        case 6 | 7 | 8:
            size = {6: 4, 7: 1, 8: 2}[op >> 12]
            return base, None, field * size, size
        case 12:
            return op >> 8 & 7, None, 0, 4
    return None


def operand(rng):
    return rng.choice(EDGES) if rng.random() < 0.5 else rng.getrandbits(32)


def operands_for(op, rng, misalign=0):
    """r0 to r14, such that whatever `op` loads or stores lies in RAM."""
    registers = [operand(rng) for _ in range(15)]
    registers[13] = RAM + 4 * rng.randrange(0x40, 0x200)
    if access := access_of(op):
        base, index, offset, size = access
        address = RAM + 4 * rng.randrange(0x40, 0x300) + size * rng.randrange(4 // size) + misalign
        if index == base:
            registers[base] = address // 2 | rng.getrandbits(1) << 31
        else:
            registers[base] = (address - (offset if index is None else registers[index])) & 0xFFFFFFFF
    return registers
