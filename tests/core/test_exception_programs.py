"""The exception model as firmware sees it: the same small programs on our core and on QEMU's CPU."""

import numpy as np
import pytest

from emgrig import Board
from support.tracing import build_traced, trace_of

TO_HANDLER, TO_THREAD, TO_PROCESS_STACK = 0xFFFFFFF1, 0xFFFFFFF9, 0xFFFFFFFD


@pytest.fixture(params=["builtin", "qemu"])
def engine(request):
    return request.param


@pytest.fixture
def trace(engine):
    def run(source, duration="5 ms", **options):
        with Board(build_traced(source), engine, **options) as board:
            board.advance(duration)
            return trace_of(board)

    return run


def test_pending_interrupts_run_by_priority_then_by_number(trace):
    assert trace("""
        #define HANDLER(name) void name(void) { note(SPECIAL(ipsr)); }
        HANDLER(SYSTEM_Handler) HANDLER(WDT_Handler) HANDLER(RTC_Handler) HANDLER(EIC_Handler)
        HANDLER(PendSV_Handler) HANDLER(SysTick_Handler)
        int main(void) {
            DO("cpsid i");
            IPR(0) = 0x404080C0; SHPR3 = 0x40C00000;
            ISER = 15; ISPR = 15; SET(ICSR, 1 << 28 | 1 << 26);
            note(ICSR >> 12 & 0x3F);
            DO("cpsie i; isb");
            note(0);
        }""") == [15, 15, 18, 19, 17, 14, 16, 0]


def test_only_a_more_urgent_interrupt_pre_empts(trace):
    assert trace("""
        void SYSTEM_Handler(void) { note(10); note(EXC_RETURN); SET(ISPR, 6); note(11); }
        void WDT_Handler(void) { note(20); note(EXC_RETURN); }
        void RTC_Handler(void) { note(30); note(EXC_RETURN); note(ICSR & 0x3F); }
        int main(void) { IPR(0) = 0x00408080; ISER = 7; SET(ISPR, 1); note(SPECIAL(ipsr)); }
    """) == [10, TO_THREAD, 30, TO_HANDLER, 18, 11, 20, TO_THREAD, 0]


def test_a_disabled_interrupt_stays_pending_until_enabled_or_cleared(trace):
    assert trace("""
        void SYSTEM_Handler(void) { note(100); }
        void WDT_Handler(void) { note(101); }
        int main(void) {
            SET(ISPR, 3); note(ISPR); ICPR = 2; SET(ISER, 3); note(ISPR); ICER = 1; note(ISER);
            IPR(1) = ~0u; note(IPR(1)); ISER = ~0u; note(ISER);
        }""") == [3, 100, 0, 2, 0xC0C0C0C0, (1 << 29) - 1]


def test_an_interrupt_is_taken_right_after_the_store_that_pends_it(trace):
    assert trace("""
        volatile uint32_t after;
        void PendSV_Handler(void) { note(after); }
        int main(void) { ICSR = 1 << 28; after = 1; note(after); }""") == [0, 1]


def test_a_store_multiple_that_pends_an_interrupt_finishes(trace):
    assert trace("""
        int main(void) {
            register uint32_t base __asm__("r0") = 0xE000ED04, icsr __asm__("r1") = 1 << 28;
            register uint32_t vtor __asm__("r2") = 0;
            __asm__ volatile("stm %0!, {%1, %2}; isb" : "+l"(base) : "l"(icsr), "l"(vtor) : "memory");
            note(base);
        }
        void PendSV_Handler(void) { note(14); }""") == [14, 0xE000ED0C]


def test_a_line_that_stays_high_pends_again(trace):
    """SERCOM0's DRE is set for as long as nothing is sent."""
    assert trace("""
        void SERCOM0_Handler(void) { note(traced); ICPR = 1 << 8; if (traced == 3) REG8(0x42000014) = 1; }
        int main(void) {
            REG(0x40001880 + 4 * 18) = 0x40;
            REG(0x42000004) = 1 << 16; REG(0x42000000) = 0x40000006;
            while (REG(0x4200001C)) {}
            REG8(0x42000016) = 1; SET(ICPR, 1 << 8); SET(ISER, 1 << 8); note(99);
        }""") == [0, 1, 2, 99]


def test_nmi_ignores_primask(trace):
    assert trace("""
        void NMI_Handler(void) { note(SPECIAL(ipsr)); note(SPECIAL(primask)); }
        int main(void) { DO("cpsid i"); SET(ICSR, 1u << 31); note(0); }""") == [2, 1, 0]


