"""One instruction at a time, on our core and on QEMU's CPU: registers, flags and memory must agree."""

import struct
from itertools import product
from random import Random

import pytest

from emgrig.engines.qemu.cpu import Stop
from emgrig.engines.qemu.faults import describe
from support.thumb import BKPT, EDGES, RAM, RAM_BYTES, Kind, access_of, bl, kind_of, operand, operands_for
from support.twin_cpus import FOREVER_PS, PC, PLACES, TwinCpus

SPECIAL_REGISTERS = (0, 1, 2, 3, 5, 6, 7, 8, 9, 16, 20)
GENERAL_REGISTERS = (*range(13), 14)
DSB, DMB, ISB = 4, 5, 6


@pytest.fixture(params=PLACES)
def place(request):
    return request.param


@pytest.fixture
def rng(place):
    return Random(place)


def encodings(kind):
    return [op for op in range(1 << 16) if kind_of(op) is kind]


def laid_out(place, instructions, rng):
    """The CPUs, and each instruction with its address: in either half of a word, and before a BKPT."""
    halfwords, addresses = [], []
    for instruction in instructions:
        addresses.append(PLACES[place] + 2 * len(halfwords))
        halfwords += instruction if isinstance(instruction, tuple) else [instruction]
        halfwords += [BKPT] * rng.randint(1, 2)
    cpus = TwinCpus(PLACES[place], struct.pack(f"<{len(halfwords)}H", *halfwords))
    return cpus, list(zip(addresses, instructions, strict=True))


def test_every_defined_16_bit_encoding(place, rng):
    cpus, cases = laid_out(place, encodings(Kind.DEFINED), rng)
    assert len(cases) > 55_000
    for pc, op in cases:
        cpus.step(pc, operands_for(op, rng), rng.getrandbits(4), rng.getrandbits(1))


def test_arithmetic_on_every_pair_of_edge_values(place, rng):
    two_registers = [0x4008 | operation << 6 for operation in range(16)]  # r0 with r1
    cpus, cases = laid_out(place, [*two_registers, 0x1842, 0x1A42, 0x4408], rng)
    others = operands_for(0, rng)[2:]
    for (pc, _), first, second, carry in product(cases, EDGES, EDGES, (0, 2)):
        cpus.step(pc, [first, second, *others], rng.getrandbits(4) & ~2 | carry)


def test_every_shift_distance_and_extension_on_edge_values(place, rng):
    by_constant = [kind << 11 | distance << 6 | 1 for kind in range(3) for distance in range(32)]
    extensions = [0xB201, 0xB241, 0xB281, 0xB2C1, 0xBA01, 0xBA41, 0xBAC1]
    by_register = [0x4088, 0x40C8, 0x4108, 0x41C8]
    cpus, cases = laid_out(place, by_constant + extensions + by_register, rng)
    others = operands_for(0, rng)[2:]
    for (pc, op), value in product(cases, EDGES):
        for distance in range(66) if op in by_register else [0]:
            cpus.step(pc, [value, distance, *others], rng.getrandbits(4))


def test_every_condition_with_every_set_of_flags(place, rng):
    cpus, cases = laid_out(place, [0xD010 | condition << 8 for condition in range(14)], rng)
    for (pc, op), flags in product(cases, range(16)):
        cpus.step(pc, operands_for(op, rng), flags)


def test_the_32_bit_instructions(place, rng):
    distances = [0, -(1 << 24), (1 << 24) - 2, *(sign << bit for bit in range(1, 24) for sign in (1, -1))]
    distances += [2 * rng.randrange(-(1 << 23), 1 << 23) for _ in range(2000)]
    moves = list(product(GENERAL_REGISTERS, SPECIAL_REGISTERS)) * 4
    instructions = [
        *map(bl, distances),
        *((0xF3EF, 0x8000 | register << 8 | special) for register, special in moves),
        *((0xF380 | register, 0x8800 | special) for register, special in moves),
        *((0xF3BF, 0x8F00 | kind << 4 | option) for kind in (DSB, DMB, ISB) for option in range(16)),
    ]
    cpus, cases = laid_out(place, instructions, rng)
    for pc, _ in cases:
        cpus.step(pc, operands_for(0, rng), rng.getrandbits(4), rng.getrandbits(1), operand(rng) & ~3)


