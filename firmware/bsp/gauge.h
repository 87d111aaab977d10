/* Gauges OSC16M, which clocks a core at 16 MHz or less, against the DFLL.
 *
 * Over temperature OSC16M is up to 5.6 % off, which no UART receives. The DFLL stays within 3 %, but takes
 * too much current to be left on. */
#pragma once

#include <stdint.h>

/* How many of the core's cycles last as long as `nominal_cycles` should, up to 2^15. It takes under 1 ms, and
 * borrows TC0 and TC4. */
uint32_t gauge_cycles(uint32_t cpu_mhz, uint32_t nominal_cycles);
