#include "adc.h"

#include "clock.h"
#include "pins.h"

#define ACCUMULATE_64 6u

static void synchronise(void) {
    while (ADC_SYNCBUSY) {
    }
}

void adc_select(uint32_t input) {
    ADC_INPUTCTRL = (uint16_t)(input | ADC_INPUTCTRL_MUXNEG_GND);
    synchronise();
}

/* The sampling must last 250 ns, also when the oscillator is 8 % fast. */
static uint32_t sampling_clocks(uint32_t generator_mhz) {
    return generator_mhz > 16 ? 4 : generator_mhz > 12 ? 3 : generator_mhz > 4 ? 2 : 1;
}

/* The first result after a change of reference is not to be used. One short conversion spends it. */
static void settle_reference(void) {
    adc_select(ADC_INPUTCTRL_IOVCC);
    adc_convert();
    while (!(ADC_INTFLAG & ADC_INTFLAG_RESRDY)) {
    }
    ADC_INTFLAG = ADC_INTFLAG_RESRDY;
}

static void configure(uint32_t generator, uint32_t generator_mhz) {
    uint32_t fuses = CALIBRATION;
    pin_connect(PIN_EMG, PIN_FUNCTION_ANALOG);
    clock_connect(GCLK_CHANNEL_ADC, generator);
    ADC_CALIB = (uint16_t)(ADC_CALIB_BIASCOMP(CALIBRATION_BIASCOMP(fuses)) |
                           ADC_CALIB_BIASREFBUF(CALIBRATION_BIASREFBUF(fuses)));
    ADC_CTRLB = generator_mhz > 24 ? ADC_CTRLB_DIV4 : ADC_CTRLB_DIV2;
    ADC_REFCTRL = ADC_REFCTRL_VDDANA;
    ADC_CTRLC = ADC_CTRLC_RESSEL_16BIT;
    ADC_SAMPCTRL = (uint8_t)(sampling_clocks(generator_mhz) - 1);
    ADC_CTRLA = ADC_CTRLA_ENABLE;
    synchronise();
    settle_reference();
    ADC_AVGCTRL = ACCUMULATE_64;
    adc_select(ADC_INPUTCTRL_AIN6);
}

void adc_start(uint32_t cpu_mhz) {
    configure(CLOCK_CPU, cpu_mhz);
}

void adc_start_at_24_mhz(void) {
    clock_start_24_mhz(16);
    configure(CLOCK_24_MHZ, 24);
}
