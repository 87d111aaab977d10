"""Faults and hangs get the same words and the same line on our core and on QEMU's CPU."""

import pytest

from emgrig import Board, FirmwareFault
from support.tracing import build_traced, trace_of

FAULTS = {
    "REG(address + 2) = 1": "HardFault: unaligned 4-byte write to 0x20001002",
    "note(REG16(address + 1))": "HardFault: unaligned 2-byte read of 0x20001001",
    "note(REG(0x50000000))": "HardFault: nothing answers at 0x50000000",
    "REG(0x20008000) = 1": "HardFault: nothing answers at 0x20008000",
    "note(REG8(0xE000E100))": "which takes words only",
    'DO("udf #7")': "HardFault: undefined instruction 0xDE07",
    'DO(".short 0xFBB0, 0xF0F1")': "HardFault: undefined instruction 0xFBB0",
    'DO("bkpt #1")': "HardFault: BKPT with no debugger attached",
    'DO("cpsid i; svc #0")': "HardFault: SVC while its handler is masked",
    "((void (*)(void))address)()": "HardFault: jump to 0x20001000 without the Thumb bit",
    "((void (*)(void))0x40000001)()": "HardFault: jump to 0x40000000, where no code can run",
    'DO("movs r0, #64; mov sp, r0; svc #0; nop")': "Lock-up: the stack pointer 0x00000040 is outside the RAM",
    "REG(0x43001400) = 1": "PTC is not modelled",
    "note(REG(0xE000E000))": "The core register at 0xE000E000 is reserved",
    "while (!(REG(0x40000C0C) & 1)) {}": "Hang: the firmware polls OSCCTRL.STATUS, which will never change",
    'DO("cpsid i"); TICK_EVERY(100); for (;;) {}': "Hang: an endless loop with interrupts masked",
}


@pytest.fixture(params=["builtin", "qemu"])
def engine(request):
    return request.param


def fault_of(source, engine, duration="2 s"):
    with Board(build_traced(source), engine) as board, pytest.raises(FirmwareFault) as caught:
        board.run(duration)
    return str(caught.value)


@pytest.mark.parametrize(("statement", "cause"), FAULTS.items(), ids=range(len(FAULTS)))
def test_cause_and_place(engine, statement, cause):
    source = f"""volatile uint32_t address = 0x20001000;
        __attribute__((noinline)) void culprit(void) {{
            traced = 0;
            {statement};
            traced = 1;
        }}
        int main(void) {{ culprit(); note(2); }}"""
    message = fault_of(source, engine)
    assert cause in message
    assert "in culprit (program.c:4)" in message


@pytest.mark.parametrize(
    ("handler", "cause"),
    [
        ("for (;;) {}", "Hang: SVC_Handler is in an endless loop"),
        ("for (;;) traced++", "Hang: SVC_Handler has not returned for 1 s"),
        ('DO("svc #1")', "SVC while its handler is masked or outranked"),
        ('DO("movs r0, #14; mvns r0, r0; bx r0")', "HardFault: invalid exception return 0xFFFFFFF1"),
    ],
)
def test_a_handler_that_goes_wrong(engine, handler, cause):
    source = f'void SVC_Handler(void) {{ {handler}; }}\nint main(void) {{ DO("svc #0"); }}'
    message = fault_of(source, engine)
    assert cause in message
    assert "SVC_Handler (program.c:1)" in message


@pytest.mark.parametrize("sleep_mode", [2, 5], ids=["idle", "backup"])
def test_a_scheduler_may_sleep_in_pendsv(engine, sleep_mode):
    source = f"""
        void PendSV_Handler(void) {{ for (;;) DO("wfi"); }}
        int main(void) {{ REG8(0x40000001) = {sleep_mode}; ICSR = 1 << 28; }}"""
    with Board(build_traced(source), engine) as board:
        assert board.run("3 s").notes == ()


def test_a_call_may_fault_while_a_hardfault_is_already_pending(engine):
    source = 'void stray(void) { ((void (*)(void))0x1000)(); } int main(void) { DO("udf #0"); }'
    with Board(build_traced(source), engine, stop_on_fault=False) as board:
        core = board.engine.core
        assert core.run(10**10) == "fault"
        core.begin_call(board.firmware.symbol("stray").address, True)
        assert [core.run(10**10), core.run(10**10)] == ["fault", "time"]


def test_a_fault_in_the_fault_handler_locks_up(engine):
    source = 'void HardFault_Handler(void) { DO("udf #2"); }\nint main(void) { DO("udf #1"); }'
    assert "0xDE01. Its handler then locked the core up (undefined instruction 0xDE02)" in fault_of(
        source, engine
    )


def test_a_handler_may_step_over_the_fault(engine):
    source = """
        void skip(uint32_t *frame) { note(SPECIAL(ipsr)); note(frame[0]); frame[6] += 2; }
        __attribute__((naked)) void HardFault_Handler(void) { DO("mov r0, sp; b skip"); }
        int main(void) {
            DO("movs r0, #5; movs r1, #5; lsls r1, #28; ldr r0, [r1]; movs r0, #6; str r0, [r0]; bl note");
            for (;;) DO("wfi");
        }"""
    with Board(build_traced(source), engine) as board:
        notes = board.run("5 ms").notes
        assert trace_of(board) == [3, 5, 3, 6, 6]
    assert [note.split(". ")[0] for note in notes] == [
        "HardFault: nothing answers at 0x50000000",
        "HardFault: unaligned 4-byte write to 0x00000006",
    ]


@pytest.mark.parametrize("end", ["for (;;) {}", 'DO("udf #2")'], ids=["hang", "lock-up"])
def test_the_watchdog_ends_what_is_left_to_run_on(engine, end):
    source = f"""
        void HardFault_Handler(void) {{ {end}; }}
        int main(void) {{
            note(REG8(0x40000800));
            if (REG8(0x40000800) == 1) {{ REG8(0x40001C01) = 0; REG8(0x40001C00) = 2; DO("udf #1"); }}
        }}"""
    with Board(build_traced(source), engine, stop_on_fault=False) as board:
        assert [reset.cause for reset in board.run("50 ms").resets] == ["watchdog"]
        assert trace_of(board) == [0x20]


@pytest.mark.parametrize("access", ["note(REG(0x42003008))", "REG8(0x43000C18) = 2"], ids=["load", "store"])
def test_a_warning_names_the_line_of_its_access(engine, access):
    source = f"""int main(void) {{
            REG(0x4000041C) = 0;
            traced = 0;
            {access};
            note(1);
        }}"""
    with Board(build_traced(source), engine) as board:
        (note,) = board.run("1 ms").notes
        assert trace_of(board)[-1] == 1
    assert note.endswith("In main (program.c:4).")
