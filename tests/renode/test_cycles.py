"""Renode's core cycles against the builtin engine's."""

import random

import numpy as np
import pytest

from emgrig import Board
from emgrig.errors import NotMeasuredError
from support.engines import needs_renode
from support.programs import build_asm, build_c

pytestmark = needs_renode

# Each keeps r7 pointing at RAM and r6 at the IOBUS.
SNIPPETS = [
    "adds r0, r1, r2",
    "muls r1, r0",
    "rors r2, r1",
    "rev r3, r0",
    "uxtb r4, r1",
    "mov r12, r2",
    "add r3, r12",
    "ldr r0, [r7, #4]",
    "strb r1, [r7, #9]",
    "movs r4, #2; ldrsh r2, [r7, r4]",
    "str r3, [sp]",
    "ldr r5, =0x12345678",
    "stm r7!, {r0-r3}; subs r7, #16",
    "ldm r7!, {r1, r4}; subs r7, #8",
    "push {r0-r2}; pop {r1-r3}",
    "cmp r0, r1; bhi 1f; nop; 1:",
    "cmp r2, r3; blt 1f; 1:",
    "lsrs r0, #1; bcs 1f; eors r0, r5; 1:",
    "b 1f; nop; 1:",
    "movs r4, #5; 1: subs r4, #1; bne 1b",
    "bl leaf",
    "bl nested",
    "ldr r4, =leaf; blx r4",
    "ldr r4, =1f; mov pc, r4; 1:",
    "movs r4, #0; add pc, r4; nop",
    "str r0, [r6, #0x10]",
    "ldr r1, [r6, #0x10]",
    "mrs r4, primask; cpsid i; msr primask, r4",
    "dmb",
    "dsb",
    "isb",
    "sev",
    "sev; wfe",
    "yield",
]

NESTING = """
#define REG(address) (*(volatile unsigned *)(address))
volatile unsigned ticks, work;
static void spin(unsigned count) { while (count--) work++; }
void TC0_Handler(void) { spin(ticks % 5); }
void TC1_Handler(void) { spin(3); }
void SVC_Handler(void) { spin(2); }
void PendSV_Handler(void) {
    REG(0xE000E200) = 1 << 17;
    __asm volatile("dsb; isb");
    spin(4);
    __asm volatile("svc 0");
}
void SysTick_Handler(void) {
    if (++ticks % 2) REG(0xE000ED04) = 1 << 28;
    if (ticks % 3 == 0) REG(0xE000E200) = 1 << 18;
}
int main(void) {
    REG(0xE000ED20) = 0x40C00000;
    REG(0xE000E410) = 0x00804000;
    REG(0xE000E100) = 3 << 17;
    REG(0xE000E014) = 3999;
    REG(0xE000E010) = 7;
    for (;;) IDLE;
}
"""


def on_both(elf, act):
    results = []
    for engine in ("builtin", "renode"):
        with Board(elf, engine=engine, profile="functions") as board:
            results.append(act(board))
    return results


def test_every_kind_of_instruction_has_the_same_price():
    chooser = random.Random(0)
    bodies = [*SNIPPETS, *("\n".join(chooser.choices(SNIPPETS, k=60)) for _ in range(10))]
    source = (
        "function leaf\nbx lr\nend leaf\nfunction nested\npush {r4, lr}\nbl leaf\npop {r4, pc}\nend nested\n"
    )
    for index, body in enumerate(bodies):
        source += f"""function f{index}
            push {{r3-r7, lr}}; ldr r7, =0x20001000; ldr r6, =0x60000000; movs r4, #0; movs r5, #0
            {body}
            pop {{r3-r7, pc}}
            end f{index}
        """

    def call_all(board):
        calls = [(body, board.call(f"f{index}", 7, 9, 11, 2)) for index, body in enumerate(bodies)]
        return [(body, call.value, call.core_cycles) for body, call in calls]

    builtin, renode = on_both(build_asm(source), call_all)
    assert renode == builtin


@pytest.mark.parametrize("idle", ['__asm volatile("wfi")', ""], ids=["sleeping", "spinning"])
def test_nested_and_tail_chained_handlers(idle):
    builtin, renode = on_both(build_c(NESTING.replace("IDLE", idle)), lambda board: board.run("30.5 ms"))
    assert len(builtin.interrupts) == 5
    assert renode.interrupts.keys() == builtin.interrupts.keys()
    for name, expected in builtin.interrupts.items():
        assert np.array_equal(renode.interrupts[name].core_cycles, expected.core_cycles), name
        assert np.array_equal(renode.interrupts[name].overhead_cycles, expected.overhead_cycles), name
    assert set(renode.interrupts["SysTick_Handler"].overhead_cycles) == {15, 25}
    assert renode.interrupts["SysTick_Handler"].budget_cycles == 4000


def test_a_skipped_polling_loop_is_counted_as_if_it_had_run():
    elf = build_asm("""
        function wait_for_the_crystal
            ldr r1, =0x40001000; movs r0, #0x0E; str r0, [r1, #0x14]
        1:  ldr r0, [r1, #0x0C]; lsrs r0, #1; bcc 1b
            bx lr
        end wait_for_the_crystal
    """)
    with Board(elf, engine="renode", profile="functions") as board:
        cycles = board.call("wait_for_the_crystal").core_cycles
    rounds = 2048 / 32768 * 4e6 / 4.5  # Three instructions, which take 4.5 periods and cost 5 cycles.
    assert cycles == pytest.approx(5 * rounds, abs=20)


def test_cycles_are_counted_only_when_asked_for():
    with Board(build_c(NESTING.replace("IDLE", "")), engine="renode") as board:
        run = board.run("5.5 ms")
    assert run.interrupts["SysTick_Handler"].count == 5
    assert "flash stalls" in run.leaves_out
    with pytest.raises(NotMeasuredError):
        _ = run.interrupts["SysTick_Handler"].max_cycles


def core_figures(profile):
    return {
        name: (stats.core.values.tolist(), stats.core.counts.tolist(), stats.inlined)
        for name, stats in profile.functions.items()
    }


@pytest.mark.parametrize("idle", ['__asm volatile("wfi")', ""], ids=["sleeping", "spinning"])
def test_each_function_has_the_same_core_cycles_whatever_pre_empts_it(idle):
    elf, figures = build_c(NESTING.replace("IDLE", idle)), []
    for engine in ("builtin", "renode"):
        with Board(elf, engine=engine, profile="full") as board:
            figures.append(core_figures(board.run("30.5 ms").profile))
    assert sum(figures[0]["SysTick_Handler"][1]) == 30
    assert "spin" in figures[0]
    assert figures[1] == figures[0]
