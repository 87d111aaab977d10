/* What the features are made of. Equation numbers are those of Roland 2020, Sensors 20(4), 1031.
 * Every parameter is a constant at the call, so that unused branches compile to nothing. */
#ifndef FEATURE_PARTS_H
#define FEATURE_PARTS_H

#include <stdbool.h>
#include <stdint.h>

#define FEATURE_PART static inline __attribute__((always_inline))

#define EVENT_WEIGHT 100
#define NO_LIMIT     0 /* as a bound: the value cannot leave 16 bits, or is not counted at all */

FEATURE_PART int32_t magnitude(int32_t value) {
    return value < 0 ? -value : value;
}

/* Equations 1 and 5, with the coefficient 1 - 2^-bits. With 16-bit input and at most 8 bits the sum
 * stays within 2^23. */
FEATURE_PART int32_t leak(int32_t state, int32_t input, int bits) {
    return ((state + input) * ((1 << bits) - 1)) >> bits;
}

FEATURE_PART void accumulate(uint16_t *feature, int32_t input, int bits, int32_t lower, int32_t upper) {
    int32_t value = leak(*feature, input, bits);
    if (lower != NO_LIMIT && value < lower) {
        value = lower;
    }
    if (upper != NO_LIMIT && value > upper) {
        value = upper;
    }
    *feature = (uint16_t)value;
}

/* Equations 2 and 3. */
FEATURE_PART int32_t crossing(bool *above, int32_t distance, int32_t hysteresis) {
    if (*above ? distance < -hysteresis : distance > hysteresis) {
        *above = !*above;
        return EVENT_WEIGHT;
    }
    return 0;
}

/* Equation 7: `rising` is s, `against` is w and `along` is p. Either counter may be null if its limit is
 * NO_LIMIT. */
FEATURE_PART int32_t slope_change(bool *rising, uint32_t *against, uint32_t *along, int32_t slope,
                                  uint32_t min_against, uint32_t max_along) {
    int32_t event = 0;
    if (*rising ? slope < 0 : slope > 0) {
        if (min_against != NO_LIMIT && *against < min_against) {
            ++*against;
            return 0;
        }
        *rising = !*rising;
        if (max_along == NO_LIMIT || *along < max_along) {
            event = EVENT_WEIGHT;
        }
        if (max_along != NO_LIMIT) {
            *along = 0;
        }
    } else {
        *rising = slope > 0;
        if (max_along != NO_LIMIT && *along < max_along) {
            ++*along;
        }
    }
    if (min_against != NO_LIMIT) {
        *against = 0;
    }
    return event;
}

/* Steps a smoothed signal and returns how far it moved. */
FEATURE_PART int32_t smooth(int32_t *smoothed, int32_t x, int bits) {
    int32_t before = *smoothed;
    *smoothed = leak(before, x, bits);
    return *smoothed - before;
}

/* Not in the paper: a feature smoothed once more, at each decision of an RNN. */
FEATURE_PART int32_t slowed(int32_t *state, int32_t feature) {
    smooth(state, feature, 3);
    return *state >> 3;
}

#endif
