/* TC0 as the sample clock. The application defines TC0_Handler, which runs at the highest priority. */
#pragma once

#include "saml21.h"

/* The prescaler's power of two. It leaves room for a period that is an eighth longer. */
static inline uint32_t timer_prescaler(uint32_t period_cycles) {
    uint32_t prescaler = 0;
    while ((period_cycles + period_cycles / 8) >> prescaler > 0x10000u) {
        prescaler++;
    }
    return prescaler;
}

/* Up to 900,000 cycles. Above 58,254 the period must be even, and so on for each doubling. */
void timer_start(uint32_t period_cycles);

/* How far a period may be corrected: 7.8 %, as the data sheet lets OSC16M be 7.5 % off at the very most. */
static inline uint32_t timer_leeway(uint32_t nominal_period) {
    return nominal_period * 5 >> 6;
}

static inline uint32_t timer_period_ticks(void) {
    return TC0_CC0 + 1u;
}

/* From the next period on. */
static inline void timer_set_period_ticks(uint32_t ticks) {
    TC0_CCBUF0 = (uint16_t)(ticks - 1);
}

static inline void timer_acknowledge(void) {
    TC0_INTFLAG = TC0_INTFLAG_OVF;
}
