#include "gauge.h"

#include "clock.h"
#include "timer.h"

#define SPAN_TICKS 2000u /* of 4 MHz */

typedef struct {
    uint16_t osc16m, dfll;
} counts_t;

static void synchronise(void) {
    while (TC0_SYNCBUSY || TC4_SYNCBUSY) {
    }
}

/* Not inlined, so that the two commands are as far apart each time. */
__attribute__((noinline)) static counts_t read_counts(void) {
    TC0_CTRLBSET = TC0_CTRLBSET_READSYNC;
    TC4_CTRLBSET = TC4_CTRLBSET_READSYNC;
    synchronise();
    return (counts_t){TC0_COUNT, TC4_COUNT};
}

static counts_t race(void) {
    clock_connect(GCLK_CHANNEL_TC0, CLOCK_4_MHZ);
    clock_connect(GCLK_CHANNEL_TC4, CLOCK_24_MHZ);
    TC0_CTRLA = TC0_CTRLA_ENABLE;
    TC4_CTRLA = TC4_CTRLA_ENABLE;
    synchronise();
    counts_t first = read_counts(), last;
    do {
        last = read_counts();
    } while ((uint16_t)(last.osc16m - first.osc16m) < SPAN_TICKS);
    TC0_CTRLA = TC0_CTRLA_SWRST;
    TC4_CTRLA = TC4_CTRLA_SWRST;
    synchronise();
    clock_disconnect(GCLK_CHANNEL_TC0);
    clock_disconnect(GCLK_CHANNEL_TC4);
    return (counts_t){(uint16_t)(last.osc16m - first.osc16m), (uint16_t)(last.dfll - first.dfll)};
}

uint32_t gauge_cycles(uint32_t cpu_mhz, uint32_t nominal_cycles) {
    clock_start_24_mhz(cpu_mhz);
    counts_t counts = race();
    clock_stop_24_mhz(cpu_mhz);
    uint32_t cycles = nominal_cycles * 6u * counts.osc16m / counts.dfll;
    /* Less than 0.4 % may be the reading's own error. */
    uint32_t least = nominal_cycles >> 8, most = timer_leeway(nominal_cycles);
    if (cycles + least >= nominal_cycles && cycles <= nominal_cycles + least) {
        return nominal_cycles;
    }
    return cycles + most < nominal_cycles   ? nominal_cycles - most
           : cycles > nominal_cycles + most ? nominal_cycles + most
                                            : cycles;
}
