/* The low-pass after the high-pass: ours, or one of the five of the paper's Table 6. */
#include "config.h"
#include "filters.h"
#include "lag.h"
#include "section.h"

#if defined LOWPASS_STEP

/* The paper's lag scaled to unity gain, y += (1 - c)(u - y), which never leaves Q15. */
static int16_t lowpass_level;

STAGE int32_t lowpass_step(int32_t sample_q15) {
    int32_t level = lowpass_level;
    level += round_shift(product(LOWPASS_STEP, sample_q15 - level), SECTION_BITS);
    lowpass_level = (int16_t)level;
    return level;
}

bool lowpass_is_sound(void) {
    return true;
}

#elif defined LOWPASS_PUBLISHED

static int64_t lowpass_level;

STAGE int32_t lowpass_step(int32_t sample_q15) {
    static const published_lag_t lag = {LOWPASS_PUBLISHED};
    return saturate_q15(published_lag_step(&lag, &lowpass_level, sample_q15));
}

bool lowpass_is_sound(void) {
    return published_lag_is_sound(&lowpass_level);
}

#elif defined LOWPASS_DF2

static int32_t lowpass_center;

STAGE int32_t lowpass_step(int32_t sample_q15) {
    static const struct {
        int16_t a[2], b[2];
    } coefficients = {LOWPASS_DF2};
    const int16_t *a = coefficients.a, *b = coefficients.b;
    int32_t before = lowpass_center;
    lowpass_center = (int32_t)(product(a[0], sample_q15) - product(a[1], before)) >> DIRECT_BITS;
    return saturate_q15((int32_t)(product(b[0], lowpass_center) + product(b[1], before)) >> DIRECT_BITS);
}

bool lowpass_is_sound(void) {
    return is_within(lowpass_center, 1 << 18);
}

#else

#ifdef LOWPASS_FLOAT
static float lowpass_center[1];

STAGE float lowpass_float(float sample) {
    static const struct {
        float a[2], b[2];
    } coefficients = {LOWPASS_FLOAT};
    const float *a = coefficients.a, *b = coefficients.b;
    float before = lowpass_center[0];
    lowpass_center[0] = a[0] * sample - a[1] * before;
    return b[0] * lowpass_center[0] + b[1] * before;
}
#else
static const float taps[] = {LOWPASS_FIR};
static float lowpass_center[sizeof taps / sizeof *taps];

STAGE float lowpass_float(float sample) {
    lowpass_center[0] = sample;
    float sum = 0;
    for (uint32_t tap = sizeof taps / sizeof *taps - 1; tap > 0; tap--) {
        sum += taps[tap] * lowpass_center[tap];
        lowpass_center[tap] = lowpass_center[tap - 1];
    }
    return sum + taps[0] * sample;
}
#endif

STAGE int32_t lowpass_step(int32_t sample_q15) {
    return saturate_q15((int32_t)lowpass_float((float)sample_q15));
}

bool lowpass_is_sound(void) {
    return lowpass_center[0] > -1e6f && lowpass_center[0] < 1e6f;
}

#endif
