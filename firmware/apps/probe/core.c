/* The multiplier, exceptions and the flash's cache. */
#include "probe.h"

#define SCB_ICSR_PENDSVSET (1u << 28)
#define HANDLER_CYCLES     6 /* Of SysTick_Handler. */
#define BX_CYCLES          2
#define LOAD_CYCLES        2
#define MOST_LINES         128
#define LINE_BYTES         8
#define LINE_CYCLES        4
#define CACHE_WAIT_STATES  3
#define TURNS              32

void SysTick_Handler(void);
void PendSV_Handler(void);

COUNTED static uint32_t time_32_products(UNUSED volatile uint32_t *stopwatch) {
    ASSEMBLY("ldr r1, =0x9E3779B9\n movs r2, r1\n"
             "ldr r3, [r0]\n .rept 32\n muls r1, r2\n .endr\n ldr r0, [r0]\n"
             "subs r0, r3, r0\n bx lr\n .ltorg");
}

/* Works in the registers of time_nops: notes the time in r6, and writes r7 to ICSR. */
COUNTED void SysTick_Handler(void) {
    ASSEMBLY("ldr r6, [r4]\n str r7, [r5]\n bx lr");
}

COUNTED void PendSV_Handler(void) {
    ASSEMBLY("bx lr");
}

/* SysTick reaches 0 among instructions of one cycle each. Returns the cycles that they all took. */
COUNTED static uint32_t time_nops(UNUSED uint32_t control, UNUSED uint32_t icsr, UNUSED uint32_t *at_entry) {
    ASSEMBLY("push {r4-r7, lr}\n ldr r4, =0xE000E018\n ldr r5, =0xE000ED04\n movs r7, r1\n"
             "subs r3, r4, #4\n movs r1, #40\n str r1, [r3]\n str r1, [r4]\n" /* 40 cycles to go, */
             "ldr r1, =0xFFFFFF\n nop\n str r1, [r3]\n"                       /* then a whole lap. */
             "subs r3, #4\n str r0, [r3]\n cpsie i\n"
             "ldr r0, [r4]\n .rept 64\n nop\n .endr\n ldr r1, [r4]\n"
             "cpsid i\n str r6, [r2]\n subs r0, r1\n pop {r4-r7, pc}\n .ltorg");
}

static void time_exceptions(figures_t *figures) {
    uint32_t at_entry;
    int32_t alone = cycles_between(time_nops(SYST_CSR_RUN, 0, &at_entry), 0);
    int32_t chained =
        cycles_between(time_nops(SYST_CSR_RUN | SYST_CSR_TICKINT, SCB_ICSR_PENDSVSET, &at_entry), 0);
    int32_t once = cycles_between(time_nops(SYST_CSR_RUN | SYST_CSR_TICKINT, 0, &at_entry), 0);
    SYST_CSR = SYST_CSR_RUN;
    int32_t entry = cycles_between(0, at_entry);
    figures->entry = 100 * entry;
    figures->exit = 100 * (once - alone - HANDLER_CYCLES - entry);
    figures->tail_chain = 100 * (chained - once - BX_CYCLES);
}

/* MOST_LINES lines of code. It is entered at `start`, and goes back there until the turns are done. */
COUNTED static void lines_of_code(UNUSED uint32_t start, UNUSED uint32_t turns) {
    ASSEMBLY(".rept 4 * 127\n nop\n .endr\n subs r1, #1\n beq 1f\n bx r0\n 1: bx lr");
}

__attribute__((noipa)) static int32_t time_turns(uint32_t lines, uint32_t turns) {
    uint32_t start = (uint32_t)lines_of_code + (MOST_LINES - lines) * LINE_BYTES, before = SYST_CVR;
    ((void (*)(uint32_t, uint32_t))start)(start, turns);
    return cycles_between(before, SYST_CVR);
}

/* In a loop of twice the cache's size every line misses. One that fits may lose a line to prefetching. */
static bool fits_the_cache(uint32_t lines) {
    int32_t few = time_turns(lines, 2), turn = (time_turns(lines, 2 + TURNS) - few) / TURNS;
    return 2 * (turn - LINE_CYCLES * (int32_t)lines) <= CACHE_WAIT_STATES * (int32_t)lines;
}

void time_core(figures_t *figures) {
    figures->multiply = 100 * (cycles_between(time_32_products(&SYST_CVR), 0) - LOAD_CYCLES) / 32;
    time_exceptions(figures);
    set_flash(CACHE_WAIT_STATES, true);
    uint32_t lines = MOST_LINES;
    while (lines && !fits_the_cache(lines)) {
        lines /= 2;
    }
    figures->cache_lines = 100 * (int32_t)lines;
    set_flash(0, true);
}
