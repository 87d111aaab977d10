/* The first-order lag as published (Roland et al. 2019, equation 11): y = (u + y) c, in 64 bits. */
#pragma once

#include "fixed.h"

typedef struct {
    int16_t c_q10;
    /* The paper shifts by the power of two nearest to the lag's gain. This undoes that gain exactly. */
    int32_t scale_q15;
} published_lag_t;

static inline int32_t published_lag_step(const published_lag_t *lag, int64_t *y, int32_t u) {
    *y = (int64_t)((uint64_t)(u + *y) * (uint64_t)lag->c_q10) >> 10;
    return (int32_t)product(lag->scale_q15, (int32_t)*y) >> 15;
}

static inline bool published_lag_is_sound(const volatile int64_t *y) {
    /* Only the upper word: the main loop cannot read both at once. */
    return is_within((int32_t)(*y >> 32), 1);
}
