/* Eleven time-domain features of a window of 10-bit counts. Those that the model does not use cost nothing.
 */
#pragma once

#include <stdint.h>

#include "gesture_model.h"

#define GESTURE_WINDOW 256

#define GESTURE_ZC_STEP   10
#define GESTURE_SSC_STEPS 8
#define GESTURE_WAMP_STEP 4

static inline int gesture_abs(int value) {
    return value < 0 ? -value : value;
}

static inline uint32_t gesture_square_root(uint32_t square) {
    uint32_t root = 0;
    for (uint32_t bit = (uint32_t)1 << 30; bit; bit >>= 2) {
        uint32_t trial = root + bit;
        root >>= 1;
        if (square >= trial) {
            square -= trial;
            root += bit;
        }
    }
    return root;
}

static inline int32_t gesture_sum_of_magnitudes(const int16_t *x, const int16_t *end) {
    int32_t sum = 0;
    do {
        sum += gesture_abs(*x);
    } while (++x != end);
    return sum;
}

static inline int32_t gesture_sum_of_squares(const int16_t *window) {
    int32_t sum = 0;
    for (const int16_t *x = window; x != window + GESTURE_WINDOW; x += 4) {
        sum += (int32_t)x[0] * x[0] + (int32_t)x[1] * x[1] + (int32_t)x[2] * x[2] + (int32_t)x[3] * x[3];
    }
    return sum;
}

/* Samples 64 to 192, counted from 1, have the full weight in both modified means. */
static inline int32_t gesture_middle(const int16_t *window) {
    return gesture_sum_of_magnitudes(window + 63, window + 192);
}

static inline int32_t gesture_tapered_ends(const int16_t *window) {
    int32_t sum = 0;
    for (int weight = 1; weight < 64; weight++) {
        sum += (int32_t)weight * (gesture_abs(window[weight - 1]) + gesture_abs(window[255 - weight]));
    }
    return sum;
}

static inline int32_t gesture_waveform_length(const int16_t *window) {
    int32_t sum = 0;
    for (const int16_t *x = window; x != window + GESTURE_WINDOW - 1; x += 3) {
        sum += gesture_abs(x[1] - x[0]) + gesture_abs(x[2] - x[1]) + gesture_abs(x[3] - x[2]);
    }
    return sum;
}

static inline int32_t gesture_zero_crossings(const int16_t *window) {
    int count = 0;
    for (const int16_t *x = window; x != window + GESTURE_WINDOW - 1; x++) {
        if ((int32_t)x[0] * x[1] < 0 && gesture_abs(x[1] - x[0]) >= GESTURE_ZC_STEP) {
            count++;
        }
    }
    return count;
}

static inline int32_t gesture_slope_changes(const int16_t *window) {
    int count = 0;
    for (const int16_t *x = window; x != window + GESTURE_WINDOW - 2; x++) {
        int before = x[1] - x[0], after = x[1] - x[2];
        if ((int32_t)before * after > 0 && gesture_abs(before + after) >= GESTURE_SSC_STEPS) {
            count++;
        }
    }
    return count;
}

static inline int32_t gesture_willison_amplitude(const int16_t *window) {
    int count = 0;
    for (const int16_t *x = window; x != window + GESTURE_WINDOW - 1; x++) {
        if (gesture_abs(x[1] - x[0]) >= GESTURE_WAMP_STEP) {
            count++;
        }
    }
    return count;
}

/* Writes the model's features in the order below, each as a whole number of the unit in its comment. */
GESTURE_STAGE void gesture_features(const int16_t *window, int32_t *features) {
    int32_t all = 0, middle = 0, squares = 0;
    if (GESTURE_USES_IEMG | GESTURE_USES_MAV | GESTURE_USES_MMAV1 | GESTURE_USES_MMAV2) {
        middle = gesture_middle(window);
        all = middle + gesture_sum_of_magnitudes(window, window + 63) +
              gesture_sum_of_magnitudes(window + 192, window + GESTURE_WINDOW);
    }
    if (GESTURE_USES_SSI | GESTURE_USES_VAR | GESTURE_USES_RMS) {
        squares = gesture_sum_of_squares(window);
    }
    if (GESTURE_USES_IEMG) {
        *features++ = all;
    }
    if (GESTURE_USES_MAV) {
        *features++ = all; /* 1/256 */
    }
    if (GESTURE_USES_MMAV1) {
        *features++ = all + middle; /* 1/512 */
    }
    if (GESTURE_USES_MMAV2) {
        *features++ = 64 * middle + gesture_tapered_ends(window); /* 1/16384 */
    }
    if (GESTURE_USES_SSI) {
        *features++ = squares;
    }
    if (GESTURE_USES_VAR) {
        *features++ = (int32_t)(16 * (uint32_t)squares / (GESTURE_WINDOW - 1)); /* 1/16 */
    }
    if (GESTURE_USES_RMS) {
        *features++ = (int32_t)gesture_square_root(16 * (uint32_t)squares); /* 1/64 */
    }
    if (GESTURE_USES_WL) {
        *features++ = gesture_waveform_length(window);
    }
    if (GESTURE_USES_ZC) {
        *features++ = gesture_zero_crossings(window);
    }
    if (GESTURE_USES_SSC) {
        *features++ = gesture_slope_changes(window);
    }
    if (GESTURE_USES_WAMP) {
        *features++ = gesture_willison_amplitude(window);
    }
}
