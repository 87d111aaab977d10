/* Rectify, limit, and smooth with the paper's lag, scaled to unity gain: y += (1 - c)(u - y). */
#include "config.h"
#include "filters.h"
#include "lag.h"

#define RECTIFIED_LIMIT 8191
#define SQUARE_BITS     12

static inline int32_t rectify(int32_t sample_q15) {
    int32_t magnitude = sample_q15 < 0 ? -sample_q15 : sample_q15;
    if (magnitude > RECTIFIED_LIMIT) {
        magnitude = RECTIFIED_LIMIT;
    }
    return RECTIFY_SQUARED ? round_shift(product(magnitude, magnitude), SQUARE_BITS) : magnitude;
}

#ifdef ENVELOPE_PUBLISHED

static int64_t envelope_level;

STAGE int32_t envelope_step(int32_t sample_q15) {
    static const published_lag_t lag = {ENVELOPE_PUBLISHED};
    return published_lag_step(&lag, &envelope_level, rectify(sample_q15));
}

bool envelope_is_sound(void) {
    return published_lag_is_sound(&envelope_level);
}

#else

static uint32_t envelope_q16;

STAGE int32_t envelope_step(int32_t sample_q15) {
    envelope_q16 += product(ENVELOPE_STEP, rectify(sample_q15) - (int32_t)(envelope_q16 >> 16));
    return (int32_t)(envelope_q16 >> 16);
}

bool envelope_is_sound(void) {
    return envelope_q16 >> 16 <= (uint32_t)rectify(RECTIFIED_LIMIT);
}

#endif
