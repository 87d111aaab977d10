#include "dac.h"

#include "clock.h"
#include "pins.h"

#define REFRESH_60_US 2u

void dac_start(uint32_t first_code) {
    pin_connect(PIN_DRIVE, PIN_FUNCTION_ANALOG);
    clock_connect(GCLK_CHANNEL_DAC, CLOCK_4_MHZ);
    DAC_CTRLB = DAC_CTRLB_REFSEL_VDDANA;
    /* Without refresh the output would droop between two samples. */
    DAC_DACCTRL1 = DAC_DACCTRL1_ENABLE | DAC_DACCTRL1_CC1M | DAC_DACCTRL1_REFRESH(REFRESH_60_US);
    DAC_CTRLA = DAC_CTRLA_ENABLE;
    while (DAC_SYNCBUSY || !(DAC_STATUS & DAC_STATUS_READY1)) {
    }
    dac_write(first_code);
}
