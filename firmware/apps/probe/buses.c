/* What a load or a store costs beyond the same one in the main SRAM. */
#include "probe.h"

#define CPU_SRAM_PRIORITY REG32(0x41008114u)
#define POSTED_WRITES     3

COUNTED static uint32_t time_16_loads(UNUSED volatile uint32_t *stopwatch, UNUSED const volatile void *from) {
    ASSEMBLY("ldr r3, [r0]\n .rept 16\n ldrb r2, [r1]\n .endr\n ldr r0, [r0]\n subs r0, r3, r0\n bx lr");
}

COUNTED static uint32_t time_7_words(UNUSED volatile uint32_t *stopwatch, UNUSED volatile uint32_t *to) {
    ASSEMBLY("ldr r3, [r0]\n stm r1!, {r0, r2-r7}\n ldr r0, [r0]\n subs r0, r3, r0\n bx lr");
}

/* The load before it lets every posted write finish. */
static int32_t load(const volatile void *from) {
    (void)REG8(from);
    return 100 * cycles_between(time_16_loads(&SYST_CVR, from), 0) / 16;
}

static int32_t burst(volatile uint32_t *to) {
    return 100 * cycles_between(time_7_words(&SYST_CVR, to), 0);
}

static int32_t load_in_backup_domain(uint8_t divider) {
    MCLK_BUPDIV = divider;
    (void)load(&PM_PLCFG); /* The new divider takes a moment. */
    return load(&PM_PLCFG);
}

void time_buses(figures_t *figures) {
    volatile uint32_t sram[7] = {0}, *lp_sram = &REG32(LP_SRAM);
    int32_t in_sram = load(sram);
    figures->bridge_full = (burst(lp_sram) - burst(sram)) / (7 - POSTED_WRITES);
    figures->bridge_read = load(lp_sram) - in_sram;

    int32_t slower = load_in_backup_domain(8), faster = load_in_backup_domain(4);
    figures->register_answer = (slower - faster) / (8 - 4);
    MCLK_BUPDIV = 1;

    /* What the two leave unexplained of the commonest access: a read of a peripheral's flags. */
    int32_t answering = figures->register_answer > 100 ? figures->register_answer - 100 : 0;
    figures->bridge_wait = load(&TC0_INTFLAG) - in_sram - figures->bridge_read - answering;

    uint32_t priority = CPU_SRAM_PRIORITY;
    CPU_SRAM_PRIORITY = 0;
    figures->low_priority_sram = load(sram) - in_sram;
    CPU_SRAM_PRIORITY = priority;
}
