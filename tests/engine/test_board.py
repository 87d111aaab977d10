import dataclasses
import subprocess
import zlib

import pytest

from emgrig import Board, FirmwareFault, InputError, NotMeasuredError, Timing
from support.engines import ENGINES
from support.programs import build_asm, build_c

LIBRARY = """
unsigned crc32(const unsigned char *data, unsigned count) {
    unsigned crc = ~0u;
    while (count--) {
        crc ^= *data++;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
    }
    return ~crc;
}
int weigh(int a, int b, int c, int d, int e, int f, int g) {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f - 7 * g;
}
unsigned long long wide(unsigned a, unsigned b) { return (unsigned long long)a * b; }
int counter = 41;
int next(void) { return ++counter; }
struct { char tag;
    short taps[2][3]; union { float level; }; } state = {'x', {{1, 2, 3}, {4, -5, 6}}, {0.5f}};
void forever(void) { for (;;) __asm volatile("add r12, r0"); }
volatile short ticks;
void SysTick_Handler(void) { ticks -= 2; }
int main(void) { *(volatile int *)0xE000E014 = 3999; *(volatile int *)0xE000E010 = 7; }
"""


@pytest.fixture(scope="module")
def image():
    return build_c(LIBRARY)


@pytest.mark.parametrize("engine", ENGINES)
def test_functions_can_be_called_without_start_up_code(image, engine):
    with Board(image, engine) as board:
        board.write(0x20001000, b"123456789")
        assert board.call("crc32", 0x20001000, 9).value == zlib.crc32(b"123456789")
        assert board.call("weigh", 1, 1, 1, 1, 1, -1, 10).signed_value == 9 - 70
        assert board.call("wide", 2**32 - 1, 2**32 - 1).value64 == (2**32 - 1) ** 2
        assert [board.call("next").value for _ in range(2)] == [42, 43]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_leaves_running_firmware_undisturbed(image, engine):
    with Board(image, engine) as board:
        board.watch("ticks", after="SysTick_Handler")
        board.run("2.5 ms")
        assert board.call("next").value == 42
        assert board.run("2 ms").watched["ticks"].values.tolist() == [-2, -4, -6, -8]


def test_a_call_that_never_returns_ends_and_the_board_stays_usable(image):
    with Board(image, "builtin") as board:
        with pytest.raises(FirmwareFault, match=r"(?s)not returned after 10,000 cycles.*forever"):
            board.call("forever", 1, limit_cycles=10_000)
        with pytest.raises(FirmwareFault, match="HardFault"):
            board.call("crc32", 0x5000_0000, 1)
        assert board.call("next").value == 42


def test_variables_are_read_and_written_by_their_types(image):
    with Board(image, "builtin") as board:
        assert [board.read_variable(f"state.{part}") for part in ("tag", "taps[1][1]", "level")] == [
            120,
            -5,
            0.5,
        ]
        board.write_variable("state.taps[0][2]", -300)
        board.flip_bit("counter", 9)
        assert board.read("state.taps[0]") == bytes.fromhex("0100 0200 d4fe")
        assert board.read_variable("counter") == 41 + 512


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda board: board.call("crc23"), "Did you mean crc32"),
        (lambda board: board.call("counter"), "is a variable"),
        (lambda board: board.call("next", 1.5), "no 32-bit integer"),
        (lambda board: board.read_variable("state.tap"), "Members: tag, taps, level"),
        (lambda board: board.read_variable("state.taps[2]"), "no element 2"),
        (lambda board: board.read_variable("state"), "not one number"),
        (lambda board: board.write_variable("ticks", 40000), "does not fit"),
        (lambda board: board.read(0x2000_7FFF, 8), "neither within one memory"),
        (lambda board: board.watch("ticks", after="main"), "in no vector"),
        (lambda board: board.run("soon"), "is not a time"),
        (lambda board: board.run("-1 s"), "between 0 and"),
        (lambda board: board.feed([1, 2]), "Cannot feed a list"),
        (lambda board: board.run("3 ms").interrupts["TC0_Handler"], "Handlers that did: SysTick_Handler"),
        (lambda board: (board.close(), board.run("1 ms")), "closed"),
        (lambda board: Timing(cache_lines=3), "power of two"),
    ],
)
def test_misuse_gets_the_cause_and_the_cure(image, misuse, message):
    with Board(image, "builtin") as board, pytest.raises(InputError, match=message):
        misuse(board)


def test_a_run_never_changes(image):
    with Board(image, "builtin") as board:
        early, late = board.run("2.5 ms"), board.run("2 ms")
    assert (early.interrupts["SysTick_Handler"].count, late.interrupts["SysTick_Handler"].count) == (2, 4)
    with pytest.raises(dataclasses.FrozenInstanceError):
        early.uart = b""
    with pytest.raises(ValueError, match="read-only"):
        early.interrupts["SysTick_Handler"].times[0] = 0


def test_qemu_refuses_cycle_questions(image):
    with Board(image, "qemu") as board:
        result, run = board.call("next"), board.run("3 ms")
    questions = [lambda: result.cycles, lambda: run.cycles, lambda: run.functions]
    for question in [*questions, lambda: run.interrupts["SysTick_Handler"].max_cycles]:
        with pytest.raises(NotMeasuredError, match="counts no cycles"):
            question()


@pytest.mark.parametrize(("kind", "suffix"), [("ihex", ".HEX"), ("binary", ".bin")])
def test_hex_and_binary_images_run_like_their_elf(image, tmp_path, kind, suffix):
    converted = tmp_path / f"image{suffix}"
    subprocess.run(["arm-none-eabi-objcopy", "-O", kind, image, converted], check=True)
    with Board(image, "builtin") as elf, Board(converted, "builtin") as other:
        expected, found = elf.run("5 ms"), other.run("5 ms")
    assert found.cycles == expected.cycles
    assert found.interrupts["SysTick_Handler"].count == 4


def test_the_environment_picks_the_engine(image, monkeypatch):
    monkeypatch.setenv("EMGRIG_ENGINE", "QEMU")
    with Board(image) as board:
        assert board.run("1 ms").engine == "qemu"
    monkeypatch.setenv("EMGRIG_ENGINE", "spice")
    with pytest.raises(InputError, match="from EMGRIG_ENGINE"):
        Board(image)


def test_global_labels_in_assembly_count_as_functions():
    source = ".text\n.global inner, outer\ninner: nop; bx lr\nouter: push {lr}; bl inner\nlocal: pop {pc}"
    with Board(build_asm(source), "builtin") as board:
        board.call("outer")
        functions = board.snapshot().functions
    assert {name: stats.max_cycles for name, stats in functions.items()} == {"inner": 3, "outer": 12}
