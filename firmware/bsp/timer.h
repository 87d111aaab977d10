/* TC0 as the sample clock. The application defines TC0_Handler, which runs at the highest priority. */
#pragma once

#include "saml21.h"

/* Up to 2^20 cycles. Above 65536 the period must be even, and so on for each doubling. */
void timer_start(uint32_t period_cycles);

static inline void timer_acknowledge(void) {
    TC0_INTFLAG = TC0_INTFLAG_OVF;
}
