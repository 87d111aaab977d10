"""What stops a run in Renode, and what is said about it."""

import struct

import pytest

from emgrig import Board
from emgrig.errors import InputError
from emgrig.run.record import FirmwareFault
from support.engines import needs_renode
from support.programs import build_asm, build_c
from support.renode import IDLE

pytestmark = needs_renode

MACROS = "#define REG(address) (*(volatile unsigned *)(address))\n#define BYTE(a) (*(volatile char *)(a))\n"
PEND_TC0 = "REG(0xE000E100) = REG(0xE000E200) = 1 << 17;"


def program(body, more=""):
    return build_c(f"{MACROS}int main(void) {{ {body} }}\n{more}")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (
            "BYTE(0x42003800) = 2;",
            "TRNG was written at 0x42003800, but the Renode platform does not model it",
        ),
        ("return REG(0x42003040);", "DAC was read at offset 0x40, where the model has no register"),
        (
            "REG(0x400018C8) = 0x40; REG(0x42000000) = 2 << 2 | 2; for (;;) {}",
            "SERCOM0 was enabled as an SPI client",
        ),
        ("return REG(0xE000E008);", "Unhandled read"),
        ("return REG(0x50000000);", "HardFault: a bus error. Nothing is at 0x50000000"),
        ("BYTE(0x20000) = 1;", "HardFault: a byte was stored to flash at 0x00020000"),
        ("__builtin_trap();", "HardFault: an undefined instruction"),
        ('__asm volatile("bkpt");', "HardFault: a BKPT"),
        ("BYTE(0x43000C00) = 2; while (REG(0x43000C20)) {}", "polls ADC.SYNCBUSY, which will never change"),
        (f'__asm volatile("cpsid i"); {PEND_TC0} for (;;) {{}}', "endless loop with interrupts masked"),
    ],
)
def test_the_cause_and_the_line_are_named(body, cause):
    with Board(program(body), engine="renode") as board, pytest.raises(FirmwareFault) as fault:
        board.run("50 ms")
    assert cause in str(fault.value)
    assert "program.c:3" in str(fault.value)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("((void (*)(void))0x10000001)();", "HardFault: .* 0x10000000"),
        ("((void (*)(void))0x200)();", "without the Thumb bit"),
        (PEND_TC0, "Hang: .*Handler is in an endless loop"),
    ],
)
def test_going_astray(body, cause):
    with Board(program(body), engine="renode") as board, pytest.raises(FirmwareFault, match=cause):
        board.run("50 ms")


@pytest.mark.parametrize("fault", ["__builtin_trap();", "((void (*)(void))0x10000001)();", PEND_TC0])
def test_left_to_run_on_the_hardfault_handler_runs_until_the_watchdog_bites(fault):
    handlers = """
        void TC0_Handler(void) { __builtin_trap(); }
        void HardFault_Handler(void) { REG(0x30000000)++; for (;;) {} }
    """
    elf = program(f"BYTE(0x40001C01) = 0; BYTE(0x40001C00) = 2; {fault}", handlers)
    with Board(elf, engine="renode", stop_on_fault=False) as board:
        run = board.run("35 ms")
        assert board.read(0x30000000, 1) == b"\3"
    assert [reset.cause for reset in run.resets] == ["watchdog", "watchdog"]


def test_a_hardfault_handler_finds_its_frame_on_the_process_stack_and_can_return():
    elf = build_asm("""
        function main
            ldr r0, =0x20001000; msr psp, r0; movs r0, #2; msr control, r0; isb
            movs r0, #7
            udf
            ldr r1, =0x30000000; mov r2, sp; stm r1!, {r0, r2}
        1:  wfi; b 1b
        end main
        function HardFault_Handler
            mrs r0, psp; ldr r1, [r0, #24]; adds r1, #2; str r1, [r0, #24]
            bx lr
        end HardFault_Handler
    """)
    with Board(elf, engine="renode", stop_on_fault=False) as board:
        run = board.run("1 ms")
        assert board.read(0x30000000, 8) == struct.pack("<2I", 7, 0x20001000)
    assert run.interrupts["HardFault_Handler"].count == 1


def test_a_faulting_call_leaves_the_board_fit_for_the_next():
    elf = program(
        "", "int half(int x) { if (x & 1) __builtin_trap(); return x / 2; } void spin(void) { for (;;) {} }"
    )
    with Board(elf, engine="renode") as board:
        with pytest.raises(FirmwareFault, match="undefined instruction"):
            board.call("half", 3)
        with pytest.raises(FirmwareFault, match="has not returned"):
            board.call("spin", limit_cycles=100_000)
        assert board.call("half", 8).value == 4
        board.advance("1 ms")


def test_a_mistake_that_is_allowed_is_a_note_and_acts_as_on_silicon():
    elf = program("REG(0x400018F8) = 0x40; BYTE(0x43000C00) = 2; BYTE(0x43000C01) = 5;")
    with Board(elf, engine="renode", allow="enable-protected") as board:
        note = board.run("1 ms").notes[0]
        assert board.read(0x43000C01, 1) == b"\0"
    assert "ADC.CTRLB is enable-protected" in note


@pytest.mark.parametrize(
    ("address", "size"), [(0x50000000, 4), (0x20007FFE, 4), (0x42003040, 4), (0x40000400, 8)]
)
def test_reading_what_is_not_there_is_bad_input(address, size):
    with Board(build_c(IDLE), engine="renode") as board:
        with pytest.raises(InputError, match=f"0x{address:08X}"):
            board.read(address, size)
        board.advance("1 ms")
