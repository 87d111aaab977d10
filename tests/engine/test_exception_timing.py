"""Entry 15, return 10 and tail-chaining 11 cycles, around handlers that were counted by hand."""

import numpy as np
import pytest

from emgrig import Board
from support.programs import build_asm
from support.timed import WAKING

ENTRY, RETURN, TAIL_CHAIN = 15, 10, 11

SET = "ldr r0, ={}; ldr r1, ={}; str r1, [r0]\n".format
ISER, ISPR, IPR0 = 0xE000_E100, 0xE000_E200, 0xE000_E400
WDT, RTC = 1 << 1, 1 << 2
SYST_CSR, SYST_RVR, SCR = 0xE000_E010, 0xE000_E014, 0xE000_ED10


def program(main, **handlers):
    functions = {"main": main, **{f"{name}_Handler": code for name, code in handlers.items()}}
    return build_asm("".join(f"function {n}\n{code}\nbx lr\nend {n}\n" for n, code in functions.items()))


def run(image, duration="1 ms"):
    with Board(image, "builtin") as board:
        return board.run(duration)


def test_an_activation_is_entry_plus_instructions_plus_return():
    result = run(program(SET(ISER, WDT) + SET(ISPR, WDT), WDT="nop; nop; nop"))
    stats = result.interrupts["WDT_Handler"]
    assert stats.cycles.tolist() == [ENTRY + 3 + 2 + RETURN]
    assert stats.overhead_cycles.tolist() == [ENTRY + RETURN]
    assert result.functions["WDT_Handler"].max_cycles == 3 + 2


def test_tail_chaining_replaces_a_return_and_an_entry():
    result = run(program(SET(ISER, WDT | RTC) + SET(ISPR, WDT | RTC), WDT="nop", RTC="nop"))
    assert result.interrupts["WDT_Handler"].max_cycles == ENTRY + 3
    assert result.interrupts["RTC_Handler"].max_cycles == TAIL_CHAIN + 3 + RETURN


def test_preemption_is_taken_out_of_the_outer_handler_but_not_of_its_response():
    main = SET(IPR0, 0xC0 << 8) + SET(ISER, WDT | RTC) + SET(ISPR, WDT)
    result = run(program(main, WDT=SET(ISPR, RTC), RTC=".rept 50; nop; .endr"))
    outer, inner = result.interrupts["WDT_Handler"], result.interrupts["RTC_Handler"]
    assert inner.max_cycles == ENTRY + 50 + 2 + RETURN
    assert outer.max_cycles == ENTRY + 6 + 2 + RETURN
    assert outer.response_cycles[0] - outer.latency_cycles[0] == 6 + 2 + RETURN + inner.max_cycles
    assert result.functions["WDT_Handler"].max_cycles == 6 + 2


@pytest.mark.parametrize("sleep", ["1: wfi; b 1b", SET(SCR, 2) + "wfi"])
def test_systick_wakes_the_core_on_the_exact_cycle(sleep):
    result = run(program(SET(SYST_RVR, 3999) + SET(SYST_CSR, 7) + sleep, SysTick="nop"), "3 s")
    stats = result.interrupts["SysTick_Handler"]
    assert (stats.count, stats.budget_cycles, stats.missed) == (2999, 4000, 0)
    assert np.allclose(np.diff(stats.times), 0.001, rtol=0, atol=1e-12)
    assert set(stats.latency_cycles) == {WAKING + ENTRY}
    assert result.asleep_s == pytest.approx(3 - result.cycles / 4e6, abs=1e-6)


def test_a_handler_that_outlasts_its_period_misses_every_deadline():
    result = run(program(SET(SYST_RVR, 99) + SET(SYST_CSR, 7), SysTick=".rept 120; nop; .endr"))
    stats = result.interrupts["SysTick_Handler"]
    assert stats.missed == stats.count > 20


def test_results_do_not_depend_on_how_a_run_is_cut_up():
    image = program(
        SET(SYST_RVR, 96) + SET(SYST_CSR, 7) + "1: push {r0-r7}; pop {r0-r7}; b 1b", SysTick="nop"
    )
    with Board(image, "builtin") as board:
        for step_us in np.diff([0, *sorted(np.random.default_rng(1).integers(0, 5000, 200)), 5000]):
            board.advance(f"{step_us} us")
        pieces = board.snapshot()
    whole = run(image, "5 ms")
    assert (pieces.cycles, pieces.instructions) == (whole.cycles, whole.instructions)
    assert np.array_equal(*(r.interrupts["SysTick_Handler"].latency_cycles for r in (pieces, whole)))
