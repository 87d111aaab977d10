/* What the contaminant classifier is fed: the 20 to 500 Hz band, and what lies below it. For 2 kHz. */
#pragma once

#include <stdint.h>

/* Q15. `slope` is in proportion to the derivative of `low`. */
typedef struct {
    int16_t band, low, slope;
} bands_t;

/* Magnitudes over about the last second. */
typedef struct {
    int16_t slope_peak, slope_mean, band_peak;
} bands_history_t;

/* Once for each ADC result. */
void bands_step(uint32_t result, bands_t *bands);

bands_history_t bands_history(void);
