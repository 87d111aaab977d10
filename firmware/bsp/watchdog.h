/* The watchdog in window mode. It has an oscillator of its own, so it also notices a main clock gone wrong.
 */
#pragma once

#include "saml21.h"

/* Feed it this often: sooner than 31 ms or later than 62 ms resets the chip. */
#define WATCHDOG_FEED_MS 46u

static inline void watchdog_start(void) {
    const uint32_t clocks_32 = 2;
    WDT_CONFIG = (uint8_t)(WDT_CONFIG_PER(clocks_32) | WDT_CONFIG_WINDOW(clocks_32));
    WDT_CTRLA = WDT_CTRLA_ENABLE | WDT_CTRLA_WEN;
}

static inline void watchdog_feed(void) {
    WDT_CLEAR = WDT_CLEAR_KEY;
}
