/* The probe times what emgrig's timing model assumes. Figures are in hundredths of a cycle or a microsecond.
 */
#pragma once

#include <stdbool.h>

#include "cpu.h"

typedef struct {
    int32_t multiply, entry, exit, tail_chain, bridge_wait, cache_lines;
    int32_t bridge_read, bridge_full, register_answer, low_priority_sram;
    int32_t idle_wake, standby_wake, standby_powered_wake, standby_pl2_wake, standby_pl2_fast_wake;
    int32_t backup_wake, level_change;
} figures_t;

/* These need the state after a reset, 4 MHz and no wait state, and leave it. */
void time_core(figures_t *figures);
void time_buses(figures_t *figures);
void time_level_change(figures_t *figures);

/* Sleeps, and so resets the chip. */
_Noreturn void enter_backup(void);
/* Call it soon after that reset. It enters main() once more to time the start-up code, and returns only then.
 */
int32_t time_backup_wake(uint32_t stopwatch_before_main);
/* Leaves the core at 12 MHz. */
void time_wakes(figures_t *figures);

void report_start(void);
void report_text(const char *text);
void report_figures(const figures_t *figures);

/* SysTick counts the core's cycles down, over 24 bits. */
#define SYST_CSR               REG32(0xE000E010u)
#define SYST_CSR_RUN           5u
#define SYST_CSR_TICKINT       2u
#define SYST_RVR               REG32(0xE000E014u)
#define SYST_CVR               REG32(0xE000E018u)
#define STOPWATCH_TOP          0xFFFFFFu
#define NVIC_ICER              REG32(0xE000E180u)
#define NVIC_ISPR              REG32(0xE000E200u)
#define NVIC_ICPR              REG32(0xE000E280u)
#define NVMCTRL_CTRLB_CACHEDIS (1u << 18)
#define LP_SRAM                0x30000000u
#define RESET_MHZ              4

/* A function whose every instruction is counted, so that no compiler may change it. */
#define COUNTED        __attribute__((naked, noinline, aligned(8)))
#define UNUSED         __attribute__((unused))
#define ASSEMBLY(text) __asm volatile(".syntax unified\n" text)

static inline int32_t cycles_between(uint32_t earlier, uint32_t later) {
    return (int32_t)((earlier - later) & STOPWATCH_TOP);
}

static inline void set_flash(uint32_t wait_states, bool is_cached) {
    NVMCTRL_CTRLB =
        NVMCTRL_CTRLB_MANW | NVMCTRL_CTRLB_RWS(wait_states) | (is_cached ? 0 : NVMCTRL_CTRLB_CACHEDIS);
}
