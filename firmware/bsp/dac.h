/* The drive output: DAC1, 12 bits over the supply. */
#pragma once

#include "saml21.h"

#define DAC_MAX_CODE 4095u

void dac_start(uint32_t first_code);

static inline void dac_write(uint32_t code) {
    DAC_DATA1 = (uint16_t)code;
}