@pytest.mark.parametrize("padding", [0, 4])
def test_the_frame_is_aligned_and_everything_comes_back(trace, padding):
    source = """
        void show(uint32_t *frame) {
            note((uint32_t)frame & 7);
            for (int n = 0; n < 5; n++) note(frame[n]);
            note(((uint16_t *)frame[6])[-1]); note(frame[7]);
            frame[0] = 77;
        }
        __attribute__((naked)) void SVC_Handler(void) { DO("mov r0, sp; push {lr}; bl show; pop {pc}"); }
        __attribute__((naked)) int main(void) {
            DO("push {r4, r5, r6, lr}; mov r4, sp; sub sp, #PADDING; movs r0, #5; mov r12, r0;"
               "movs r0, #9; lsls r0, #28; movs r1, #2; movs r2, #3; movs r3, #4;"
               "msr apsr_nzcvq, r0; mov r0, r1;"
               "svc #42; mrs r5, apsr; mov r6, sp; bl note; mov r0, r5; bl note; subs r0, r4, r6; bl note;"
               "mov sp, r4; pop {r4, r5, r6, pc}");
        }""".replace("PADDING", str(padding))
    xpsr = 0x91000000 | padding << 7
    assert trace(source) == [0, 2, 2, 3, 4, 5, 0xDF2A, xpsr, 77, 0x90000000, padding]


def test_pendsv_switches_between_two_threads_on_the_process_stack(trace):
    assert trace("""
        _Alignas(8) uint32_t stacks[2][64], *parked = stacks[1] + 64 - 12;
        void worker(uint32_t id) {
            for (uint32_t n = 0; n < 2; n++) { note(id + n); SET(ICSR, 1 << 28); }
            note(SPECIAL(control));
            for (;;) DO("wfi");
        }
        uint32_t *swap(uint32_t *stack) {
            uint32_t *next = parked;
            if (traced == 1) { note(SPECIAL(control)); note(SPECIAL(msp) > 0x20007000); }
            return parked = stack, next;
        }
        __attribute__((naked)) void PendSV_Handler(void) {
            DO("mrs r0, psp; subs r0, #16; stm r0!, {r4-r7}; subs r0, #16; push {r4, lr}; bl swap;"
               "ldm r0!, {r4-r7}; msr psp, r0; pop {r0, pc}");
        }
        int main(void) {
            parked[4] = 20; parked[10] = (uint32_t)worker & ~1; parked[11] = 1 << 24;
            __asm__ volatile("msr psp, %0; msr control, %1; isb" :: "r"(stacks[0] + 64), "r"(2));
            worker(10);
        }""") == [10, 0, 1, 20, 11, 21, 2]


def test_a_handler_entered_from_the_process_stack_is_told_so(trace):
    assert trace("""
        _Alignas(8) uint32_t stack[64];
        void SVC_Handler(void) { note(EXC_RETURN); note((uint32_t)(stack + 64) - SPECIAL(psp)); }
        __attribute__((naked)) int main(void) {
            DO("ldr r0, =stack + 256; msr psp, r0; movs r0, #2; msr control, r0; isb;"
               "svc #0; 1: wfi; b 1b; .ltorg");
        }""") == [TO_PROCESS_STACK, 32]


def test_the_vector_table_can_move_to_ram(trace):
    assert trace("""
        _Alignas(256) void (*vectors[48])(void);
        __attribute__((section(".ramfunc"))) void moved(void) { trace[traced++] = 2; }
        void SVC_Handler(void) { note(1); }
        int main(void) { DO("svc #0"); vectors[11] = moved; SET(VTOR, (uint32_t)vectors); DO("svc #0"); }
    """) == [1, 2]


def test_code_written_to_ram_runs_as_it_is_now(trace):
    assert trace("""
        volatile uint16_t code[2] = {0, 0x4770};
        int main(void) {
            for (int n = 1; n < 4; n++) {
                SET(code[0], 0x2000 | n); note(((int (*)(void))((int)code | 1))());
            }
        }""") == [1, 2, 3]


@pytest.mark.parametrize("idle", ['DO("wfi")', "", "spins++"], ids=["asleep", "spinning", "counting"])
def test_systick_keeps_its_period(engine, idle):
    source = f"""
        volatile uint32_t ticks, spins;
        void SysTick_Handler(void) {{ ticks++; }}
        int main(void) {{ TICK_EVERY(4000); for (;;) {idle}; }}"""
    with Board(build_traced(source), engine) as board:
        board.watch("ticks")
        run = board.run("200.9 ms")
    ticks = run.interrupts["SysTick_Handler"]
    assert (ticks.count, ticks.budget_cycles) == (200, 4000)
    assert abs(ticks.times - ticks.times[0] - np.arange(200) / 1000).max() < 5e-6
    assert run.watched["ticks"].values.tolist() == list(range(1, 201))


