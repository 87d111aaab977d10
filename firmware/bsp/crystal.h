/* Holds the sample rate and the baud rate to the 32.768 kHz crystal, if there is one.
 *
 * No clock is switched. This chip cannot detect a failed crystal, so a core that ran from it would stop with
 * it, and a loop that locks to it takes more current than a slow core. Instead TC4 counts the crystal over
 * windows of a quarter of a second of samples, and the timer's period and the baud register make up for the
 * oscillator's error.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "timer.h"
#include "uart.h"

#define CRYSTAL_WINDOW_SAMPLES(sample_hz) ((sample_hz) / 4u)

/* The crystal's cycles in two windows. */
#define CRYSTAL_CYCLES(sample_hz)                                                                            \
    ((2u * CRYSTAL_WINDOW_SAMPLES(sample_hz) * 32768u + (sample_hz) / 2u) / (sample_hz))

/* Reading TC4 takes six of the crystal's cycles, which is two samples at 10 kHz. */
#define CRYSTAL_READING_SAMPLES 4u

extern volatile uint32_t crystal_sample;
extern volatile bool crystal_confirms_period;

/* Does not wait for it. */
void crystal_start(void);

void crystal_mark(void);
void crystal_steer(uint32_t due_cycles, uint32_t nominal_ticks);
void crystal_correct_baud(uint16_t baud_register);

/* Once a sample, at the same point of the handler each time. Takes constants. */
static inline void crystal_tick(uint32_t sample_hz, uint32_t nominal_ticks) {
    uint32_t sample = crystal_sample + 1;
    if (sample >= CRYSTAL_WINDOW_SAMPLES(sample_hz)) {
        sample = 0;
        crystal_mark();
    } else if (sample == CRYSTAL_READING_SAMPLES) {
        crystal_steer(CRYSTAL_CYCLES(sample_hz), nominal_ticks);
    }
    crystal_sample = sample;
}

/* From the main loop. Takes constants. */
static inline void crystal_poll(uint32_t nominal_baud_register, uint32_t nominal_ticks) {
    if (crystal_confirms_period) {
        crystal_correct_baud(uart_baud_on(nominal_baud_register, timer_period_ticks(), nominal_ticks));
    }
}
