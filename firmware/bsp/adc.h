/* The EMG input: 64 conversions of 12 bits, accumulated to a 16-bit result. */
#pragma once

#include "saml21.h"

#define ADC_MID_SUPPLY 32768

/* A result takes 3,328 core cycles at 48 MHz and 1,664 at 24 MHz or less. */
void adc_start(uint32_t cpu_mhz);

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
