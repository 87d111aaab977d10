"""Handlers, the stack with their nesting, and response times, beside runs."""

import pytest

from emgrig import Board
from emgrig.bound.flow.effort import STEPS_AFTER_A_GAP
from emgrig.budget import budget_of, proof_of
from support.programs import build_c

SOURCE = """
#define R(address) (*(volatile unsigned *)(address))
volatile unsigned ticks, sink, mode;
__attribute__((noinline)) static void spend(int passes) { while (passes--) sink = 0; }
__attribute__((noinline)) static void use(void) { volatile char pad[120]; pad[0] = 1; spend(40); pad[1] = 1; }
void SysTick_Handler(void) { volatile char p[40]; p[0] = 1; if (++ticks % 8 == 0) spend(20); mode = ticks; }
void PendSV_Handler(void) { use(); mode = 0; if (mode) spend(300); }
int main(void) {
    R(0x41004004) |= WAIT_STATES << 1;
    R(0xE000ED20) = TICK_PRIORITY << 30 | PEND_PRIORITY << 22;
    R(0xE000E014) = 3001 - 1;
    R(0xE000E010) = 7;
    for (;;) {
        use();
        R(0xE000ED04) = 1 << 28;
        __asm volatile("cpsid i"); spend(MASKED); __asm volatile("cpsie i");
    }
}
"""


def image_of(wait_states=0, tick_priority=0, pend_priority=3, masked=10, source=SOURCE):
    values = {"WAIT_STATES": wait_states, "TICK_PRIORITY": tick_priority, "PEND_PRIORITY": pend_priority}
    return build_c(source, *(f"-D{name}={value}u" for name, value in values.items()), f"-DMASKED={masked}")


def run_of(image):
    with Board(image, "builtin", profile="full") as board:
        return board.run("2 s")


@pytest.mark.parametrize("wait_states", [0, 3])
@pytest.mark.parametrize("masked", [0, 150])
def test_no_run_passes_a_bound_and_the_urgent_handlers_is_close(wait_states, masked):
    image = image_of(wait_states, masked=masked)
    proof, run = proof_of(image), run_of(image)
    assert proof.document()["wait_states"] == wait_states
    for name, stats in run.interrupts.items():
        assert stats.max_cycles <= proof.bounds[name].cycles
    tick, response = run.interrupts["SysTick_Handler"], proof.responses["SysTick_Handler"]
    assert wait_states or proof.bounds["SysTick_Handler"].cycles == tick.max_cycles
    assert tick.response_cycles.max() <= response.cycles
    assert not masked or "interrupts masked until main" in response.blocked_by
    assert (response.deadline_cycles, proof.passed) == (3001, True)
    used = budget_of(run).figures.stacks["main"].used_bytes
    assert used <= proof.stack.total_bytes == proof.bounds["main"].stack_bytes
    assert [each.name for each in proof.stack.nesting] == ["PendSV_Handler", "SysTick_Handler"]


def test_handlers_of_one_priority_neither_nest_nor_change_each_others_variables():
    nested, level = (proof_of(image_of(tick_priority=0, pend_priority=priority)) for priority in (3, 0))
    tick = nested.bounds["SysTick_Handler"]
    assert level.stack.total_bytes == nested.stack.total_bytes - tick.stack_bytes
    assert level.bounds["PendSV_Handler"].cycles + 300 * 5 < nested.bounds["PendSV_Handler"].cycles


def test_a_handler_that_comes_first_needs_a_period():
    image = image_of(tick_priority=3, pend_priority=0)
    [failure] = proof_of(image).failures
    assert '[bounds.handlers.PendSV_Handler] period = "N cycles"' in failure

    def response(period):
        stated = {"bounds": {"handlers": {"PendSV_Handler": {"period": period, "deadline": 10**6}}}}
        return proof_of(image, limits=stated).responses["SysTick_Handler"].cycles

    pend = proof_of(image).bounds["PendSV_Handler"].cycles
    assert response(2 * pend - 1) == response(100_000) + pend
    assert response(pend) is None


