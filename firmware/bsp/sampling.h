/* The ADC, the timer and the UART, kept at their rates, for an application whose config.h has CPU_MHZ and
 * SAMPLE_PERIOD_CYCLES. */
#pragma once

#include "adc.h"
#include "config.h"
#include "crystal.h"
#include "gauge.h"
#include "timer.h"
#include "uart.h"

#define SAMPLING_HZ    (CPU_MHZ * 1000000u / SAMPLE_PERIOD_CYCLES)
#define SAMPLING_TICKS (SAMPLE_PERIOD_CYCLES >> timer_prescaler(SAMPLE_PERIOD_CYCLES))

/* Starts the ADC and the UART. Returns the period for sampling_start(). */
static inline uint32_t sampling_prepare(void) {
    crystal_start();
    uint32_t period_cycles =
        CPU_MHZ > 16 ? SAMPLE_PERIOD_CYCLES : gauge_cycles(CPU_MHZ, SAMPLE_PERIOD_CYCLES);
    /* On a slow oscillator the period has up to 8 % fewer cycles. */
    if (CPU_MHZ == 16 && SAMPLE_PERIOD_CYCLES < 2200) {
        adc_start_at_24_mhz();
    } else {
        adc_start(CPU_MHZ);
    }
    uart_start(uart_baud_on(UART_BAUD_REGISTER(CPU_MHZ), period_cycles, SAMPLE_PERIOD_CYCLES));
    return period_cycles;
}

static inline void sampling_start(uint32_t period_cycles) {
    timer_start(period_cycles);
    adc_convert();
}

/* First thing in TC0_Handler. */
static inline uint16_t sampling_next(void) {
    timer_acknowledge();
    uint16_t result = adc_next();
    crystal_tick(SAMPLING_HZ, SAMPLING_TICKS);
    return result;
}

/* From the main loop. */
static inline void sampling_poll(void) {
    crystal_poll(UART_BAUD_REGISTER(CPU_MHZ), SAMPLING_TICKS);
}
