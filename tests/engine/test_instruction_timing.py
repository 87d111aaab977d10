"""Cycles of assembly that was counted from the Cortex-M0+ Technical Reference Manual's table."""

import pytest

from emgrig import Board, Timing
from support.programs import build_asm

RAM, IOBUS_DIR, PORT_DIR, NVMCTRL_CTRLB = 0x2000_1000, 0x6000_0000, 0x4000_2800, 0x4100_4004
BX_LR = 2

# Each runs with r0 = RAM, r1 = 0, r2 = the IOBUS and r3 = the same port on its bridge.
CYCLES = {
    "movs r1, #1; adds r1, r1; subs r1, #1; cmp r1, r0; cmn r1, r0; adcs r1, r1; sbcs r1, r1; negs r1, r1": 8,
    "ands r1, r0; orrs r1, r0; eors r1, r0; bics r1, r0; mvns r1, r0; tst r1, r0": 6,
    "lsls r1, #1; lsrs r1, #1; asrs r1, #1; lsls r1, r0; lsrs r1, r0; asrs r1, r0; rors r1, r0": 7,
    "sxtb r1, r0; sxth r1, r0; uxtb r1, r0; uxth r1, r0; rev r1, r0; rev16 r1, r0; revsh r1, r0": 7,
    "mov r12, r0; add r12, r1; cmp r12, r0; mov r1, pc; add r1, sp, #4; sub sp, #8; add sp, #8": 7,
    "muls r1, r0": 1,
    "nop; yield; sev; cpsid i; cpsie i": 5,
    "sev; wfe": 1 + 2,
    "ldr r1, [r0]; ldrh r1, [r0]; ldrb r1, [r0]": 6,
    "ldr r1, [r0, r1]; ldrsh r1, [r0, r1]; ldrsb r1, [r0, r1]": 6,
    "str r1, [r0]; strh r1, [r0]; strb r1, [r0]; str r1, [r0, r1]": 8,
    "ldr r1, =0x12345678": 2,
    "ldr r1, [r2]; str r1, [r2]": 1 + 1,
    "ldr r1, [r3]; str r1, [r3]": 2 + 2,
    "stm r0!, {r1, r2, r3}; ldm r0!, {r1}": 4 + 2,
    "push {r4-r7, lr}; pop {r4-r7}; pop {r1}": 6 + 5 + 2,
    "mov r12, lr; bl 1f; mov lr, r12; b 2f; 1: push {r4, lr}; pop {r4, pc}; 2:": 1 + 3 + 1 + 2 + 3 + 5,
    "cmp r1, #0; bne 1f; 1:": 1 + 1,
    "cmp r1, #0; beq 1f; nop; 1:": 1 + 2,
    "b 1f; nop; 1:": 2,
    "add pc, r1; nop": 2,
    "mov r1, pc; mov pc, r1": 1 + 2,
    "mov r12, lr; adr r1, 1f; adds r1, #1; blx r1; .balign 4; 1: mov lr, r12": 1 + 1 + 1 + 2 + 1,
    "mrs r1, primask; msr primask, r1; dmb; dsb; isb": 15,
    "movs r1, #10; 1: subs r1, #1; bne 1b": 1 + 10 + 9 * 2 + 1,
}


@pytest.fixture(scope="module")
def image():
    functions = [f"function f{n}\n{code}\nbx lr\nend f{n}" for n, code in enumerate(CYCLES)]
    return build_asm("\n".join(functions))


@pytest.mark.parametrize("profile", ["off", "functions"])
@pytest.mark.parametrize(("index", "code"), list(enumerate(CYCLES)))
def test_instructions_take_their_published_cycles(image, profile, index, code):
    with Board(image, "builtin", profile=profile) as board:
        result = board.call(f"f{index}", RAM, 0, IOBUS_DIR, PORT_DIR)
    bridge_read = 3 * ("[r3]" in code)
    assert (result.core_cycles, result.stall_cycles) == (CYCLES[code] + BX_LR, bridge_read)


