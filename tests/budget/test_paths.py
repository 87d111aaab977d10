"""Coverage, slow helpers, the search for the slowest input, and the slowest clock."""

import pytest

from emgrig.budget import checks
from emgrig.budget.checks import budget_of
from emgrig.budget.clock import estimate_clock, slowest_clock
from emgrig.budget.search import search_worst_input
from emgrig.errors import CheckError, InputError
from support.timed import WAKING, run_of, sampling, spinning, ticking, wait

NEEDLE = f"if (code == 1234) {wait(900)}"


def test_branch_coverage_counts_directions_and_skips_data():
    # Three conditional branches: one never taken, one never reached, and spin's, which goes both ways.
    source = """function SysTick_Handler
        push {r4, lr}; movs r0, #2; cmp r0, #7
        beq 1f
        bl spin; pop {r4, pc}
        .word 0xD0FED0FE
    1:  bl rare; pop {r4, pc}
    end SysTick_Handler
    function rare
        bmi 2f; movs r0, #1
    2:  bx lr
    end rare"""
    run = run_of(ticking(source))
    coverage = budget_of(run).coverage["SysTick_Handler"]
    assert (coverage.directions_taken, coverage.directions) == (3, 6)
    assert (coverage.instructions_run, coverage.instructions) == (9, 14)
    assert [(gap.place, gap.what) for gap in coverage.gaps] == [
        ("rare (program.S:9)", "rare was never called"),
        ("SysTick_Handler (program.S:6)", "2 instructions never ran"),
    ]
    checks.branch_coverage_is_at_least(run, "SysTick_Handler", "50 %")
    with pytest.raises(CheckError, match=r"coverage is 50.0 %.*Never timed: rare"):
        checks.branch_coverage_is_at_least(run, "SysTick_Handler", "51 %")


def test_the_cases_of_a_switch_and_calls_through_pointers_are_seen():
    cases = " ".join(f"case {n}: {wait(n + 1)} sink = {7 * n}; break;" for n in range(6))
    declarations = (
        "volatile int mode; static void hook(void) { if (mode) mode = 5; } void (*volatile on)(void) = hook;"
    )
    run = run_of(sampling(f"on(); switch (mode) {{ {cases} }}", declarations))
    gaps = budget_of(run).coverage["TC0_Handler"].gaps
    assert any(gap.place.startswith("hook") for gap in gaps)
    assert sum(gap.instructions for gap in gaps if gap.place.startswith("TC0_Handler")) >= 5 * 5


def test_software_division_and_floating_point_are_found_even_where_they_never_ran():
    declarations = "volatile float gain; __attribute__((noinline)) void rare(void) { gain *= 1.5f; }"
    run = run_of(sampling("sink = 4096 / (code + 1); if (code == 7) rare();", declarations))
    calls = budget_of(run).coverage["TC0_Handler"].slow_calls
    assert {(call.kind, call.place, call.calls) for call in calls} == {
        ("division", "TC0_Handler (program.c:2)", run.interrupts["TC0_Handler"].count),
        ("floating point", "rare (program.c:1)", 0),
    }
    with pytest.raises(CheckError, match=r"(?s)division: __\w+ in TC0_Handler.*point: __aeabi_fmul in rare"):
        checks.handler_avoids_software_arithmetic(run, "TC0_Handler")


def test_the_search_finds_one_slow_code_that_the_recording_never_has():
    run = run_of(sampling(NEEDLE), codes=(2048,) * 20)
    assert budget_of(run).passed
    search = search_worst_input(run, trials=3)
    # The late handler chains into the next, which saves its return of 10 cycles.
    assert search.max_cycles - run.interrupts["TC0_Handler"].max_cycles == pytest.approx(2700 - 10, abs=4)
    budget = budget_of(run, search=search)
    assert budget.failures[0].startswith("With the input that the search found: TC0_Handler missed")
    assert (
        budget.coverage["TC0_Handler"].branch_percent
        == 100
        > budget_of(run).coverage["TC0_Handler"].branch_percent
    )


def test_the_search_climbs_to_a_state_that_takes_history_and_repeats_with_its_seed():
    # The cost grows with the number of codes in a row that lie in a narrow band.
    run = run_of(sampling(f"sink = code - 3000 < 64 && sink < 500 ? sink + 1 : 0; {wait('sink + 1')}"))
    opening, longer = (search_worst_input(run, trials=trials, seed=1) for trials in (8, 16))
    assert longer.max_cycles > opening.max_cycles + 3 * 400
    assert (search_worst_input(run, trials=16, seed=1).codes == longer.codes).all()


def test_the_search_counts_inlined_functions_as_the_run_does():
    run = run_of(sampling(""))
    figures = budget_of(run).figures.functions
    limits = {
        "functions": {name: {"own_max": figures[name].own_max_cycles} for name in ("TC0_Handler", "adc_next")}
    }
    budget = budget_of(run, limits, search=search_worst_input(run, trials=1))
    assert budget.passed
    assert "Search: adc_next: own worst case" in [check.name for check in budget.checks]


def test_an_input_that_faults_ends_the_search():
    run = run_of(sampling("if (code == 4095) __builtin_trap();"))
    search = search_worst_input(run)
    assert search.trials == 1
    assert "search found: HardFault" in budget_of(run, search=search).failures[0]


def test_firmware_without_input_cannot_be_searched():
    with pytest.raises(InputError, match="took no samples"):
        search_worst_input(run_of(spinning(10)))


def test_the_slowest_clock_is_confirmed_with_the_divider_and_systick_keeps_its_period():
    # 339 of 2,400 cycles, and the waking: an eighth of the clock leaves 300, and a quarter 600.
    # At 1 MHz waking takes 2 cycles.
    run = run_of(spinning(100, period=2400), "50 ms")
    assert estimate_clock(run).estimate_hz == pytest.approx(4e6 * (WAKING + 339) / 2400)
    clock = slowest_clock(run)
    assert [(attempt.cpu_hz, attempt.holds) for attempt in clock.attempts] == [(5e5, False), (1e6, True)]
    assert (clock.confirmed_hz, clock.attempts[1].outcome[-21:]) == (1e6, "56.8 % of its period.")


def test_a_timer_keeps_its_rate_when_the_core_is_slowed():
    clock = slowest_clock(run_of(sampling(wait(400), cpu_mhz=16), "50 ms"))
    assert [(attempt.cpu_hz, attempt.holds) for attempt in clock.attempts] == [(2e6, False), (4e6, True)]


def test_a_clock_at_which_the_main_loop_falls_behind_does_not_hold():
    # 1,500 cycles of work after each tick, of 4,000 at 4 MHz.
    run = run_of(spinning(1, period=4000, then="1: wfi; ldr r0, =500; bl spin; b 1b"), "0.1 s")
    clock = slowest_clock(run)
    assert clock.confirmed_hz == 2e6
    assert clock.attempts[-2].outcome == "Only 148 of 198 calls of spin."  # The handler makes 99.


def test_a_clock_that_the_firmware_overrides_is_not_confirmed():
    clock = slowest_clock(run_of(sampling("*(volatile char *)0x40000404 = 1;"), "50 ms"))
    assert clock.confirmed_hz == 4e6
    assert "set its clock again" in clock.attempts[0].outcome


def test_no_clock_is_confirmed_for_firmware_that_misses_its_deadlines():
    clock = slowest_clock(run_of(spinning(400)))
    assert clock.confirmed_hz is None
    assert clock.estimate_hz == pytest.approx(4e6 * 1.239, rel=0.02)
