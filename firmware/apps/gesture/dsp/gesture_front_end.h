/* The front end of Cardenas-Bolano et al. 2023, in software: 20 Hz high-pass, mains notch, 450 Hz low-pass,
 * 10 bits. A right shift of a negative number is arithmetic, as GCC and Clang define it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "gesture_model.h"

#define GESTURE_SECTION_BITS 14

typedef struct {
    int32_t x1, x2, y1, y2, error1, error2;
} gesture_section_t;

typedef struct {
    gesture_section_t highpass, notch, lowpass;
    bool is_primed;
} gesture_front_end_t;

/* Direct form I with b2 = b0. Feeding back what the shift drops keeps the poles near 1 from amplifying it.
 * Partial sums may wrap: the total fits on any input. */
static inline int32_t gesture_section(gesture_section_t *state, int32_t x, int32_t b0, int32_t b1, int32_t a1,
                                      int32_t a2) {
    uint32_t sum = (uint32_t)b0 * (uint32_t)(x + state->x2) + (uint32_t)b1 * (uint32_t)state->x1 -
                   (uint32_t)a1 * (uint32_t)state->y1 - (uint32_t)a2 * (uint32_t)state->y2 +
                   (uint32_t)(2 * state->error1 - state->error2);
    int32_t y = (int32_t)sum >> GESTURE_SECTION_BITS;
    state->x2 = state->x1;
    state->x1 = x;
    state->y2 = state->y1;
    state->y1 = y;
    state->error2 = state->error1;
    state->error1 = (int32_t)(sum & ((1u << GESTURE_SECTION_BITS) - 1));
    return y;
}

/* From a 16-bit ADC result with mid-supply at 32768 to a count between -512 and 511. */
GESTURE_STAGE int16_t gesture_front_end(gesture_front_end_t *state, uint16_t result) {
    int32_t level = (int32_t)(result >> 2) - 8192;
    if (GESTURE_FILTERS) {
        if (!state->is_primed) { /* so that an offset at the pin is no step */
            state->highpass.x1 = state->highpass.x2 = level;
            state->is_primed = true;
        }
        level = gesture_section(&state->highpass, level, GESTURE_HIGHPASS);
        level = gesture_section(&state->notch, level, GESTURE_NOTCH);
        level = gesture_section(&state->lowpass, level, GESTURE_LOWPASS);
    }
    int32_t count = (level + 8) >> 4;
    return (int16_t)(count < -512 ? -512 : count > 511 ? 511 : count);
}
