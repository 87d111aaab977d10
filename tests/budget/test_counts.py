"""Every figure here was counted by hand from the instruction timings."""

import pytest

from emgrig.budget.checks import budget_of
from emgrig.budget.figures import measure
from support.programs import build_c
from support.timed import ENTRY_AND_RETURN, WAKING, run_of, spinning, ticking


def function(name, body):
    return f"function {name}\n{body}\nend {name}\n"


def test_a_handler_and_its_callee():
    figures = measure(run_of(spinning(10), "10.1 ms"))
    tick, handler = figures.interrupts["SysTick_Handler"], figures.functions["SysTick_Handler"]
    assert (tick.count, tick.min_cycles, tick.mean_cycles, tick.max_cycles) == (40, 69, 69, 69)
    assert (tick.budget_cycles, tick.missed, tick.max_latency_cycles, tick.worst_stall_cycles) == (
        1000,
        0,
        WAKING + 15,
        0,
    )
    assert (handler.calls, handler.max_cycles, handler.own_max_cycles) == (40, 44, 13)
    assert (figures.functions["spin"].calls, figures.functions["spin"].max_cycles) == (40, 31)
    assert tick.load_percent == pytest.approx(100 * 40 * 69 / 40_400)


def test_load_is_the_time_awake():
    # Each tick also wakes the idle loop for a branch and a WFI, of 2 cycles each.
    assert measure(run_of(spinning(10), "1 s")).load_percent == pytest.approx(7.3, abs=0.01)
    assert measure(run_of(spinning(10, then="1: adds r0, #1; b 1b"))).load_percent == 100


def test_the_percentile_hides_a_rare_slow_run_and_the_worst_case_finds_it():
    # Tick 150 spins 100 times and the others once. PUSH 3, LDR 2, LDR 2, ADDS 1, STR 2, MOVS 1, CMP 1,
    # BL 3 and POP 5 make 20; then a taken branch (2), or one that is not and a MOVS (2).
    handler = """push {r4, lr}; ldr r1, =0x20000100; ldr r2, [r1]; adds r2, #1; str r2, [r1]
        movs r0, #1; cmp r2, #150; bne 1f; movs r0, #100
    1:  bl spin; pop {r4, pc}"""
    budget = budget_of(run_of(ticking(function("SysTick_Handler", handler)), "50.1 ms"))
    tick, spin = budget.figures.interrupts["SysTick_Handler"], budget.figures.functions["spin"]
    assert (tick.count, tick.min_cycles, tick.p99_cycles, tick.max_cycles) == (200, 51, 51, 348)
    assert tick.mean_cycles == pytest.approx(51 + 297 / 200)
    assert (spin.min_cycles, spin.p99_cycles, spin.max_cycles) == (4, 4, 301)
    assert tick.worst_time_s == pytest.approx(150 * 250e-6, abs=20e-6)
    assert spin.worst_time_s == pytest.approx(tick.worst_time_s + (348 - 15) / 4e6, abs=1e-9)
    steps = budget.document()["worst_cases"]["SysTick_Handler"]
    assert [(step["functions"], step["cycles"], step["own_cycles"]) for step in steps] == [
        (("SysTick_Handler",), 323, 22),
        (("SysTick_Handler", "spin"), 301, 301),
    ]


def test_pre_emption_is_taken_out_of_the_handler_and_of_the_function_that_it_hits():
    # pend: two LDR, STR, NOP and BX make 9, with PendSV in the middle of them.
    run = run_of(
        ticking(
            function("SysTick_Handler", "push {r4, lr}; bl pend; pop {r4, pc}")
            + function("pend", "ldr r0, =0xE000ED04; ldr r1, =1 << 28; str r1, [r0]; nop; bx lr")
            + function("PendSV_Handler", "push {r4, lr}; movs r0, #20; bl spin; pop {r4, pc}")
        )
    )
    figures = measure(run)
    tick, nested = figures.interrupts["SysTick_Handler"], figures.interrupts["PendSV_Handler"]
    assert (nested.min_cycles, nested.max_cycles) == (12 + 61 + ENTRY_AND_RETURN,) * 2
    assert (tick.min_cycles, tick.max_cycles) == (11 + 9 + ENTRY_AND_RETURN,) * 2
    assert tick.max_response_cycles == WAKING + 45 + 98
    assert figures.functions["pend"].max_cycles == 9
    assert {path.functions for path in run.profile.worst_paths[15]} == {
        ("SysTick_Handler",),
        ("SysTick_Handler", "pend"),
    }
    # Two exception frames of 32 bytes, and a PUSH of 8 in each handler.
    assert figures.stacks["main"].used_bytes == 80


def test_interrupts_are_taken_out_of_the_main_loop():
    work = "push {r4, lr}; ldr r0, =5000; bl spin; pop {r4, pc}"
    slow = function("SysTick_Handler", "movs r0, #50; 1: subs r0, #1; bne 1b; bx lr")
    figures = measure(run_of(ticking(slow, then=work)))
    assert (figures.functions["spin"].calls, figures.functions["spin"].max_cycles) == (1, 15_001)


