"""A fault or a hang ends the run with its place in the source; waiting does not."""

import pytest

from emgrig import Board, FirmwareFault, read_recording
from support.programs import build_c

pytestmark = pytest.mark.parametrize("engine", ["builtin", "qemu"])

REG = "#define REG(address) (*(volatile unsigned *)(address))\n"
PEND_WDT = "REG(0xE000E100) = 2; REG(0xE000E200) = 2;"
ENABLE_UNCLOCKED_TC = "REG(0x42002000) = 2;"


def outcome(engine, source, duration="0.3 s", **options):
    with Board(build_c(REG + source), engine, **options) as board:
        return board.run(duration)


def fault(engine, source, duration="0.3 s"):
    with pytest.raises(FirmwareFault) as caught:
        outcome(engine, source, duration)
    assert caught.value.run.fault == str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("volatile unsigned address = 0x20000001; REG(address) = 1;", "unaligned"),
        ("return REG(0x50000000);", "0x50000000"),
        ('__asm volatile("udf #0");', "undefined instruction"),
        ('__asm volatile("bkpt #0");', "BKPT"),
        ("void (*volatile null)(void) = 0; null();", "Thumb bit"),
    ],
)
def test_a_hardfault_names_its_cause_and_line(engine, statement, cause):
    message = fault(engine, f"int main(void) {{\n{statement}\nreturn 0; }}")
    assert message.startswith("HardFault")
    assert cause in message
    assert "main (program.c:3)" in message


def test_the_backtrace_goes_through_inlined_functions_and_exceptions(engine):
    message = fault(
        engine,
        f"""static inline void inner(void) {{ REG(0x50000000) = 1; }}
        __attribute__((noinline)) void outer(void) {{ inner(); REG(0x20001000) = 1; }}
        void WDT_Handler(void) {{ outer(); REG(0x20001000) = 2; }}
        int main(void) {{ {PEND_WDT} for (;;); }}""",
    )
    places = ["inner (program.c:2)", "outer (program.c:3)", "WDT_Handler (program.c:4)", "main (program.c:5)"]
    assert sorted(places, key=message.index) == places


def test_a_fault_handler_gets_to_run_before_the_run_ends(engine):
    source = "volatile int seen;\nvoid HardFault_Handler(void) { seen = 7; for (;;); }\n"
    with Board(build_c(REG + source + "int main(void) { return REG(0x50000000); }"), engine) as board:
        with pytest.raises(FirmwareFault, match=r"main \(program.c:4\)"):
            board.run("1 s")
        assert board.read_variable("seen") == 7


@pytest.mark.parametrize("handler", ["", "REG(0xE000ED0C) = 0x05FA0004; for (;;);", '__asm("wfi");'])
def test_a_handler_that_returns_resets_or_sleeps_does_not_hide_the_fault(engine, handler):
    source = f"void HardFault_Handler(void) {{ {handler} }}\nint main(void) {{ return REG(0x50000000); }}"
    assert "main (program.c:3)" in fault(engine, source)


def test_a_fault_in_the_fault_handler_locks_up(engine):
    source = (
        "void HardFault_Handler(void) { REG(0x50000004) = 0; }\nint main(void) { return REG(0x50000000); }"
    )
    assert "locked the core up" in fault(engine, source)


def test_endless_recursion_is_named_as_a_stack_overflow(engine):
    source = "int deep(volatile int *n) { volatile int m = *n; return deep(&m) + m; }\n"
    message = fault(engine, source + "int main(void) { volatile int n = 0; return deep(&n); }")
    assert "stack has overflowed" in message
    assert "deep (program.c:2)" in message


def test_polling_a_bit_that_cannot_change_is_a_hang(engine):
    message = fault(engine, f"int main(void) {{ {ENABLE_UNCLOCKED_TC}\nwhile (REG(0x42002010)); }}")
    assert "polls TC0.SYNCBUSY, which will never change" in message
    assert "main (program.c:3)" in message


def test_a_flag_that_comes_while_its_loop_is_being_watched_is_no_hang(engine):
    """The supervisor first looks after a quarter of the run. One of these puts the flag within its lap."""
    source = """volatile int done;
        int main(void) {
            for (volatile int n = 0; n < 100; n++) {}
            REG(0x40001880 + 4 * 32) = 0x40; REG(0x4200300C) = 0x206; *(volatile char *)0x42003000 = 2;
            while (REG(0x42003008) || !(*(volatile char *)0x42003007 & 1)) {}
            done = 1;
        }"""
    for duration_us in range(1000, 1400, 2):
        with Board(build_c(REG + source), engine) as board:
            board.run(duration_us / 1e6)
            assert board.read_variable("done") == 1


@pytest.mark.parametrize("duration_s", [0.9, 1.3, 10])
def test_a_hang_after_some_work_is_found_within_a_second(engine, duration_s):
    work = "for (volatile int n = 0; n < 150000; n++);"  # About half a second.
    source = f"int main(void) {{ {work} {ENABLE_UNCLOCKED_TC} while (REG(0x42002010)); }}"
    with (
        Board(build_c(REG + source), engine) as board,
        pytest.raises(FirmwareFault, match="SYNCBUSY") as found,
    ):
        board.run(duration_s)
    assert 0.3 < found.value.run.simulated_s < 1.6


def test_it_is_a_hang_even_while_systick_interrupts(engine):
    source = f"""void SysTick_Handler(void) {{}}
    int main(void) {{ REG(0xE000E014) = 39999; REG(0xE000E010) = 7;
    {ENABLE_UNCLOCKED_TC} while (REG(0x42002010)); }}"""
    assert "TC0.SYNCBUSY" in fault(engine, source, "1.5 s")


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (f"int main(void) {{ {PEND_WDT} }}", "WDT_Handler is in an endless loop"),
        (f'int main(void) {{ __asm volatile("cpsid i"); {PEND_WDT} for (;;); }}', "interrupts masked"),
        (
            f"volatile int n; void WDT_Handler(void) {{ for (;;) n++; }} int main(void) {{ {PEND_WDT} }}",
            "WDT_Handler has not returned",
        ),
    ],
)
def test_a_stuck_handler_or_masked_loop_is_a_hang(engine, source, cause):
    assert cause in fault(engine, source, "1.5 s")


def test_a_finished_main_is_only_noted_unless_a_recording_waits(engine):
    source = "int main(void) {\nfor (;;); }"
    assert "endless loop. In main (program.c:3)" in outcome(engine, source).notes[0]
    with Board(build_c(REG + source), engine) as board:
        board.feed(read_recording("rest"))
        with pytest.raises(FirmwareFault, match=r"(?s)before the ADC.*program.c:3"):
            board.run("0.3 s")


def test_waiting_for_an_interrupt_in_a_loop_is_no_hang(engine):
    source = """volatile int ticks; void SysTick_Handler(void) { ticks++; }
    int main(void) { REG(0xE000E014) = 0xFFFFFF; REG(0xE000E010) = 7; while (!ticks); }"""
    assert outcome(engine, source, "1.5 s").notes == ()


def test_faults_can_be_left_to_run_on(engine):
    run = outcome(engine, "int main(void) { return REG(0x50000000); }", stop_on_fault=False)
    assert run.simulated_s == 0.3
    assert "HardFault" in run.notes[0]
