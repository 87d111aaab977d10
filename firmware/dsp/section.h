/* The second-order high-pass that the comb and the high-pass are both made of, in its two structures.
 * A step takes the two state words as they were one delay ago, and replaces them. */
#pragma once

#include "fixed.h"

#define SECTION_BITS 13
#define DIRECT_BITS  10

/* Two integrators in a loop. 32 bits hold every sum on any input, and rounding errors are high-passed too. */
typedef struct {
    int32_t gain, k1, k2, k2_shift;
} delta_section_t;

static inline int32_t delta_step(delta_section_t section, int32_t state[2], int32_t x) {
    int32_t once = state[0], twice = state[1];
    int32_t y = round_shift(product(section.gain, x) - product(section.k1, once) -
                                product(section.k2, twice >> section.k2_shift),
                            SECTION_BITS);
    once = wrapping_add(once, y);
    state[0] = once;
    state[1] = wrapping_add(twice, once);
    return y;
}

/* As published (Roland et al. 2019, equations 2 and 3): direct form II, Q2.10 coefficients, 64-bit sums. */
typedef struct {
    int16_t a[3], b[3];
} direct_section_t;

static inline int32_t direct_step(const direct_section_t *section, int32_t center[2], int32_t x) {
    int64_t sum =
        (int64_t)section->a[0] * x - (int64_t)section->a[1] * center[0] - (int64_t)section->a[2] * center[1];
    int32_t now = (int32_t)(sum >> DIRECT_BITS);
    sum = (int64_t)section->b[0] * now + (int64_t)section->b[1] * center[0] +
          (int64_t)section->b[2] * center[1];
    center[1] = center[0];
    center[0] = now;
    return saturate_q15((int32_t)(sum >> DIRECT_BITS));
}

#define DIRECT_SECTION(gain, a1, a2)                                                                         \
    {                                                                                                        \
        {gain, a1, a2}, {                                                                                    \
            1 << DIRECT_BITS, -(2 << DIRECT_BITS), 1 << DIRECT_BITS                                          \
        }                                                                                                    \
    }
