/* The clock tree: generator 0 runs the core, and generator 1 gives 4 MHz. */
#pragma once

#include <stdint.h>

enum { CLOCK_CPU, CLOCK_4_MHZ };

/* For 2, 4, 8, 12, 16, 24 or 48 MHz, with the wait states and performance level that 3.3 V needs. */
void clock_start(uint32_t cpu_mhz);

void clock_connect(uint32_t channel, uint32_t generator);