FLASH_PROGRAM = """
function sixteen        @ 16 half-words: 8 words, 4 cache lines
    .rept 15; nop; .endr
    bx lr
end sixteen
function filling        @ 256 half-words: 64 lines, the whole cache
    .rept 255; nop; .endr
    bx lr
end filling
function long_line      @ 512 half-words: 128 lines, twice the cache
    .rept 511; nop; .endr
    bx lr
end long_line
function spin           @ one line
1:  subs r0, #1
    bne 1b
    bx lr
end spin
function straddle       @ the DSB lies across two words and two lines
    nop; nop; nop; dsb; bx lr
end straddle
function to_odd         @ branches into the middle of a word
    b 1f; nop; nop; nop; nop
1:  bx lr
end to_odd
function peek
    ldr r0, [r0]; nop; bx lr
end peek
.section .ramfunc, "ax"
.global in_ram
.type in_ram, %function
in_ram: .rept 15; nop; .endr
    bx lr
"""
CACHE_OFF, LOW_POWER, DETERMINISTIC = 1 << 18, 1 << 16, 2 << 16


def flash_board(wait_states, mode=0, **timing):
    board = Board(build_asm(FLASH_PROGRAM), "builtin", timing=Timing(**timing))
    board.write(NVMCTRL_CTRLB, (wait_states << 1 | mode).to_bytes(4, "little"))
    return board


@pytest.mark.parametrize(
    ("function", "mode", "first", "second"),
    [
        ("sixteen", 0, 4 * 2, 0),
        ("sixteen", LOW_POWER, 4 * 3, 0),
        ("sixteen", CACHE_OFF, 8 * 2, 8 * 2),
        ("sixteen", DETERMINISTIC, 8 * 2, 8 * 2),
        ("filling", 0, 64 * 2, 0),
        ("long_line", 0, 128 * 2, 128 * 2),
        ("straddle", 0, 2 * 2, 0),
        ("straddle", CACHE_OFF, 3 * 2, 3 * 2),
        ("to_odd", CACHE_OFF, 2 * 2, 2 * 2),
        ("in_ram", CACHE_OFF, 0, 0),
    ],
)
def test_flash_stalls_follow_the_cache_at_two_wait_states(function, mode, first, second):
    with flash_board(2, mode) as board:
        cold, warm = board.call(function), board.call(function)
    assert (cold.stall_cycles, warm.stall_cycles) == (first, second)
    assert cold.core_cycles == warm.core_cycles == cold.cycles - first


def test_a_loop_misses_once_with_the_cache_and_every_pass_without():
    with flash_board(3) as cached, flash_board(3, CACHE_OFF) as uncached:
        assert cached.call("spin", 100).stall_cycles == 3
        assert uncached.call("spin", 100).stall_cycles == 3 * (100 + 1)


def test_data_in_flash_shares_the_cache_with_code():
    with flash_board(2) as board:
        line = board.firmware.symbol("peek").address
        board.call("peek", RAM)
        assert board.call("peek", line + 8).stall_cycles == 2
        assert board.call("peek", line + 8).stall_cycles == 0
        assert board.call("peek", line + 512).stall_cycles == 2 + 2  # It evicts the line that is running.


def test_the_assumed_figures_can_be_changed(image):
    with flash_board(2, cache_lines=32) as board:
        board.call("filling")
        assert board.call("filling").stall_cycles == 64 * 2
    codes = list(CYCLES)
    with Board(image, "builtin", timing=Timing(multiply_cycles=32, bridge_wait_cycles=3)) as board:
        assert board.call(f"f{codes.index('muls r1, r0')}").cycles == 32 + BX_LR
        bridge = codes.index("ldr r1, [r3]; str r1, [r3]")
        assert board.call(f"f{bridge}", 0, 0, 0, PORT_DIR).core_cycles == 2 * (2 + 3) + BX_LR
