"""No run may be slower or deeper than its bound, nor reach code that the analysis has ruled out.

EMGRIG_RANDOM_PROGRAMS=FIRST:END tries other seeds.
"""

import os
import re
import struct
from random import Random

import pytest

from emgrig import Timing
from emgrig.bound.flow import walker
from emgrig.image.load import load_firmware
from support import random_programs
from support.bounds import bound_of, cycles_and_stack, resting
from support.compilers import compile_with
from support.programs import build_asm
from support.random_c import CONSTANTS, MOST_PASSES, random_source

SEEDS = range(*map(int, os.environ.get("EMGRIG_RANDOM_PROGRAMS", "0:40").split(":")))
BUILDS = [(compiler, level) for level in ("-O2", "-Os", "-O0", "-O3", "-O1") for compiler in ("gcc", "clang")]


@pytest.fixture
def followed(monkeypatch):
    """The address of each instruction that the analysis comes to."""
    addresses, run_block = set(), walker.run_block

    def noting(block, *arguments):
        addresses.update(op.address for op in block.instructions)
        run_block(block, *arguments)

    monkeypatch.setattr(walker, "run_block", noting)
    return addresses


def random_word(rng):
    return (
        rng.choice((rng.choice(CONSTANTS) + rng.randint(-1, 1), rng.getrandbits(rng.randint(1, 32)))) % 2**32
    )


def random_timing(rng):
    odd = Timing(multiply_cycles=32, cache_lines=rng.choice((2, 8)), bridge_wait_cycles=3, register_cycles=5)
    return rng.choice((Timing(), Timing(), odd))


def assert_no_call_passes_its_bound(image, rng, followed, calls, scramble):
    wait_states, timing = rng.choice((0, 1, 2, 7)), random_timing(rng)
    bound = bound_of(image, "top", wait_states, timing)
    if bound.reasons:  # Some loops need a statement. These bounds must be sound too.
        assert {reason.kind for reason in bound.reasons} <= {"loop", "effort"}
        names = {
            each.name for each in load_firmware(image).functions if re.fullmatch(r"top|helper\d+", each.name)
        }
        bound = bound_of(image, "top", wait_states, timing, loops=dict.fromkeys(names, MOST_PASSES))
    assert bound.cycles, bound.reasons
    reached = set()
    with resting(image, wait_states, timing=timing) as board:
        code = [
            each for f in load_firmware(image).functions for each in range(f.address, f.address + f.size, 2)
        ]
        board.engine.core.set_landmarks(dict.fromkeys(code, lambda address, _: reached.add(address)))
        for _ in range(calls):
            scramble(board)
            arguments = random_word(rng), random_word(rng)
            cycles, stack_bytes = cycles_and_stack(board, "top", *arguments)
            assert cycles <= bound.cycles, arguments
            assert stack_bytes <= bound.stack_bytes, arguments
    assert reached
    assert sorted(map(hex, reached - followed)) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_compiled_c(seed, tmp_path, followed):
    rng = Random(seed)
    (source := tmp_path / "random.c").write_text(random_source(rng))
    compiler, level = BUILDS[seed % len(BUILDS)]

    def scramble(board):
        board.write(
            board.firmware.symbol("ram").address, struct.pack("<32I", *(random_word(rng) for _ in range(32)))
        )
        board.write(board.firmware.symbol("bytes").address, rng.randbytes(64))

    assert_no_call_passes_its_bound(
        compile_with(compiler, source, level, "-fwrapv"), rng, followed, 40, scramble
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_any_instructions_and_conditions(seed, followed):
    rng = Random(seed)
    words = ", ".join(map(str, random_programs.block(rng, 150)))
    known = "".join(f"ldr r{n}, ={random_word(rng)}; " for n in range(2, 8) if rng.random() < 0.7)
    image = build_asm(
        f""".bss; .balign 4; .type data, %object; data: .space {random_programs.DATA_BYTES}
        .size data, . - data
        function top
        push {{r4-r7, lr}}; mov r4, r9; mov r5, r10; mov r6, r11; push {{r4-r6}}; sub sp, #4
        ldr r2, =data; mov r9, r2; {known} b 1f; .ltorg
        1: .hword {words}
        cpsie i; add sp, #4; pop {{r4-r6}}; mov r9, r4; mov r10, r5; mov r11, r6; pop {{r4-r7, pc}}
        end top"""
    )

    def scramble(board):
        board.write(board.firmware.symbol("data").address, rng.randbytes(random_programs.DATA_BYTES))

    assert_no_call_passes_its_bound(image, rng, followed, 40, scramble)
