"""Translated code leaves every register, counter and table just as the interpreter does."""

import struct
from random import Random

import numpy as np
import pytest

from emgrig import Board
from emgrig.signals.read import open_recording
from support import random_programs
from support.noise import everything_about, profile_of, wild_run
from support.programs import build_c
from support.random_programs import DATA, mov, movs
from support.thumb import BKPT, RAM, RAM_BYTES, operand, operands_for
from support.translating import CODE, FLASH_BYTES, TABLE, Twins, needs_translator
from support.twin_cpus import PC, PRIMASK, SP

pytestmark = needs_translator
SYSTICK, ICSR = 15, 0xE000ED04


@pytest.mark.parametrize("high_bits", range(15))
def test_each_16_bit_encoding(high_bits):
    """The first run decodes it. The later ones, with other operands, are translated."""
    rng, twins, encodings = (
        Random(high_bits),
        Twins(),
        range(high_bits << 12, min(high_bits + 1 << 12, 0xE800)),
    )
    twins.load(0, [BKPT] * (FLASH_BYTES // 2))
    twins.write(RAM, rng.randbytes(RAM_BYTES))
    is_dense = high_bits in (4, 11, 13)  # Elsewhere most bits only name registers or hold a number.
    for op in encodings if is_dense else rng.sample(encodings, 600):
        pc = CODE + 2 * rng.randrange(2)
        twins.load(CODE, [BKPT] * (pc > CODE) + [op, BKPT])
        for _ in range(3):
            twins.start(pc, operands_for(op, rng, misalign=rng.random() < 0.05), rng.getrandbits(4))
            twins.run_for(50)
    assert twins.translated_share > 0.15


@pytest.mark.parametrize("comparison", [0x4288, 0x4541, 0x2880, 0x1A40, 0x1840])  # cmp x 3, subs, adds
def test_each_condition_after_each_kind_of_comparison(comparison):
    rng, twins = Random(comparison), Twins()
    for condition in range(14):
        twins.load(CODE, [comparison, 0xD000 | condition << 8, BKPT, BKPT])
        for _ in range(60):
            values = [operand(rng) for _ in range(2)]
            twins.start(CODE, rng.choices(values, k=9))
            twins.run_for(50)
    assert twins.translated_share > 0.9


@pytest.mark.parametrize(
    "op",
    [
        0x6001,
        0x6801,
        0x8001,
        0x8801,
        0x7001,
        0x7801,
        0x5E11,
        0x9100,
        0x9900,
        0xC00E,
        0xC80E,
        0xB50E,
        0xBC0E,
        0xBD0E,
    ],
    ids=hex,
)
@pytest.mark.parametrize("first_address", [RAM + 0x100, TABLE], ids=["after RAM", "after flash"])
def test_accesses_at_the_ends_of_the_memories(op, first_address):
    """Through r0 or SP. Where it first read decides how it is translated."""
    twins = Twins()
    twins.load(CODE, [0xBF00, op, BKPT])
    twins.write(RAM, struct.pack("<I", CODE + 5) * (RAM_BYTES // 4))
    ends = [end + offset for end in (0, FLASH_BYTES, RAM, RAM + RAM_BYTES) for offset in range(-20, 21)]
    for address in first_address, *ends:
        twins.start(CODE, [address % 2**32, 1, 0, *[3] * 10, address % 2**32])
        twins.run_for(50)
    assert twins.translated_share > 0.3


def test_unmasking_a_pending_interrupt_stacks_the_flags_of_that_moment():
    twins = Twins()
    twins.load(CODE, [0x3801, 0xB662, 0x3001, BKPT])  # subs r0, #1; cpsie i; adds r0, #1
    twins.write(4 * SYSTICK, struct.pack("<I", CODE + 7))
    for pends in False, False, True:
        twins.start(CODE, [*[0] * SP, RAM + RAM_BYTES])
        twins.set_register(PRIMASK, 1)
        twins.write_system(ICSR, pends << 26)
        twins.run_for(100)
    assert twins.translating.read(RAM + RAM_BYTES - 1, 1) == b"\x81"  # N, and the Thumb bit.


def nested_scopes(rng, start, end):
    """Functions, with inlined calls whose pieces interleave."""
    scopes, ranges = [(0, 0, 0)], []

    def add(parent, low, high, depth):
        index = len(scopes)
        other_starts = (high + 4, low + 6)[: rng.randrange(3)]
        scopes.append((index if parent is None else parent, low, rng.randrange(index + 1), other_starts))
        ranges.append((low, high, index))
        if parent is not None and rng.random() < 0.3:
            ranges.append((high + 4, high + 8, index))
        while depth and (low := low + 2 * rng.randrange(4)) + 4 < high:
            add(index, low, low := min(low + 2 * rng.randint(1, 6 * depth), high), depth - 1)

    while start < end:
        add(None, start, start := start + 2 * rng.randint(10, 200), 3)
    return scopes, ranges


def with_more_kinds(statement):
    """Loads that read flash or RAM by turns, and the 32-bit instructions."""

    def extended(rng):
        if rng.random() < 0.85:
            return statement(rng)
        load = rng.choice((0x5600, 0x5800, 0x5A00, 0x5C00, 0x5E00)) | 1 << 6 | rng.randrange(8)
        table = [movs(0, TABLE >> 2), 0x0080, movs(1, 4 * rng.randrange(64))]
        return rng.choice(
            (
                [*table, load],
                [*table, 0x4293, 0xD800, mov(0, DATA), load],  # cmp r3, r2; bhi past the next
                [0xF3EF, 0x8010 | rng.randrange(8) << 8],  # mrs rd, primask
                [0xF3EF, 0x8000 | rng.randrange(8) << 8],  # mrs rd, apsr
                [0xF380 | rng.randrange(8), 0x8800],  # msr apsr, rn
                [0xF3BF, 0x8F5F],  # dmb
                [mov(0, SP), 0xB082, mov(SP, 0)],
                [movs(0, 8), 0x4240, 0x4485, 0xB002],  # add sp, r0
                [movs(0, 0), 0x4487, BKPT],  # add pc, r0
            )
        )

    return extended


@pytest.mark.parametrize("seed", range(6))
def test_random_programs_with_interrupts_and_a_profile(seed, monkeypatch):
    monkeypatch.setattr(random_programs, "statement", with_more_kinds(random_programs.statement))
    rng, shares = Random(seed), []
    for _ in range(25):
        twins = Twins(
            rng.randrange(3), multiply_cycles=rng.choice((1, 32)), cache_lines=rng.choice((1, 8, 64))
        )
        code, start = random_programs.program(rng)
        twins.load(CODE, code)
        twins.write(TABLE, rng.randbytes(0x100))
        twins.write(random_programs.SYSTICK_VECTOR, struct.pack("<I", random_programs.HANDLER_ADDRESS | 1))
        twins.write(random_programs.HANDLER_ADDRESS, random_programs.SCRAMBLING_HANDLER)
        if rng.random() < 0.7:
            twins.start_profile(*nested_scopes(rng, random_programs.HANDLER_ADDRESS, CODE + 2 * len(code)))
        for _ in range(3):
            registers = [operand(rng) for _ in range(15)]
            registers[DATA], registers[SP] = RAM, RAM + RAM_BYTES
            twins.set_flash_timing(rng.choice((0, 1, 2, 2, 15)), 0, rng.random() < 0.8)
            twins.start(CODE + 2 * start, registers, rng.getrandbits(4))
            twins.write_system(random_programs.SYST_RVR, rng.randrange(300, 3000))
            twins.write_system(random_programs.SYST_CSR, rng.choice((0, 7)))
            while twins.run_for(rng.randrange(1, 4000)) == "time":
                pass
            assert twins.interpreting.registers()[PC] == CODE + 2 * len(code) - 2
            twins.assert_profiles_alike()
        for column in range(6):
            twins.take_activations(SYSTICK, column)
        shares.append(twins.translated_share)
    assert np.mean(shares) > 0.4


@pytest.mark.parametrize("seed", range(3))
def test_noise_on_a_chip_that_meddles(seed):
    translated_instructions = 0
    for case in range(20):
        expected, _ = wild_run(Random(f"{seed} {case}"), translating=False)
        found, instructions = wild_run(Random(f"{seed} {case}"), translating=True)
        assert found == expected, case
        translated_instructions += instructions
    assert translated_instructions > 1000


def assert_same_on_a_board(firmware, duration, monkeypatch):
    """Returns the share that was translated."""
    outcomes, shares = [], []
    for interpret in "1", "0":
        monkeypatch.setenv("EMGRIG_INTERPRET", interpret)
        with Board(firmware, "builtin", profile="full") as board:
            board.feed(open_recording("bursts"))
            run, core = board.run(duration), board.engine.core
            durations = {name: stats.cycles.tolist() for name, stats in run.interrupts.items()}
            state = everything_about(core, [(RAM, 0x8000)])
            outcomes.append((state, profile_of(core), durations, run.uart, run.dac.times.tolist()))
            shares.append(core.translated_instructions / core.instructions)
    assert outcomes[0] == outcomes[1]
    assert shares[0] == 0
    return shares[1]


@pytest.mark.parametrize("application", ["gate", "contaminant", "gesture"])
def test_applications(application, monkeypatch):
    assert assert_same_on_a_board(application, "2 s", monkeypatch) > 0.7


def test_one_word_at_a_time_from_flash_and_from_ram(monkeypatch):
    source = """
        const int fixed[64] = {1, 2, 3}; int moving[64]; volatile int sum;
        int main(void) {
            for (int turn = 0;; turn++) {
                const int *words = turn % 3 ? fixed : moving;
                for (int n = 0, word; n < 64; n++) {
                    __asm volatile("ldmia %1!, {%0}" : "=&l"(word), "+l"(words));
                    moving[n] += sum += word + 1;
                }
            }
        }"""
    assert assert_same_on_a_board(build_c(source), "0.5 s", monkeypatch) > 0.7


def test_soft_floats_division_callbacks_and_recursion(monkeypatch):
    source = """
        #include <stdlib.h>
        volatile unsigned seed; volatile double real = 1; int numbers[50];
        int compare(const void *a, const void *b) { return *(int *)a - *(int *)b; }
        int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }
        int main(void) {
            for (;;) {
                for (int n = 0; n < 50; n++) numbers[n] = (seed = seed * 69069 + 1) >> 9;
                qsort(numbers, 50, sizeof(int), compare);
                real = (real + numbers[7]) / (numbers[9] - 0.3f);
                seed += fibonacci(seed % 12) + (unsigned long long)(real * 1e15) / (seed | 1);
            }
        }"""
    assert assert_same_on_a_board(build_c(source), "2 s", monkeypatch) > 0.7