def test_a_long_masked_stretch_breaks_the_deadline():
    image = image_of(masked=700)
    assert run_of(image).interrupts["SysTick_Handler"].missed
    assert "SysTick_Handler" in proof_of(image).failures[0]


@pytest.mark.parametrize(
    ("masked_work", "reason"),
    [
        ("while (mode) {}", "may stay masked"),
        ("*(volatile short *)0x41004000 = 0xA502;", "erase or write the main flash"),
        ("((void (*)(void))mode)();", "target of this call"),
        ("R(0xE000ED08) = 0x20001000;", "vector table moves"),
    ],
)
def test_what_can_hold_a_handler_up_without_end_is_named(masked_work, reason):
    proof = proof_of(image_of(source=SOURCE.replace("spend(MASKED);", masked_work)), wait_states=0)
    assert proof.responses["SysTick_Handler"].cycles is None
    assert reason in proof.failures[0]


def test_wait_states_are_not_guessed_where_code_is_unseen():
    image = image_of(source=SOURCE.replace("spend(MASKED);", "((void (*)(void))mode)();"))
    [reason] = proof_of(image).bounds["SysTick_Handler"].reasons
    assert reason.cure == "[bounds] wait_states = N"
    assert proof_of(image, wait_states=2).bounds["SysTick_Handler"].cycles


def test_a_cache_that_the_firmware_turns_off_counts():
    cached, uncached = (
        image_of(2),
        image_of(2, source=SOURCE.replace("WAIT_STATES << 1", "WAIT_STATES << 1 | 1 << 18")),
    )
    slowest = run_of(uncached).interrupts["SysTick_Handler"].max_cycles
    bounds = [proof_of(image).bounds["SysTick_Handler"].cycles for image in (cached, uncached)]
    assert bounds[0] < slowest == bounds[1]


def test_a_stack_that_may_overflow_fails_though_no_run_has():
    rare = "__attribute__((noinline)) void rare(void) { volatile char large[40000]; large[0] = 1; }"
    image = image_of(source=rare + SOURCE.replace("spend(MASKED);", "if (mode == 77) rare();"))
    assert budget_of(run_of(image)).passed
    assert proof_of(image).failures[0].startswith("Proven stack is 40,")


def test_a_thread_is_held_against_its_own_stack():
    image = image_of(source=SOURCE + "void worker(void *argument) { for (;;) use(); }")

    def proof(room):
        return proof_of(image, limits={"bounds": {"threads": {"worker": room}}})

    needed = proof("1 kB").bounds["worker"].stack_bytes
    assert 120 + 32 + 32 < needed < 240
    assert (proof(needed).passed, proof(needed - 1).passed) == (True, False)


def test_little_work_is_spent_once_no_bound_can_come_of_it():
    """As with printf: a call through a pointer, and then a great deal of code."""
    levels = "".join(
        f"__attribute__((noinline)) void f{n}(int x) {{ f{n - 1}(2 * x); f{n - 1}(2 * x + 1); sink = x; }}"
        for n in range(1, 21)
    )
    source = f"""volatile int sink; void (*volatile hook)(void);
    __attribute__((noinline)) void f0(int x) {{ sink = x; }} {levels}
    int main(void) {{ hook = *(void (*volatile *)(void))0x42000028; hook(); f20(1); for (;;) {{}} }}"""
    proof = proof_of(build_c(source))
    assert [reason.kind for reason in proof.stack.reasons] == ["call"]
    assert proof.analysis.survey.threads[""].steps < 3 * STEPS_AFTER_A_GAP


@pytest.mark.parametrize("statement", ["hook();", "__builtin_trap();"])
def test_firmware_that_can_only_fault_is_not_proven(statement):
    source = "void (*volatile hook)(void); int main(void) {{ if ({}) {} for (;;) {{}} }}"
    assert "ends in a fault" in proof_of(build_c(source.format(1, statement))).failures[0]
    assert proof_of(build_c(source.format("*(volatile int *)0x42000028", statement))).passed
