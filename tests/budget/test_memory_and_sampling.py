import pytest

from emgrig import Board
from emgrig.budget.checks import budget_of
from emgrig.budget.figures import measure
from emgrig.budget.memory import Footprint, StackFigures
from emgrig.budget.power import estimate_power
from emgrig.errors import NotMeasuredError
from support.programs import build_asm, build_c
from support.timed import run_of, sampling, spinning, ticking, wait

# main pushes 8 bytes; deep pushes 8 and takes 2,000 more.
DEEP = """
    volatile char history[%d];
    __attribute__((noinline)) int deep(void) { volatile char local[2000]; local[0] = 1; return local[0]; }
    int main(void) { history[0] = 1; return deep() + 1; }"""


def test_flash_and_ram_by_section_and_symbol():
    source = """
        const char table[1000] = {1}; char started[200] = {1}; char zeroed[3000];
        int main(void) { return table[zeroed[0]] + started[zeroed[1]]; }"""
    memory = measure(run_of(build_c(source))).memory
    assert memory.symbols[:3] == (
        Footprint("zeroed", 0, 3000),
        Footprint("table", 1000, 0),
        Footprint("started", 200, 200),
    )
    assert memory.sections[1:] == (Footprint(".data", 200, 200), Footprint(".bss", 0, 3000))
    assert (memory.flash_bytes, memory.ram_bytes) == (memory.sections[0].flash_bytes + 200, 3200)
    assert (memory.flash_capacity_bytes, memory.ram_capacity_bytes) == (256 * 1024, 32 * 1024)


def test_a_bare_binary_does_not_claim_to_use_no_ram(tmp_path):
    (tmp_path / "image.bin").write_bytes(run_of(spinning(10)).firmware.segments[0][1])
    run = run_of(tmp_path / "image.bin")
    budget = budget_of(run)
    assert (budget.figures.interrupts["SysTick_Handler"].max_cycles, budget.figures.memory.ram_bytes) == (
        69,
        None,
    )
    assert "no symbols" in budget.warnings[0]
    with pytest.raises(NotMeasuredError, match="Give the ELF"):
        budget_of(run, {"memory": {"ram": "1 kB"}})


def test_a_stack_that_grows_into_a_variable_fails_and_names_it():
    (failure,) = budget_of(run_of(build_c(DEEP % 31_744), "30 ms")).failures
    assert failure.startswith(
        "The main stack overflowed in deep: it took 2,016 bytes of its 1,024, and grew into history. If "
    )
    assert "allow=stack-overflow" in failure


def test_a_stack_that_just_fits_passes():
    budget = budget_of(run_of(build_c(DEEP % (32_768 - 2016)), "30 ms"))
    assert budget.passed
    assert budget.figures.stacks["main"] == StackFigures(2016, 2016, "deep", ())


def test_the_limit_that_a_linker_script_declares_is_the_stacks_end():
    (failure,) = budget_of(run_of(build_c(DEEP % 4, "-Wl,--defsym=__StackLimit=0x20007C00"))).failures
    assert "2,016 bytes of its 1,024. If" in failure


def test_the_overflow_check_can_be_switched_off():
    assert budget_of(run_of(build_c(DEEP % 31_744), "30 ms"), {"memory": {"allow_overflow": True}}).passed


@pytest.mark.parametrize("calls_the_kernel", ["", "svc #0"])
def test_a_process_stack_in_an_array_has_that_array(calls_the_kernel):
    source = f"""
        .bss
        .type victim, %object; victim: .space 64; .size victim, 64
        .type thread_stack, %object; thread_stack: .space 128; .size thread_stack, 128
        function SVC_Handler; bx lr; end SVC_Handler
        function main
            ldr r0, =thread_stack + 128; msr psp, r0; movs r0, #2; msr control, r0
            {calls_the_kernel}
            sub sp, #136; add sp, #136; bx lr
        end main"""
    stack = measure(run_of(build_asm(source))).stacks["thread_stack"]
    assert (stack.used_bytes, stack.capacity_bytes, stack.overwritten) == (136, 128, ("victim",))


def test_each_thread_has_its_own_high_water_mark():
    source = """
        .bss
        .type first, %object; first: .space 128; .size first, 128
        .type second, %object; second: .space 128; .size second, 128
        function main
            ldr r0, =first + 128; msr psp, r0; movs r0, #2; msr control, r0; push {r4}
            ldr r0, =second + 128; msr psp, r0; push {r4-r7}
            ldr r0, =first + 124; msr psp, r0; push {r4}; bx lr
        end main"""
    budget = budget_of(run_of(build_asm(source)))
    assert budget.passed
    used = {name: stack.used_bytes for name, stack in budget.figures.stacks.items()}
    assert used == {"main": 0, "first": 8, "second": 16}


def test_jitter_is_the_spread_of_the_intervals():
    # Every other conversion starts 3 * 100 cycles late, so the intervals are 300 too long and 300 too short.
    late = f"({{ {wait('(sink++ & 1) * 100 + 1')}; adc_next(); }})"
    assert measure(run_of(sampling(""))).sampling.jitter_s == 0
    found = measure(run_of(sampling("", read=late, cpu_mhz=16))).sampling
    assert found.jitter_s == pytest.approx(600 / 16e6, abs=0.5e-6)
    assert found.overruns == 0


def test_a_reset_is_no_jitter_but_is_warned_of():
    with Board(sampling("")) as board:
        board.advance("10.2 ms")
        board.reset()
        budget = budget_of(board.run("10 ms"))
    assert budget.figures.sampling.jitter_s == 0
    assert budget.warnings == ("The chip was reset during the run (external).",)


def test_an_overrun_fails_unless_the_limits_allow_it():
    run = run_of(sampling("", read="++sink == 5 ? (adc_convert(), 0) : adc_next()"))
    assert budget_of(run).failures[0].startswith("The ADC had 1 overrun, the first at 0.00")
    assert budget_of(run, {"sampling": {"overruns": 1}}).passed


@pytest.mark.parametrize(("mhz", "published_mw"), [(48, 31.5), (16, 20.5), (8, 15.9), (4, 14.4), (2, 13.7)])
def test_a_core_that_never_sleeps_takes_the_published_power(mhz, published_mw):
    assert estimate_power(mhz * 10**6, 100).mean_mw == pytest.approx(published_mw)


def test_sleep_saves_power_and_the_battery_is_the_users():
    budget = budget_of(run_of(spinning(10), "1 s"), {"power": {"battery": "200 mAh"}})
    expected_mw = 13 + 1.4 * (0.073 + 0.927 / 3)
    assert budget.power.mean_mw == pytest.approx(expected_mw, abs=0.001)
    assert budget.power.battery_hours == pytest.approx(200 * 3.7 / expected_mw, abs=0.01)


def test_background_work_is_counted_against_what_arrives():
    note = '{"format": 1, "background": {"function": "spin", "per_second": 1000, "unit": "windows"}}'
    section = (
        f'.pushsection .emgrig.build, ""; .ascii "{note.replace(chr(34), chr(92) + chr(34))}"; .popsection'
    )
    handler = "function SysTick_Handler; bx lr; end SysTick_Handler\n"
    elf = ticking(handler + section, then="1: ldr r0, =3333; bl spin; b 1b")
    work = budget_of(run_of(elf, "1 s")).background
    # 27 of each 1000 cycles go to the handler, and a turn of the loop is 10,007.
    assert (work.done, work.arrived) == (4_000_000 * 973 // 1000 // 10_007, 1000)
    assert work.needed_hz == pytest.approx(1000 * 10_000 + 4000 * 27, abs=30)
