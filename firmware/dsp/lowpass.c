/* The paper's two first-order lags, y = (u + y) c, each scaled to unity gain: y += (1 - c)(u - y). */
#include "config.h"
#include "filters.h"
#include "section.h"

#define RECTIFIED_LIMIT 8191
#define SQUARE_BITS     12

static int16_t lowpass_level;
static uint32_t envelope_q16;

STAGE int32_t lowpass_step(int32_t sample_q15) {
    int32_t level = lowpass_level;
    level += round_shift(product(LOWPASS_STEP, sample_q15 - level), SECTION_BITS);
    lowpass_level = (int16_t)level;
    return level;
}

STAGE int32_t envelope_step(int32_t sample_q15) {
    int32_t rectified = sample_q15 < 0 ? -sample_q15 : sample_q15;
    if (rectified > RECTIFIED_LIMIT) {
        rectified = RECTIFIED_LIMIT;
    }
#if RECTIFY_SQUARED
    rectified = round_shift(product(rectified, rectified), SQUARE_BITS);
#endif
    envelope_q16 += product(ENVELOPE_STEP, rectified - (int32_t)(envelope_q16 >> 16));
    return (int32_t)(envelope_q16 >> 16);
}
