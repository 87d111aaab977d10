"""Cycles are judged by their own clock and period, unfinished work counts, and no limit is dropped."""

import json

import pytest

from emgrig import Board, CheckError, InputError, checks
from emgrig.budget.checks import budget_holds, budget_of
from support.engines import needs_renode
from support.programs import build_c
from support.small_gate import fed_run, small_gate

TICK = "SysTick_Handler"
COUNTING = ["builtin", pytest.param("renode", marks=needs_renode)]
TO_8_MHZ = "if (ticks == 300) { R(8, 0x40000C14) = 6; SYST_RVR = 7999; }"
INLINED = {
    "extra": "inline __attribute__((always_inline)) void twice(int n) { while (n--) sink++; }"
    "extern void twice(int n); void (*volatile indirect)(int) = twice;",
    "start": "indirect(1);",
    "tick": "twice(50);",
}


def both_judges(run, name, limit, group="interrupts"):
    """The single check and the limits file agree. Returns whether the limit holds."""
    single = checks.interrupt_takes_at_most if group == "interrupts" else checks.function_takes_at_most
    (line,) = [c for c in budget_of(run, {group: {name: limit}}).checks if c.name == f"{name}: worst case"]
    if line.passed:
        single(run, name, limit)
    else:
        with pytest.raises(CheckError, match="over the limit"):
            single(run, name, limit)
    return line.passed


@pytest.mark.parametrize("engine", COUNTING)
def test_a_slow_activation_before_the_clock_is_raised_is_judged_by_the_slow_clock(engine):
    run = fed_run(engine, tick="if (ticks == 100) burn(600);", chore=TO_8_MHZ)
    assert 4000 < run.interrupts[TICK].max_cycles < 7000
    assert [both_judges(run, TICK, limit) for limit in ("900 us", "90 %", "1.9 ms")] == [False, False, True]
    assert run.interrupts[TICK].missed == 1


def test_the_same_cycles_after_the_clock_is_raised_are_in_time():
    run = fed_run(tick="if (ticks == 400) burn(600);", chore=TO_8_MHZ)
    assert both_judges(run, TICK, "900 us")
    checks.interrupt_meets_deadlines(run, TICK)
    assert budget_of(run, {"interrupts": {TICK: {"deadline": "900 us"}}}).passed


def test_a_function_in_time_is_judged_by_the_slowest_clock_that_it_ran_at():
    run = fed_run(chore=TO_8_MHZ)
    cycles = run.functions["smooth"].max_cycles
    assert [both_judges(run, "smooth", f"{cycles / mhz} us", "functions") for mhz in (8, 4)] == [False, True]


@pytest.mark.parametrize("engine", COUNTING)
def test_misses_before_the_period_is_lengthened_stay_misses(engine):
    run = fed_run(engine, tick="if (ticks % 2 && ticks < 20) burn(500); if (ticks == 30) SYST_RVR = 19999;")
    stats = run.interrupts[TICK]
    assert (stats.missed, stats.budget_cycles, set(stats.budgets)) == (10, 4000, {4000, 20000})


def test_a_tickless_kernels_short_remainder_is_no_deadline():
    remainder = """__asm volatile("cpsid i"); SYST_CSR = 4; SYST_RVR = 10; R(32, 0xE000E018) = 0;
        SYST_CSR = 7; burn(5); SYST_RVR = 3999; __asm volatile("cpsie i"); burn(20);"""
    run = fed_run(
        start="sampling = 0;", allow="sampling-pause", chore=f"if (ticks % 7 == 3) {{ {remainder} }}"
    )
    assert budget_holds(run).figures.interrupts[TICK].budget_cycles == 4000


def test_an_interrupt_without_a_timer_is_judged_by_its_pace_at_the_time():
    extra = "void EIC_Handler(void) { burn(ticks == 100 ? 600 : 1); }"
    tick = "if (ticks < 200 || ticks % 2) R(32, 0xE000E200) = 8;"
    run = fed_run(start="R(32, 0xE000E100) = 8; R(32, 0xE000E400) = 3u << 30;", extra=extra, tick=tick)
    stats = run.interrupts["EIC_Handler"]
    assert (stats.budgets[50], stats.budgets[-1], stats.is_late[99]) == (4000, 8000, True)


