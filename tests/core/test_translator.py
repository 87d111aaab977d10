"""Translated code leaves every register, counter and table just as the interpreter does."""

import struct
from random import Random

import numpy as np
import pytest

from emgrig import Board
from emgrig.core._native import Core, Timeline
from emgrig.signals.read import open_recording
from support import random_programs
from support.noise import everything_about, profile_of, wild_run
from support.programs import build_c
from support.random_programs import DATA, mov, movs
from support.thumb import BKPT, RAM, RAM_BYTES, bl, operand, operands_for
from support.twin_cpus import PC, SP, THUMB, XPSR, EmptyBus

CODE, TABLE, FLASH_BYTES = 0x1000, 0x200, 0x4000
SYSTICK = 15
SUBS_R0_1, BNE_BACK = 0x3801, 0xD100


def new_core(flash_bytes=FLASH_BYTES, multiply_cycles=1, cache_lines=8):
    core = Core(Timeline(), (flash_bytes, 0, RAM_BYTES, 0), (multiply_cycles, 15, 10, 11, 0, cache_lines))
    core.connect(EmptyBus())
    core.set_clock(48_000_000)
    core.set_flash_timing(2, 0, True)
    return core


pytestmark = pytest.mark.skipif(not new_core().start_translating(), reason="this host only interprets")


class Twins:
    """Calls each method on an interpreting core and on a translating one."""

    def __init__(self, after_visits=0, **options):
        self.cores = self.interpreting, self.translating = new_core(**options), new_core(**options)
        self.translating.start_translating(after_visits)

    def __getattr__(self, name):
        def on_both(*arguments):
            first, second = (getattr(core, name)(*arguments) for core in self.cores)
            assert first == second, name
            return first

        return on_both

    def load(self, address, halfwords):
        self.write(address, struct.pack(f"<{len(halfwords)}H", *halfwords))

    def start(self, pc, registers=(), flags=0):
        for core in self.cores:
            core.reset()
            for index, value in enumerate(registers):
                core.set_register(index, value)
            core.set_register(PC, pc)
            core.set_register(XPSR, flags << 28 | THUMB)

    def run_for(self, cycles):
        stop = self.run((self.interpreting.clock_cycles + cycles) * 10**12 // 48_000_000)
        expected, found = (everything_about(core, [(RAM, RAM_BYTES)]) for core in self.cores)
        assert found == expected
        return stop

    def assert_profiles_alike(self):
        assert profile_of(self.translating) == profile_of(self.interpreting)

    @property
    def translated_share(self):
        return self.translating.translated_instructions / self.translating.instructions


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


def nested_scopes(rng, start, end):
    """Functions, with inlined calls whose pieces interleave."""
    scopes, ranges = [(0, 0, 0)], []

    def add(parent, low, high, depth):
        index = len(scopes)
        scopes.append((index if parent is None else parent, low, rng.randrange(index + 1)))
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


@pytest.fixture
def summing():
    """A hot loop that adds a literal and 1 to r1, r0 times."""
    twins = Twins()
    twins.load(CODE, [0x4A02, 0x1889, 0x3101, SUBS_R0_1, BNE_BACK | 0xFA, BKPT, 10, 0])

    def total():
        twins.start(CODE, [100, 0])
        assert twins.run_for(10_000) == "fault"
        return twins.translating.registers()[1]

    assert total() == 1100
    assert twins.translated_share > 0.9
    return twins, total


@pytest.mark.parametrize(
    ("offset", "halfword", "expected"), [(4, 0x3105, 1500), (12, 20, 2100), (14, 1, 6_554_700)]
)
def test_a_write_to_code_or_to_a_literal_takes_effect(summing, offset, halfword, expected):
    twins, total = summing
    twins.load(CODE + offset, [halfword])
    assert total() == expected


def test_a_store_that_replaces_a_load_from_flash_still_faults():
    twins = Twins()
    for op, cause in (0x6801, "BKPT"), (0x6001, "nothing answers"):
        twins.load(CODE, [op, BKPT])
        for address in RAM, RAM, TABLE, TABLE:
            twins.start(CODE, [address, 5])
            twins.run_for(100)
        assert twins.translating.fault[0].startswith(cause)


def test_breakpoints_and_watchpoints_stop_hot_code(summing):
    twins, total = summing
    twins.set_breakpoints([CODE + 4])
    twins.start(CODE, [100, 0])
    assert twins.run_for(10_000) == "breakpoint"
    twins.set_breakpoints([])
    total()
    twins.set_watchpoints([(CODE + 12, 4, True, False)])
    twins.start(CODE, [100, 0])
    assert twins.run_for(10_000) == "watchpoint"


def test_a_deadline_falls_after_the_same_instruction(summing):
    twins, _ = summing
    twins.start(CODE, [10**6, 0])
    assert {twins.run_for(cycles) for cycles in range(1, 300)} == {"time"}


def test_running_off_the_end_of_the_flash():
    twins = Twins()
    for ending in [0x3101, 0x3101], [0x3101, 0xE010], [*bl(0)]:
        twins.load(FLASH_BYTES - 8, [0x3101, 0x3101, *ending])
        for _ in range(3):
            twins.start(FLASH_BYTES - 8)
            assert twins.run_for(1000) == "fault"
    assert twins.translated_share > 0


def test_more_code_than_there_is_room_for():
    flash_bytes = 1 << 20
    twins = Twins(flash_bytes=flash_bytes)
    twins.load(CODE, [0x6801] * ((flash_bytes - 2 * CODE) // 2) + [BKPT])  # ldr r1, [r0]
    twins.start_profile([(0, 0, 0)], [])
    for _ in range(3):
        twins.start(CODE, [RAM])
        assert twins.run_for(10**7) == "fault"
    twins.assert_profiles_alike()
    assert twins.translated_share > 0.3


def test_a_call_with_more_cycles_and_stalls_than_fit_32_bits():
    """An outer function calls a middle one, most of which is an inlined loop."""
    twins, laps, miss_cycles = Twins(), 18_000_000, 255
    twins.load(CODE, [*bl(12), 0xBF00, BKPT, 0, 0, 0, 0, 0xBF00, 0xBF00, SUBS_R0_1, BNE_BACK | 0xFD, 0x4770])
    middle, loop = CODE + 16, CODE + 20
    scopes = [(0, 0, 0), (1, CODE, 1), (2, middle, 2), (2, loop, 3)]
    twins.start_profile(scopes, [(CODE, middle, 1), (middle, loop + 6, 2), (loop, loop + 4, 3)])
    twins.set_flash_timing(miss_cycles, 0, False)
    twins.start(CODE, [laps])
    assert twins.run_for(1 << 32) == "time"
    assert sum(node[3] for node in twins.translating.profile()[2]) == twins.translating.clock_cycles
    assert twins.run_for(1 << 32) == "fault"
    twins.assert_profiles_alike()
    bins, slowest, nodes, _, _ = twins.translating.profile()
    inclusive = {name: cycles for name, figure, cycles, _ in bins if figure == 0}
    loop_cycles = laps * (miss_cycles + 3) - 1
    assert inclusive == {3: loop_cycles, 2: loop_cycles + 2 * miss_cycles + 4}
    assert {name: stalls for name, stalls, _ in slowest} == {
        3: laps * miss_cycles,
        2: (laps + 2) * miss_cycles,
    }
    assert sum(node[3] for node in nodes) == twins.translating.clock_cycles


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