def test_undefined_16_bit_encodings_fault(place, rng):
    """QEMU runs CBZ, CBNZ, IT and SETEND even on a Cortex-M0, which has none of them."""
    cpus, cases = laid_out(place, encodings(Kind.UNDEFINED), rng)
    for pc, op in cases:
        assert cpus.faults_of_ours(pc, operands_for(op, rng)) == {f"undefined instruction 0x{op:04X}"}
        if op & 0xF500 != 0xB100 and op >> 8 != 0xBF and op not in (0xB650, 0xB658):
            assert cpus.qemu.run(pc | 1, 1) is Stop.UNDEFINED, hex(op)
            assert cpus.qemu_state()[PC] == pc, hex(op)


def is_armv6m(first, second):
    """Bits that should be 0 or 1 aside."""
    if first >> 11 != 0x1E or second & 0xD000 not in (0x8000, 0xD000):
        return False
    barrier = first & 0x7F0 == 0x3B0 and second >> 4 & 15 in (DSB, DMB, ISB)
    return bool(second & 0x5000) or first & 0x7E0 in (0x380, 0x3E0) or barrier


def test_every_other_32_bit_encoding_faults(place, rng):
    pairs = [(first, rng.getrandbits(16)) for first in encodings(Kind.PREFIX)]
    pairs += [(first, 0x8000 | rng.getrandbits(12)) for first in range(0xF000, 0xF800)]
    pairs += [(0xF3BF, 0x8F0F | kind << 4) for kind in range(16)]
    cpus, cases = laid_out(place, [pair for pair in pairs if not is_armv6m(*pair)], rng)
    registers = operands_for(0, rng)
    for pc, (first, second) in cases:
        assert cpus.faults_of_ours(pc, registers) == {f"undefined instruction 0x{first:04X}"}
        assert cpus.qemu.run(pc | 1, 1) is Stop.UNDEFINED, (hex(first), hex(second))


def test_unaligned_loads_and_stores_fault(place, rng):
    accesses = [op for op in encodings(Kind.DEFINED) if (access := access_of(op)) and access[0] != access[1]]
    cpus, cases = laid_out(place, rng.sample([op for op in accesses if access_of(op)[3] > 1], 2000), rng)
    for pc, op in cases:
        registers = operands_for(op, rng, misalign=rng.randrange(1, access_of(op)[3]))
        causes = cpus.faults_of_ours(pc, registers)
        assert cpus.qemu.run(pc | 1, 1) is Stop.UNALIGNED, hex(op)
        assert causes == {describe(Stop.UNALIGNED, cpus.qemu, cpus.qemu_state())}


def test_unpredictable_encodings_do_the_same_in_both_interpreters(place, rng):
    cpus, cases = laid_out(place, encodings(Kind.UNPREDICTABLE), rng)
    for pc, op in cases:
        for core in cpus.ours:
            core.reset()
        cpus.start(pc, operands_for(op, rng), rng.getrandbits(4))
        plain, profiling = ((core.run(FOREVER_PS, True), core.registers()) for core in cpus.ours)
        assert plain == profiling, hex(op)


def test_every_bkpt_svc_and_wait(place, rng):
    cpus, cases = laid_out(place, encodings(Kind.SYSTEM), rng)
    for pc, op in cases:
        registers = operands_for(op, rng)
        if op == BKPT | 0xAB:  # semihosting
            continue
        if op >> 8 == BKPT >> 8:
            assert cpus.faults_of_ours(pc, registers) == {"BKPT with no debugger attached"}
            assert cpus.qemu.run(pc | 1, 1) is Stop.BREAKPOINT
            continue
        for core in cpus.ours:
            core.reset()
            core.write(RAM, cpus.qemu.read(RAM, RAM_BYTES))  # The last SVC left its frame there.
        cpus.step(pc, registers, rng.getrandbits(4))
        for core in cpus.ours:
            if op >> 8 == 0xDF:
                core.run(FOREVER_PS, True)
                assert [exception for exception, _ in core.handlers] == [11]
            else:
                assert core.asleep
