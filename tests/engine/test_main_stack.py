"""The main stack on every engine, without a profile."""

from random import Random

import pytest

from emgrig import Board
from emgrig.image.load import load_firmware
from emgrig.run.stacks import overflows, stack_figures
from support.engines import ENGINES
from support.programs import build_asm, build_c

pytestmark = pytest.mark.parametrize("engine", ENGINES)

WITH_512_BYTES = "-Wl,--defsym=__stack_limit=0x20007E00"
TAKING = """
    volatile unsigned bytes = %d;
    __attribute__((noinline)) void take(unsigned n) { volatile char array[n]; array[0] = 1; }
    int main(void) { for (int n = 1000; n; n--) __asm__ volatile("nop"); take(bytes); return 0; }"""


def run_of(path, engine, duration="3 ms"):
    with Board(path, engine, profile="off") as board:
        return board.run(duration)


def used_by(body, engine, rest=""):
    path = build_asm(f"{rest}\nfunction main\n{body}\nbx lr\nend main")
    return {name: stack.used_bytes for name, stack in stack_figures(run_of(path, engine)).items()}


@pytest.mark.parametrize("seed", range(3))
def test_each_way_to_lower_the_pointer(seed, engine):
    rng, lines, undoing, depth, deepest = Random(seed), [], [], 0, 0
    for _ in range(60):
        words = rng.randint(1, 4)
        if undoing and rng.random() < 0.45:
            lines.append(f"add sp, #{(back := undoing.pop())}")
            depth -= back
            continue
        ways = [
            f"push {{{', '.join(f'r{n}' for n in range(words))}}}",
            f"sub sp, #{4 * words}",
            f"movs r3, #{4 * words}; negs r3, r3; add sp, r3",
            f"mov r2, sp; subs r2, #{4 * words}; mov sp, r2",
        ]
        lines.append(rng.choice(ways) + rng.choice(["", "", "; b 1f; 1:"]))
        undoing.append(4 * words)
        deepest = max(deepest, depth := depth + 4 * words)
    assert used_by("\n".join([*lines, *(f"add sp, #{back}" for back in undoing)]), engine) == {
        "main": deepest
    }


def test_an_exception_frame_counts_with_its_padding(engine):
    handler = "function SVC_Handler; push {r4}; pop {r4}; bx lr; end SVC_Handler"
    assert used_by("push {r4}; svc #0; pop {r4}", engine, handler) == {"main": 4 + 4 + 32 + 4}


@pytest.mark.parametrize("level", ["-O0", "-O2"])
def test_an_overflow_has_its_time_and_comes_again_after_a_reset(level, engine):
    assert not overflows(run_of(build_c(TAKING % 400, level, WITH_512_BYTES), engine, "5 ms"))
    with Board(build_c(TAKING % 600, level, WITH_512_BYTES), engine, profile="off") as board:
        assert not overflows(board.run("0.9 ms"))
        board.advance("4.1 ms")
        board.reset()
        first, second = overflows(board.run("5 ms"))
    assert first.message.startswith("The main stack overflowed in take: it took 6")
    assert first.time_s > 0.0009
    assert second.time_s == pytest.approx(first.time_s + 0.005, abs=1e-5)


def test_a_push_below_the_ram_is_an_overflow_too(engine):
    path = build_asm("function main; ldr r0, =0x20000010; msr msp, r0; 1: push {r0}; b 1b; end main")
    with Board(path, engine, profile="off", stop_on_fault=False) as board:
        (overflow,) = overflows(board.run("1 ms"))
    assert overflow.message.startswith("The main stack overflowed in main")


@pytest.mark.parametrize("move", ["mov sp, r0", "msr msp, r0"])
def test_moving_to_another_stack_is_no_overflow(move, engine):
    arrays = ".bss; .type second, %object; second: .space 64; .size second, 64; .space 8"
    there_and_back = f"mov r1, sp; ldr r0, =second + 64; {move}; push {{r1-r3}}; pop {{r0-r2}}; {move}"
    body = f"push {{r4}}; {there_and_back}; push {{r4}}; pop {{r4}}; pop {{r4}}"
    assert used_by(body, engine, arrays) == {"main": 8, "second": 12}


def test_a_call_from_a_test_counts_alone_and_not_on_top_of_what_it_interrupts(engine):
    source = """
        function take; negs r1, r0; add sp, r1; add sp, r0; bx lr; end take
        function main; sub sp, #400; 1: wfi; b 1b; end main"""
    with Board(build_asm(source, WITH_512_BYTES), engine, profile="off") as board:
        board.advance("1 ms")
        board.call("take", 512)
        assert not overflows(board.run("1 ms"))
        board.call("take", 516)
        assert [each.message for each in overflows(board.snapshot())] == [
            "The main stack overflowed in take: it took 516 bytes of its 512."
        ]


def test_a_bare_binary_has_all_the_ram(tmp_path, engine):
    elf = load_firmware(build_asm("function main; sub sp, #24; 1: wfi; b 1b; end main"))
    (tmp_path / "image.bin").write_bytes(elf.segments[0][1])
    stack = stack_figures(run_of(tmp_path / "image.bin", engine))["main"]
    assert (stack.used_bytes, stack.capacity_bytes) == (24, 32 * 1024)
