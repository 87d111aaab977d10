#include "bands.h"

#include <stdlib.h>

#include "config.h"
#include "section.h"

#define OFFSET_BITS  8
#define LOW_SHIFT    4
#define MEAN_SHIFT   10
#define FADING_SHIFT 11
#define GAIN_BITS    8

static struct {
    int32_t offset, highpass[2], in[2], out[2], once, twice, slope_peak, slope_mean, band_peak;
    uint32_t samples, offset_shift;
} state;

/* The running mean starts with a short memory, so that an offset at the pin is gone at once. */
static inline int32_t without_offset(uint32_t result) {
    if (state.offset_shift < OFFSET_BITS && ++state.samples == 2u << state.offset_shift) {
        state.offset_shift++;
    }
    state.offset += ((int32_t)(result << OFFSET_BITS) - state.offset) >> state.offset_shift;
    return (int32_t)result - (state.offset >> OFFSET_BITS);
}

/* Second-order Butterworth at a quarter of the rate, where the first feedback coefficient is zero. */
static inline int32_t below_500_hz(int32_t x) {
    int32_t y =
        round_shift(product(2399, x + 2 * state.in[0] + state.in[1]) - product(1406, state.out[1]), 13);
    state.in[1] = state.in[0];
    state.in[0] = x;
    state.out[1] = state.out[0];
    state.out[0] = y;
    return y;
}

static inline int32_t lag(int32_t *total, int32_t x, uint32_t shift) {
    *total += x - (*total >> shift);
    return *total >> shift;
}

static inline void hold_peak(int32_t *held, int32_t x) {
    int32_t faded = *held - (*held >> FADING_SHIFT), fresh = abs(x) << FADING_SHIFT;
    *held = fresh > faded ? fresh : faded;
}

static inline int16_t scaled(int32_t x) {
    int32_t y = saturate_q15(x * BANDS_GAIN >> GAIN_BITS);
    return (int16_t)(y == INT16_MIN ? -INT16_MAX : y);
}

STAGE void bands_step(uint32_t result, bands_t *bands) {
    int32_t x = without_offset(result);
    int32_t above_20_hz = saturate_q15(delta_step((delta_section_t){BANDS_HIGHPASS}, state.highpass, x));
    int32_t once = lag(&state.once, x, LOW_SHIFT), twice = lag(&state.twice, once, LOW_SHIFT);
    bands->band = scaled(below_500_hz(above_20_hz));
    bands->low = scaled(twice);
    bands->slope = scaled(once - twice);
    hold_peak(&state.band_peak, bands->band);
    hold_peak(&state.slope_peak, bands->slope);
    lag(&state.slope_mean, abs(bands->slope), MEAN_SHIFT);
}

bands_history_t bands_history(void) {
    return (bands_history_t){(int16_t)(state.slope_peak >> FADING_SHIFT),
                             (int16_t)(state.slope_mean >> MEAN_SHIFT),
                             (int16_t)(state.band_peak >> FADING_SHIFT)};
}
