#include "opamp.h"

#include "adc.h"
#include "pins.h"

static uint32_t ladder_tap(uint32_t gain) {
    return gain == 2 ? 2u : gain == 4 ? 4u : gain == 8 ? 6u : 7u;
}

void opamp_set_gain(uint32_t gain) {
    if (gain == 1) {
        adc_select(ADC_INPUTCTRL_AIN6);
        OPAMP_CTRLA = 0;
        return;
    }
    pin_connect(PIN_MID_SUPPLY, PIN_FUNCTION_ANALOG);
    OPAMP_CTRLA = OPAMP_CTRLA_ENABLE | OPAMP_CTRLA_LPMUX;
    /* Non-inverting, with the foot of the ladder on the mid-supply pin. */
    OPAMP_OPAMPCTRL0 = OPAMP_OPAMPCTRL0_ENABLE | OPAMP_OPAMPCTRL0_ANAOUT | OPAMP_OPAMPCTRL0_BIAS(2u) |
                       OPAMP_OPAMPCTRL0_RES2OUT | OPAMP_OPAMPCTRL0_RES1EN | OPAMP_OPAMPCTRL0_RES1MUX_NEG |
                       OPAMP_OPAMPCTRL0_POTMUX(ladder_tap(gain)) | OPAMP_OPAMPCTRL0_MUXNEG_TAP;
    while (!(OPAMP_STATUS & OPAMP_STATUS_READY0)) {
    }
    adc_select(ADC_INPUTCTRL_OPAMP01);
}
