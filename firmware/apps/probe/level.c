#include "level.h"

#include "probe.h"

#define PM_INTENCLR  REG8(0x40000004u)
#define PM_INTENSET  REG8(0x40000005u)
#define SYSTEM_IRQ   0u
#define POLL_CYCLES  5
#define FIXED_CYCLES 6 /* The first load of the time, and the last round of the poll. */

void change_level(uint8_t level) {
    PM_INTFLAG = PM_INTFLAG_PLRDY;
    PM_PLCFG = level;
    while (!(PM_INTFLAG & PM_INTFLAG_PLRDY)) {
    }
}

/* It polls the NVIC, since a read of PM would stall. Each turn of the delay moves the polls by 3 cycles. */
COUNTED static uint32_t time_way_to_level_2(UNUSED uint32_t delay_turns, UNUSED volatile uint8_t *plcfg) {
    ASSEMBLY("push {r4, r5, lr}\n ldr r4, =0xE000E018\n ldr r5, =0xE000E200\n movs r2, #2\n"
             "ldr r3, [r4]\n strb r2, [r1]\n"
             "1: subs r0, #1\n bne 1b\n"
             "2: ldr r0, [r5]\n lsrs r0, #1\n bcc 2b\n ldr r0, [r4]\n"
             "subs r0, r3, r0\n pop {r4, r5, pc}\n .ltorg");
}

void time_level_change(figures_t *figures) {
    int32_t sum = 0;
    PM_INTENSET = PM_INTFLAG_PLRDY;
    for (uint32_t turns = 1; turns <= POLL_CYCLES; turns++) {
        PM_INTFLAG = PM_INTFLAG_PLRDY;
        (void)PM_INTFLAG;
        NVIC_ICPR = 1u << SYSTEM_IRQ;
        sum += cycles_between(time_way_to_level_2(turns, &PM_PLCFG), 0) - FIXED_CYCLES - POLL_CYCLES / 2;
        change_level(0);
    }
    PM_INTENCLR = PM_INTFLAG_PLRDY;
    (void)PM_INTENCLR;
    NVIC_ICPR = 1u << SYSTEM_IRQ;
    figures->level_change = 100 * sum / (POLL_CYCLES * RESET_MHZ);
}
