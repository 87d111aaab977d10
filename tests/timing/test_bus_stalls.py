"""Stalls on the buses, worked out from the figures of docs/reference/timing-model.md."""

import pytest

from emgrig import Board, Timing
from emgrig.chip.bus_stalls import BusSettings, bus_stalls
from support.programs import build_asm
from support.registers import address_of

SRAM, LP_SRAM, IOBUS, SYSTICK_RELOAD = 0x2000_1000, 0x3000_0100, 0x6000_0000, 0xE000_E014
PROGRAM = """
function read; ldr r0, [r0]; bx lr; end read
function write; str r1, [r0]; bx lr; end write
function read_byte; ldrb r0, [r0]; bx lr; end read_byte
function write_byte; strb r1, [r0]; bx lr; end write_byte
function read_three; ldm r0!, {r1-r3}; bx lr; end read_three
function write_three; stm r0!, {r1-r3}; bx lr; end write_three
function write_six; stm r0!, {r1-r6}; bx lr; end write_six
function jump; bx r0; end jump
function read_often; 1: ldr r2, [r0]; subs r1, #1; bne 1b; bx lr; end read_often
function trap; mov r1, sp; mov sp, r0; svc 0; mov sp, r1; bx lr; end trap
function SVC_Handler; bx lr; end SVC_Handler
"""


def new_board(timing=None, **dividers):
    board = Board(build_asm(PROGRAM), "builtin", timing=timing)
    for name, value in dividers.items():
        board.write(address_of(f"MCLK.{name}"), bytes([value]))
    return board


def stalls(board, address):
    """Of a read and of a write. Core cycles are the same wherever they go."""
    width = "" if address >> 28 == 0xE else "_byte"
    read, write = board.call(f"read{width}", address), board.call(f"write{width}", address, 0)
    assert read.core_cycles == write.core_cycles == 2 + 2 - (address == IOBUS)
    return read.stall_cycles, write.stall_cycles


BACKUP = "PM.INTENCLR", "RSTC.WKEN", "OSC32KCTRL.INTENCLR", "SUPC.INTENCLR", "RTC.INTENCLR"
LOW_POWER = (
    "MCLK.INTENCLR",
    "OSCCTRL.INTENCLR",
    "WDT.INTENCLR",
    "PORT.DIRCLR0",
    "TC0.INTENCLR",
    "ADC.INTENCLR",
)
CASES = [
    # The dividers; then a read and a write of the backup domain and of the rest, and a read of the LP SRAM.
    ({}, (2 + 1, 0), (2 + 1, 0), 2),
    ({"BUPDIV": 8}, (2 + 15, 14), (2 + 1, 0), 2),
    ({"BUPDIV": 8, "LPDIV": 2}, (4 + 15, 14), (4 + 3, 2), 4),
    ({"BUPDIV": 8, "LPDIV": 4, "CPUDIV": 4}, (2 + 3, 2), (2 + 1, 0), 2),
]


@pytest.mark.parametrize(("dividers", "backup", "low_power", "lp_sram"), CASES)
def test_each_bus_has_its_stalls(dividers, backup, low_power, lp_sram):
    expected = {
        **{address_of(name): backup for name in BACKUP},
        **{address_of(name): low_power for name in (*LOW_POWER, "PAC.INTENCLR")},
        address_of("NVMCTRL.INTENCLR"): (1, 1),
        LP_SRAM: (lp_sram, 0),
        **dict.fromkeys((SRAM, IOBUS, SYSTICK_RELOAD), (0, 0)),
    }
    with new_board(**dividers) as board:
        assert {address: stalls(board, address) for address in expected} == expected
        table = bus_stalls(Timing(), board.engine.chip.bus_timing.settings)
    assert {at: (table.of_access(at, False), table.of_access(at, True)) for at in expected} == expected


def test_the_two_bus_registers():
    port, hot = address_of("PORT.DIRCLR0"), 5000
    with new_board() as board:
        board.write(0x4100_8120, (1).to_bytes(4, "little"))
        assert (stalls(board, port), stalls(board, LP_SRAM)) == ((1, 0), (0, 0))
        assert board.call("write_six", LP_SRAM).stall_cycles == 0
        for priority, each in (3, 0), (1, 1), (2, 0), (0, 1):
            board.write(0x4100_8114, priority.to_bytes(4, "little"))
            assert stalls(board, SRAM) == (each, each)
            assert board.call("read_often", SRAM, hot).stall_cycles == hot * each
            assert board.call("trap", SRAM).stall_cycles == 16 * each
        board.reset()
        assert (stalls(board, port), stalls(board, SRAM)) == ((3, 0), (0, 0))


def test_the_model_of_release_0_1_has_none():
    slowest = BusSettings(128, 128, low_sram_priority=True)
    assert bus_stalls(Timing.of_release_0_1(), slowest) == (0, 0, 0, (0, 0), (0, 0), (0, 0))


def test_three_writes_are_posted_but_each_read_and_fetch_waits():
    with new_board() as board:
        found = [
            board.call(name, LP_SRAM).stall_cycles for name in ("read_three", "write_three", "write_six")
        ]
        assert found == [3 * 2, 0, 3]
        assert board.call("write_six", SRAM).stall_cycles == 0
        board.write(LP_SRAM, b"\x00\xbf" * 5 + b"\x70\x47")  # five NOP and BX LR: three words
        assert board.call("jump", LP_SRAM | 1).stall_cycles == 3 * 2


@pytest.mark.parametrize(("stack", "expected"), [(SRAM, 0), (LP_SRAM, (8 - 3) + 8 * 2)])
def test_an_exception_frame_stalls_like_a_push_and_a_pop(stack, expected):
    with new_board() as board:
        assert board.call("trap", stack).stall_cycles == expected


@pytest.mark.parametrize(("address", "each"), [(LP_SRAM, 2), (address_of("PORT.DIR0"), 3)])
def test_translated_code_stalls_alike(address, each):
    with new_board() as board:
        assert board.call("read_often", address, 5000).stall_cycles == 5000 * each
