/* The clock tree: generator 0 runs the core, and generator 1 gives 4 MHz. The others run where needed. */
#pragma once

#include <stdint.h>

enum { CLOCK_CPU, CLOCK_4_MHZ, CLOCK_24_MHZ, CLOCK_CRYSTAL };

/* For 2, 4, 8, 12, 16, 24 or 48 MHz, with the wait states and performance level that more than 2.7 V needs:
 * see supply_start(). */
void clock_start(uint32_t cpu_mhz);

/* From the DFLL, beside a core at 16 MHz or less. Meanwhile the performance level is 2. */
void clock_start_24_mhz(uint32_t cpu_mhz);
void clock_stop_24_mhz(uint32_t cpu_mhz);

void clock_connect(uint32_t channel, uint32_t generator);
void clock_disconnect(uint32_t channel);
