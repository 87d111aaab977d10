/* Watches for a loose electrode and for overwhelming mains. Without the setting `contaminant` these do
 * nothing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "config.h"

#ifdef ELECTRODE_MAINS_PEAK

/* Once a sample, and slow. */
void electrode_step(uint32_t result);

bool electrode_is_bad(void);

/* From the main loop: reports a change on the UART. */
void electrode_poll(void);

#else

static inline void electrode_step(uint32_t result) {
    (void)result;
}

static inline bool electrode_is_bad(void) {
    return false;
}

static inline void electrode_poll(void) {}

#endif
