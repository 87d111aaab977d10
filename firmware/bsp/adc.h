/* The EMG input: 64 conversions of 12 bits, accumulated to a 16-bit result. */
#pragma once

#include "saml21.h"

#define ADC_MID_SUPPLY 32768

/* A result takes 4,096 core cycles at 48 MHz, 2,048 at 24, 1,920 at 16, 1,792 at 12 and 8, and 1,664 below.
 */
void adc_start(uint32_t cpu_mhz);

/* Instead, beside a core at 16 MHz whose sample period is too short for that: 85 us, on a clock of its own.
 */
void adc_start_at_24_mhz(void);

/* ADC_INPUTCTRL_AIN6 (the default) or ADC_INPUTCTRL_OPAMP01. */
void adc_select(uint32_t input);

static inline void adc_convert(void) {
    ADC_SWTRIG = ADC_SWTRIG_START;
}

/* The result of the conversion that was started a sample period ago. Starts the next. */
static inline uint16_t adc_next(void) {
    uint16_t result = ADC_RESULT;
    adc_convert();
    return result;
}