def test_systick_can_be_polled(trace):
    assert trace("""
        int main(void) {
            SYST_RVR = 3999; SYST_CVR = 0; SYST_CSR = 5;
            while (SYST_CVR == 0) {}
            while (SYST_CVR > 2000) {}
            note(SYST_CVR > 1950); note(SYST_CSR);
            for (;;) { while (!(SYST_CSR >> 16)) {} note(SYST_CSR); }
        }""", "3.5 ms") == [1, 5, 5, 5, 5]  # fmt: skip


def test_a_masked_interrupt_ends_wfi_and_runs_once_unmasked(trace):
    assert trace("""
        void SysTick_Handler(void) { note(2); SYST_CSR = 0; }
        int main(void) {
            DO("cpsid i"); TICK_EVERY(4000); DO("wfi");
            note(SYST_CSR >> 16); DO("cpsie i; isb"); note(3); DO("wfi"); note(4);
        }""") == [1, 2, 3]


def test_wfe_waits_for_sev_or_an_interrupt(trace):
    assert trace("""
        void SysTick_Handler(void) { note(2); SYST_CSR = 0; }
        int main(void) {
            TICK_EVERY(4000); DO("yield; sev; wfe"); note(1); DO("wfe"); note(3);
            DO("sev; wfe; wfe"); note(4);
        }""") == [1, 2, 3]


@pytest.mark.parametrize(("scr", "expected"), [(0, [1]), (16, [1, 2])])
def test_sevonpend_lets_a_masked_interrupt_end_wfe(trace, scr, expected):
    source = (
        f'int main(void) {{ DO("cpsid i"); SCR = {scr}; TICK_EVERY(4000); note(1); DO("wfe"); note(2); }}'
    )
    assert trace(source) == expected


def test_sleep_on_exit_keeps_thread_mode_out(trace):
    assert trace("""
        void SysTick_Handler(void) { note(traced); if (traced == 3) SCR = SYST_CSR = 0; }
        int main(void) { SCR = 2; TICK_EVERY(4000); DO("wfi"); note(99); }""") == [0, 1, 2, 99]


def test_a_requested_reset_ends_the_program_at_once_and_keeps_ram(engine):
    source = """
        int main(void) {
            note(REG8(0x40000800)); note(REG(0x30000000)); note(ISER); note(SPECIAL(primask));
            if (REG(0x30000000)) return 0;
            DO("cpsid i"); ISER = 1; REG(0x30000000) = 7; AIRCR = 4; AIRCR = 0x05FA0004; REG(0x30000000) = 8;
        }"""
    with Board(build_traced(source), engine) as board:
        assert [reset.cause for reset in board.run("5 ms").resets] == ["system"]
        assert trace_of(board) == [0x40, 7, 0, 0]
        board.cut_power()
        assert board.read(0x30000000) == bytes(4)


def test_rewritten_flash_runs_and_the_core_waits_for_it(trace):
    assert trace("""
        #define PAGE 0x8000
        void command(int code) { REG(0x4100401C) = PAGE / 2; SET(REG16(0x41004000), 0xA500 | code); }
        int main(void) {
            for (int n = 1; n < 3; n++) {
                command(0x02); note(REG8(0x41004014) & 1);
                REG(PAGE) = 0x47702000 | n; note(REG(PAGE));
                command(0x04); note(((int (*)(void))(PAGE | 1))());
            }
        }""", "30 ms") == [1, 0xFFFFFFFF, 1, 1, 0xFFFFFFFF, 2]  # fmt: skip


def test_two_stores_in_one_block_are_far_enough_apart_to_synchronise(trace):
    assert trace("""
        int main(void) {
            REG(0x40001880 + 4 * 30) = 0x40;
            REG16(0x43000C0A) = 0x10; DO("nop; nop; nop; nop; nop; nop"); REG16(0x43000C0A) = 0x20;
            note(REG16(0x43000C0A));
        }""") == [0x20]


def test_a_call_holds_interrupts_back_and_leaves_no_trace(engine):
    source = """
        volatile uint32_t ticks;
        void SysTick_Handler(void) { ticks++; }
        uint32_t slow(int a, int b, int c, int d, int e) {
            uint32_t before = ticks;
            for (volatile int n = 0; n < 5000; n++) {}
            return ticks - before + a + 2 * b + 3 * c + 4 * d + 5 * e;
        }
        int main(void) { TICK_EVERY(4000); for (int n = 0;; n++) { DO("wfi"); note(n); } }"""
    with Board(build_traced(source), engine) as board:
        board.advance("2.9 ms")
        assert board.call("slow", 1, 10, 100, 1000, 10000).value == 54321
        board.advance("2 ms")
        assert trace_of(board) == [0, 1, 2, 3, 4]
