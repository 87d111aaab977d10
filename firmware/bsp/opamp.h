/* Programmable gain about mid-supply, between the EMG pin and the ADC. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

static inline bool opamp_has_gain(uint32_t gain) {
    return gain >= 1 && gain <= 16 && (gain & (gain - 1)) == 0;
}

/* 2, 4, 8 or 16 through OPAMP0; 1 bypasses it. Call it after adc_start(). */
void opamp_set_gain(uint32_t gain);
