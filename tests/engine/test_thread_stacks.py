"""Threads' stacks on every engine, against the paint that they leave. The kernels are imitations."""

import pytest

from emgrig import Board, FirmwareFault
from emgrig.run.stacks import overflows, stack_figures
from support.engines import ENGINES
from support.kernels import on_kernel

pytestmark = pytest.mark.parametrize("engine", ENGINES)
each_kernel = pytest.mark.parametrize("kernel", ["FreeRTOS", "RIOT", "Zephyr"])

IN_A_HEAP = """
    _Alignas(8) char heap[2048];
    void start(void) { create("main", heap + 1536, 256, 1); create("worker", heap + 768, 512, %d); }"""
# The second thread takes the memory of two that have ended, and the third a part of the second's.
REUSING = """
    _Alignas(8) char heap[2048];
    void start(void) {
        create("idle", heap, 256, 0); create("a", heap + 512, 256, -1); create("b", heap + 768, 256, -1);
    }
    void later(void) { create("large", heap + 512, 512, -6); }
    void last(void) { create("small", heap + 768, 256, -%d); }"""


def run_of(path, engine, duration="5 ms"):
    with Board(path, engine, profile="off") as board:
        return board.run(duration)


def painted_bytes(board, offset, size):
    stack = board.read(board.firmware.symbol("heap").address + offset, size)
    return len(stack.lstrip(b"\xa5"))


@each_kernel
def test_depth_is_what_the_paint_shows(kernel, engine):
    with Board(on_kernel(kernel, IN_A_HEAP % 5), engine, profile="off") as board:
        run = board.run("5 ms")
        painted = {
            "main thread": (painted_bytes(board, 1536, 256), 256),
            "worker": (painted_bytes(board, 768, 512), 512),
        }
    _, *threads = stack_figures(run).items()
    assert {name: (stack.used_bytes, stack.capacity_bytes) for name, stack in threads} == painted
    assert stack_figures(run)["main"].used_bytes < 100
    assert not overflows(run)


@pytest.mark.parametrize(
    ("kernel", "flags"),
    [
        ("FreeRTOS", "-g"),
        ("FreeRTOS", "-g0"),
        ("FreeRTOS with longer lists", "-g"),
        ("RIOT", "-g"),
        ("Zephyr", "-g"),
    ],
)
def test_an_overflow_inside_a_heap(kernel, flags, engine):
    (overflow,) = overflows(run_of(on_kernel(kernel, IN_A_HEAP % 12, flags), engine))
    assert overflow.message.startswith("The stack worker overflowed in ")
    assert overflow.message.endswith(" bytes of its 512, and grew into heap.")


@pytest.mark.parametrize("kernel", ["FreeRTOS", "RIOT", "Zephyr", "unknown"])
def test_the_last_word_decides(kernel, engine):
    """The word that does not fit is one that the context switch stores, or in Zephyr the exception frame."""
    program = """
        _Alignas(8) char other[256], victim[64], own[%d];
        void start(void) {
            memset(victim, 0xA5, 64);
            create("other", other, 256, 0);
            create("own", own, sizeof own, 3);
        }"""
    needed = stack_figures(run_of(on_kernel(kernel, program % 512), engine))["own"].used_bytes + 7 & ~7
    assert not overflows(run_of(on_kernel(kernel, program % needed), engine))
    with Board(on_kernel(kernel, program % (needed - 8)), engine, profile="off") as board:
        assert stack_figures(board.run("5 ms"))["own"].overwritten == ("victim",)
        assert board.read("victim") != b"\xa5" * 64


@pytest.mark.parametrize("kernel", ["FreeRTOS", "RIOT", "Zephyr", "unknown"])
def test_reused_memory_and_a_reset_are_no_overflow(kernel, engine):
    with Board(on_kernel(kernel, REUSING % 1), engine, profile="off") as board:
        for _ in range(2):
            for step in ("later", "last"):
                board.advance("4 ms")
                board.call(step)
            board.advance("4 ms")
            assert board.read("threads")[4:] == bytes(28)
            board.reset()
        run = board.run("1 ms")
    assert not overflows(run)
    assert max(stack.used_bytes for stack in stack_figures(run).values()) > 6 * 40


@each_kernel
def test_a_deeper_thread_before_it_hides_no_overflow(kernel, engine):
    with Board(on_kernel(kernel, REUSING % 6), engine, profile="off") as board:
        for step in ("later", "last"):
            board.advance("4 ms")
            board.call(step)
        (overflow,) = overflows(board.run("4 ms"))
    assert overflow.message.startswith("The stack small overflowed")
    assert overflow.time_s > 0.008


def test_on_an_unknown_kernel_a_thread_ends_where_a_living_neighbour_begins(engine):
    program = """
        _Alignas(8) char heap[1024];
        void start(void) { create("", heap + 512, 256, %d); create("", heap + 256, 256, 0); }"""
    assert not overflows(run_of(on_kernel("unknown", program % 2), engine))
    with pytest.raises(FirmwareFault) as neighbours_end:
        run_of(on_kernel("unknown", program % 4), engine)
    (overflow,) = overflows(neighbours_end.value.run)
    assert " bytes of its 256" in overflow.message


def test_each_row_of_an_array_of_stacks_is_one(engine):
    program = """
        _Alignas(8) char stacks[3][256];
        void start(void) { create("", stacks[0], 256, 0); create("", stacks[2], 256, 6); }"""
    figures = stack_figures(run_of(on_kernel("unknown", program), engine))
    assert {
        name: (stack.capacity_bytes, stack.overflowed) for name, stack in figures.items() if name != "main"
    } == {
        "stacks[0]": (256, False),
        "stacks[2]": (256, True),
    }
