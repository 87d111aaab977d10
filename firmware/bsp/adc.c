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

void adc_start(uint32_t cpu_mhz) {
    uint32_t fuses = CALIBRATION;
    pin_connect(PIN_EMG, PIN_FUNCTION_ANALOG);
    clock_connect(GCLK_CHANNEL_ADC, CLOCK_CPU);
    ADC_CALIB = (uint16_t)(ADC_CALIB_BIASCOMP(CALIBRATION_BIASCOMP(fuses)) |
                           ADC_CALIB_BIASREFBUF(CALIBRATION_BIASREFBUF(fuses)));
    ADC_CTRLB = cpu_mhz > 24 ? ADC_CTRLB_DIV4 : ADC_CTRLB_DIV2;
    ADC_REFCTRL = ADC_REFCTRL_VDDANA;
    ADC_CTRLC = ADC_CTRLC_RESSEL_16BIT;
    ADC_AVGCTRL = ACCUMULATE_64;
    adc_select(ADC_INPUTCTRL_AIN6);
    ADC_CTRLA = ADC_CTRLA_ENABLE;
    synchronise();
}
