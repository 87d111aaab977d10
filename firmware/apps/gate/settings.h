/* The settings that can change while the firmware runs. */
#pragma once

#include <stdint.h>

enum { POLICY_OFF, POLICY_HOLD };

typedef struct {
    uint16_t n_slope;
    uint8_t policy, gain;
} settings_t;

extern volatile settings_t settings;