def test_recursion_counts_each_level_once():
    # The last level: PUSH 3, SUBS 1, BEQ 2, POP 5. The others: BEQ 1 and BL 3 in place of the 2.
    down = function("down", "push {r4, lr}; subs r0, #1; beq 1f; bl down; 1: pop {r4, pc}")
    handler = function("SysTick_Handler", "push {r4, lr}; movs r0, #5; bl down; pop {r4, pc}")
    run = run_of(ticking(down + handler), "10.1 ms")
    figures = measure(run)
    found = figures.functions["down"]
    assert (found.calls, found.min_cycles, found.mean_cycles, found.max_cycles) == (5 * 40, 11, 37, 63)
    assert (found.own_min_cycles, found.own_max_cycles) == (11, 13)
    assert figures.interrupts["SysTick_Handler"].max_cycles == 12 + 63 + ENTRY_AND_RETURN
    assert sum(path.cycles for path in run.profile.paths if path.exception == 15) == 40 * 75
    assert (figures.stacks["main"].used_bytes, figures.stacks["main"].deepest_function) == (
        32 + 6 * 8,
        "down",
    )


def test_a_tail_call_belongs_to_its_caller():
    handler = function("SysTick_Handler", "push {r4, lr}; bl outer; nop; pop {r4, pc}")
    functions = measure(run_of(ticking(handler + function("outer", "movs r0, #4; b spin")))).functions
    assert (functions["outer"].own_max_cycles, functions["outer"].max_cycles) == (3, 3 + 13)
    assert functions["SysTick_Handler"].own_max_cycles == 12


def test_inlined_functions_are_timed_at_each_place_and_within_each_other():
    source = """
        #define INLINE static inline __attribute__((always_inline)) void
        #define MOVES(n) __asm__ volatile(".rept " #n "; mov r1, r1; .endr")
        INLINE inner(void) { MOVES(3); }
        INLINE outer(void) { MOVES(5); inner(); MOVES(2); }
        __attribute__((noinline)) void work(void) { MOVES(1); outer(); MOVES(1); inner(); }
        int main(void) { work(); work(); return 0; }"""
    functions = measure(run_of(build_c(source))).functions
    figures = {name: (f.calls, f.max_cycles, f.own_max_cycles, f.inlined) for name, f in functions.items()}
    assert figures["inner"] == (4, 3, 3, True)
    assert figures["outer"] == (2, 10, 7, True)
    assert figures["work"] == (2, 17, 4, False)


def test_an_inlined_function_in_a_loop_counts_each_turn():
    source = """
        static inline __attribute__((always_inline)) void
        body(void) { __asm__ volatile("mov r1, r1; mov r1, r1"); }
        volatile int turns = 7;
        int main(void) { for (int n = turns; n; n--) body(); return 0; }"""
    body = measure(run_of(build_c(source))).functions["body"]
    assert (body.calls, body.min_cycles, body.max_cycles) == (7, 2, 2)


def test_flash_stalls_are_shown_apart_and_leave_the_core_cycles_alone():
    two_wait_states_no_cache = "ldr r0, =0x41004004; ldr r1, =1 << 18 | 2 << 1; str r1, [r0]"
    figures = measure(run_of(spinning(10, set_up=two_wait_states_no_cache)))
    tick, spin = figures.interrupts["SysTick_Handler"], figures.functions["spin"]
    assert (tick.max_core_cycles, spin.max_core_cycles) == (69, 31)
    assert spin.worst_stall_cycles >= 2 * 10  # Each turn fetches its word again.
    assert tick.max_cycles == 69 + tick.worst_stall_cycles
    assert spin.max_cycles == 31 + spin.worst_stall_cycles


def test_masking_shows_as_latency_and_can_miss_a_deadline_that_the_handler_alone_would_meet():
    def masked(turns):
        then = f"push {{r4, lr}}; cpsid i; ldr r0, ={turns}; bl spin; cpsie i; pop {{r4, pc}}"
        return budget_of(run_of(spinning(10, then=then)))

    # From SysTick's start: PUSH 3, CPSID 1, LDR 2, BL 3, CPSIE 1 and spin, less the period; then entry.
    late = masked(500).figures.interrupts["SysTick_Handler"]
    assert late.max_latency_cycles == pytest.approx(10 + 1501 - 1000 + 15, abs=2)
    assert (late.max_cycles, late.missed) == (69, 0)
    assert "SysTick_Handler missed 1 of" in masked(650).failures[0]


@pytest.mark.parametrize(("period", "holds"), [(WAKING + 339, True), (330, False)])
def test_a_deadline_is_the_period(period, holds):
    assert budget_of(run_of(spinning(100, period=period))).passed == holds
