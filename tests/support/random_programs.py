"""Random programs with branches, loops and calls, which never fault."""

import struct

from support.thumb import BKPT, Kind, access_of, bl, kind_of

COUNTER, DATA = 8, 9  # The registers that random instructions leave alone, with SP and PC.
DATA_BYTES = 0x400
SYST_CSR, SYST_RVR, SYSTICK_VECTOR = 0xE000E010, 0xE000E014, 4 * 15
# movs r0, #0; mvns r1, r0; adds r2, r1, r1; mov r3, sp; mov r12, r1; bx lr
SCRAMBLING_HANDLER = struct.pack("<6H", 0x2000, 0x43C1, 0x184A, 0x466B, 0x468C, 0x4770)
HANDLER_ADDRESS = 0x100


def mov(destination, source):
    return 0x4600 | destination >> 3 << 7 | source << 3 | destination & 7


def movs(destination, value):
    return 0x2000 | destination << 8 | value


def statement(rng):
    """Any instruction that does not branch, set up to stay within the data and to balance the stack."""
    while True:
        op = rng.choice((rng.randrange(0xD000), rng.randrange(0x4000, 0x4700), rng.randrange(0x2000)))
        if kind_of(op) is not Kind.DEFINED:
            continue
        if access := access_of(op):
            base, index, _, size = access
            if index != base:
                return [
                    mov(base, DATA),
                    *([] if index is None else [movs(index, size * rng.randrange(64))]),
                    op,
                ]
        elif op >> 11 in (0x12, 0x13):  # Through SP: store before loading, since handlers write below it.
            return [0xB0FF, op & ~0x881, op & ~0x781 | 0x800 | rng.randrange(8) << 8, 0xB07F]
        elif op >> 8 == 0xB4:
            popped = sum(1 << register for register in rng.sample(range(8), (op & 0xFF).bit_count()))
            return [op, 0xBC00 | popped]
        elif op >> 10 == 0x11:
            if op < 0x4700 and op >> 4 & 8 | op & 7 not in (COUNTER, DATA, 13, 15):
                return [op]
        elif op >> 12 != 0xB or op >> 8 in (0xB2, 0xB6, 0xBA):
            return [op]


def block(rng, statements):
    code = []
    for _ in range(statements):
        if rng.random() < 0.15:
            skipped = block(rng, rng.randint(1, 2))
            branch = rng.choice((0xE000, *range(0xD000, 0xDE00, 0x100)))
            code += [branch | len(skipped) - 1, *skipped]
        else:
            code += statement(rng)
    return code


def program(rng):
    """Halfwords, and the index of the first to run. It ends at a BKPT."""
    code, functions = [], []
    for _ in range(4):
        functions.append(len(code))
        code += [0xB510, *block(rng, 10), *rng.choice(([0xBD10], [0xBC18, 0x4720]))]  # POP {PC}, or BX
    start = len(code)
    for _ in range(6):
        code += [movs(0, rng.randint(2, 20)), mov(COUNTER, 0)]
        loop = len(code)
        code += block(rng, 20)
        code += bl(2 * (rng.choice(functions) - len(code) - 2))
        code += [mov(0, COUNTER), 0x3801, mov(COUNTER, 0), 0xD000]  # subs r0, #1; beq past the next
        code.append(0xE000 | (loop - len(code) - 2) & 0x7FF)
    return [*code, BKPT], start
