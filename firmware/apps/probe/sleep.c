/* Waking. A fast timer would keep the regulator and the oscillator awake, so only the RTC runs: one of its
 * ticks ends the sleep, and the core counts what is left of the interval until the next. */
#include "clock.h"
#include "level.h"
#include "probe.h"

#define PM_SLEEPCFG            REG8(0x40000001u)
#define PM_STDBYCFG            REG16(0x40000008u)
#define PM_STDBYCFG_ALL_ON     3u
#define OSC32KCTRL_RTCCTRL     REG8(0x40001010u)
#define RTCCTRL_ULP32K         1u
#define SUPC_VREG              REG32(0x40001418u)
#define SUPC_VREG_LARGEST_STEP (15u << 16)
#define RTC_CTRLA              REG16(0x40002000u)
#define RTC_CTRLA_SWRST        1u
#define RTC_CTRLA_ENABLE       2u
#define RTC_CTRLA_DIV1         (1u << 8)
#define RTC_INTENCLR           REG16(0x40002008u)
#define RTC_INTENSET           REG16(0x4000200Au)
#define RTC_INTFLAG            REG16(0x4000200Cu)
#define RTC_INTFLAG_PER3       (1u << 3) /* Every 64 cycles of 32 kHz: 2 ms. */
#define RTC_SYNCBUSY           REG32(0x40002010u)
#define RTC_IRQ_BIT            (1u << 2)

#define WAKE_MHZ 12 /* As the data sheet's figures. */
#define TRIALS   14
/* A round of the poll in poll_for_tick: with no wait state, and with one and no cache. */
#define POLL_CYCLES_AT_RESET 5
#define POLL_CYCLES          7
/* Between the stopwatch's restart and Reset_Handler below, less those between main's read and its restart. */
#define CALL_CYCLES           (5 - 2)
#define KEPT_THROUGH_START_UP (*(volatile int32_t *)LP_SRAM)

enum { IDLE = 2, STANDBY = 4, BACKUP = 5 };

/* Returns the stopwatch. Each turn of the delay moves the polls, so that their lateness averages out. */
COUNTED static uint32_t poll_for_tick(UNUSED uint32_t delay_turns, UNUSED bool sleeps) {
    ASSEMBLY("ldr r2, =0xE000E200\n ldr r3, =0xE000E018\n"
             "1: subs r0, #1\n bne 1b\n"
             "cmp r1, #0\n beq 2f\n dsb\n .balign 4\n nop\n wfi\n"
             "2: ldr r0, [r2]\n lsrs r0, #3\n bcc 2b\n ldr r0, [r3]\n bx lr\n .ltorg");
}

static void forget_tick(void) {
    RTC_INTFLAG = RTC_INTFLAG_PER3;
    (void)RTC_INTFLAG;
    (void)RTC_INTFLAG; /* The request has reached the NVIC by now. */
    NVIC_ICPR = RTC_IRQ_BIT;
}

static uint32_t await_tick(uint32_t delay_turns, bool sleeps) {
    forget_tick();
    return poll_for_tick(delay_turns, sleeps);
}

/* In hundredths of a cycle. */
static int32_t interval(void) {
    await_tick(1, false);
    uint32_t first = await_tick(1, false), last = first;
    for (int count = 0; count < 2 * TRIALS; count++) {
        last = await_tick(1, false);
    }
    return 100 * cycles_between(first, last) / (2 * TRIALS);
}

static void select_sleep(uint8_t mode) {
    PM_SLEEPCFG = mode;
    while (PM_SLEEPCFG != mode) {
    }
}

static void control_rtc(uint16_t control) {
    RTC_CTRLA = control;
    while (RTC_SYNCBUSY) {
    }
}

void enter_backup(void) {
    control_rtc(RTC_CTRLA_SWRST); /* Only power-on resets it. */
    OSC32KCTRL_RTCCTRL = RTCCTRL_ULP32K;
    RTC_CTRLA = RTC_CTRLA_DIV1;
    RTC_INTENSET = RTC_INTFLAG_PER3;
    control_rtc(RTC_CTRLA_DIV1 | RTC_CTRLA_ENABLE);
    select_sleep(BACKUP);
    await_tick(1, false);
    forget_tick();
    for (;;) {
        cpu_sleep();
    }
}

COUNTED _Noreturn static void start_up_again(UNUSED volatile uint32_t *stopwatch) {
    ASSEMBLY("str r0, [r0]\n bl Reset_Handler");
}

int32_t time_backup_wake(uint32_t stopwatch_before_main) {
    if (!(NVIC_ISER & RTC_IRQ_BIT)) {
        NVIC_ISER = RTC_IRQ_BIT;
        int32_t left =
            cycles_between(0, await_tick(1, false)) - (POLL_CYCLES_AT_RESET - 1) - POLL_CYCLES_AT_RESET / 2;
        KEPT_THROUGH_START_UP = interval() - 100 * left;
        start_up_again(&SYST_CVR);
    }
    int32_t start_up = cycles_between(0, stopwatch_before_main) - CALL_CYCLES;
    NVIC_ICER = RTC_IRQ_BIT;
    return (KEPT_THROUGH_START_UP - 100 * start_up) / RESET_MHZ;
}

static int32_t time_wake(uint8_t mode) {
    select_sleep(mode);
    int32_t whole = interval(), sum = 0;
    for (uint32_t turns = 1; turns <= TRIALS; turns++) {
        uint32_t woken = await_tick(1, true);
        sum += cycles_between(woken, await_tick(turns, false)) - POLL_CYCLES / 2;
    }
    return (whole - 100 * sum / TRIALS) / WAKE_MHZ;
}

void time_wakes(figures_t *figures) {
    clock_start(WAKE_MHZ);
    set_flash(1, false); /* So the flash has to wake too, and every fetch takes the same time. */
    NVIC_ISER = RTC_IRQ_BIT;
    figures->idle_wake = time_wake(IDLE);
    figures->standby_wake = time_wake(STANDBY);
    PM_STDBYCFG |= PM_STDBYCFG_ALL_ON;
    figures->standby_powered_wake = time_wake(STANDBY);
    PM_STDBYCFG &= (uint16_t)~PM_STDBYCFG_ALL_ON;
    change_level(PM_PLCFG_PL2);
    figures->standby_pl2_wake = time_wake(STANDBY);
    SUPC_VREG |= SUPC_VREG_LARGEST_STEP;
    figures->standby_pl2_fast_wake = time_wake(STANDBY);
    NVIC_ICER = RTC_IRQ_BIT;
    RTC_INTENCLR = RTC_INTFLAG_PER3;
    forget_tick();
}