def test_a_call_that_never_returns_is_no_zero():
    run = fed_run(chore="if (ticks == 500) burn(-1);")
    checks.run_is_sound(run)
    assert run.functions["chore"].max_cycles < 200
    assert not both_judges(run, "chore", "200 cycles", "functions")
    lines = budget_of(
        run, {"functions": {"burn": dict.fromkeys(("own_max", "mean", "own_mean"), 200)}}
    ).failures
    assert len(lines) == 3


def test_nor_is_one_that_is_inlined():
    extra = "static inline void stay(unsigned n) { while (n--) sink++; }"
    run = fed_run(
        profile="full",
        extra=extra,
        start="for (;; knob++) stay(knob < 9 ? knob : -1);",
        allow="sampling-pause",
    )
    assert not both_judges(run, "stay", "200 cycles", "functions")


def test_a_handler_without_a_period_that_has_not_returned_is_over_its_limit():
    start = "R(32, 0xE000E100) = 8; R(32, 0xE000E400) = 3u << 30;"
    tick = "if (ticks == 100 || ticks == 500) R(32, 0xE000E200) = 8;"
    run = fed_run(start=start, tick=tick, extra="void EIC_Handler(void) { burn(ticks > 100 ? -1 : 1); }")
    assert not both_judges(run, "EIC_Handler", "200 cycles")


def test_a_limit_covers_inlined_copies_or_is_refused():
    with pytest.raises(InputError, match=r"also inlined.*profile=full"):
        checks.function_takes_at_most(fed_run(**INLINED), "twice", 100)
    with pytest.raises(InputError, match="also inlined"):
        budget_of(fed_run(**INLINED), {"functions": {"twice": 100}})
    assert not both_judges(fed_run(profile="full", **INLINED), "twice", 100, "functions")
    with (
        Board(small_gate("-g0", **INLINED), profile="full") as board,
        pytest.raises(InputError, match="with -g"),
    ):
        checks.function_takes_at_most(board.run("10 ms"), "twice", 100)


def test_a_limit_that_cannot_be_checked_is_named():
    with Board(build_c("int main(void) {}")) as board:
        run = board.run("1 ms")
    warnings = " ".join(budget_of(run, {"baseline": {"flash": "1 %"}, "sampling": {"overruns": 0}}).warnings)
    assert "were not checked: baseline.flash" in warnings
    assert "sampling.overruns was not checked" in warnings
    with pytest.raises(InputError, match="holds no limit"):
        budget_of(run, {"functions": {"main": {}}})


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    path = tmp_path_factory.mktemp("baseline") / "run.json"
    path.write_text(json.dumps(budget_holds(unfed(start="sampling = 0;")).document()))
    return path


def unfed(duration="0.5 s", **planted):
    with Board(small_gate(**planted), allow="stopped-interrupt") as board:
        return board.run(duration)


def failed(run, baseline, **limits):
    lax = {"functions": "off", "flash": "off", "stack": "off"} | limits.pop("tolerances", {})
    return [c.name for c in budget_of(run, {"baseline": lax, **limits}, baseline).checks if not c.passed]


@pytest.mark.parametrize(
    "chore",
    ["SYST_CSR = 0;", "if (ticks == 100) SYST_CSR = 0;", "SYST_RVR = 7999;"],
    ids=["gone", "dies", "half"],
)
def test_an_interrupt_that_is_gone_or_much_rarer_fails_against_the_baseline(baseline, chore):
    run = unfed(start="sampling = 0;", chore=chore)
    assert failed(run, baseline) == [f"{TICK}: activations against the baseline"]
    assert not failed(run, baseline, interrupts={TICK: {"tolerance": "off"}})


@pytest.mark.parametrize("duration", ["20 ms", "2 s"])
def test_another_length_of_run_is_no_regression(baseline, duration):
    assert not failed(unfed(duration, start="sampling = 0;"), baseline)


def test_growth_of_the_load_fails_against_the_baseline(baseline):
    run = unfed(start="sampling = 0;", chore="sink++; sink++;")
    assert failed(run, baseline) == ["CPU load against the baseline"]
    assert not failed(run, baseline, tolerances={"load": "20 %"})
    assert not failed(unfed(start="sampling = 0;"), baseline, tolerances={"load": "0.1 %"})
