/* The 26 features of Roland 2020, Tables 1 to 7, for Q15 samples at 2 kHz.
 * Define FEATURES_USED as a sum of FEATURE_BIT()s first: only those are compiled in. */
#ifndef GATE_FEATURES_H
#define GATE_FEATURES_H

#include <stddef.h>

#include "feature_parts.h"

/* clang-format off */
enum {
    ZCR1, ZCR2, ZCR2S, MCR1, MCR1S, MCR2,
    SSC1, SSC1S, SSC2, SSC2S, SSC3, SSC3S, SSC4, SSC5, SSC5S,
    WFL1, WFL1S, WFL2S, MAV1, MAV1S, MAV2, MAV2S, WAM1, WAM2, VAR, VARS,
    FEATURE_COUNT
};
/* clang-format on */

#define FEATURE_BIT(name) (1UL << (name))
#define USES(name)        (((FEATURES_USED) & FEATURE_BIT(name)) != 0)

#define SHORT_DELAY 8
#define LONG_DELAY  64

/* Bytes, then half-words, then words: each stays within the reach of a Thumb load's offset. */
typedef struct {
    bool zcr1_above, zcr2_above, mcr1_above, mcr2_above;
    bool ssc1_rising, ssc2_rising, ssc3_rising, ssc4_rising, ssc5_rising;
    uint16_t value[FEATURE_COUNT];
    int32_t smoothed_1, smoothed_2, smoothed_3, smoothed_5, smoothed_7, smoothed_8; /* by bits of leak */
    uint32_t ssc3_against, ssc4_along, ssc5_against, ssc5_along;
    int32_t previous;
    uint32_t tick;
    uint16_t mav2_levels[SHORT_DELAY], mav2s_levels[SHORT_DELAY];
    int16_t history[USES(WAM2) ? LONG_DELAY : SHORT_DELAY];
} features_t;

#define HISTORY(f, delay) ((f)->history[((f)->tick - (delay)) % (sizeof(f)->history / sizeof(int16_t))])

FEATURE_PART void update(features_t *f, int name, int32_t input, int bits, int32_t lower, int32_t upper) {
    if (USES(name)) {
        accumulate(&f->value[name], input, bits, lower, upper);
    }
}

FEATURE_PART void zero_crossing_rates(features_t *f, int32_t x) {
    if (USES(ZCR1)) {
        update(f, ZCR1, crossing(&f->zcr1_above, x, 0), 8, NO_LIMIT, NO_LIMIT);
    }
    if (USES(ZCR2) || USES(ZCR2S)) {
        int32_t event = crossing(&f->zcr2_above, x, 242);
        update(f, ZCR2, event, 8, NO_LIMIT, NO_LIMIT);
        update(f, ZCR2S, event, 8, NO_LIMIT, 1000);
    }
}

FEATURE_PART void mean_crossing_rates(features_t *f, int32_t x) {
    if (USES(MCR1) || USES(MCR1S)) {
        smooth(&f->smoothed_3, x, 3);
        int32_t event = crossing(&f->mcr1_above, 6 * HISTORY(f, SHORT_DELAY) - f->smoothed_3, 1044);
        update(f, MCR1, event, 8, NO_LIMIT, NO_LIMIT);
        update(f, MCR1S, event, 8, 2000, 3600);
    }
    if (USES(MCR2)) {
        smooth(&f->smoothed_5, x, 5);
        int32_t event = crossing(&f->mcr2_above, HISTORY(f, SHORT_DELAY) - (f->smoothed_5 >> 5), 0);
        update(f, MCR2, event, 7, NO_LIMIT, NO_LIMIT);
    }
}

FEATURE_PART void slope_sign_changes(features_t *f, int32_t x) {
    if (USES(SSC1) || USES(SSC1S)) {
        int32_t slope = smooth(&f->smoothed_7, x, 7);
        int32_t event = slope_change(&f->ssc1_rising, NULL, NULL, slope, NO_LIMIT, NO_LIMIT);
        update(f, SSC1, event, 8, NO_LIMIT, NO_LIMIT);
        update(f, SSC1S, event, 8, 2000, 5000);
    } else if (USES(WAM2)) {
        smooth(&f->smoothed_7, x, 7);
    }
    if (USES(SSC2) || USES(SSC2S)) {
        int32_t slope = smooth(&f->smoothed_1, x, 1);
        int32_t event = slope_change(&f->ssc2_rising, NULL, NULL, slope, NO_LIMIT, NO_LIMIT);
        update(f, SSC2, event, 8, NO_LIMIT, NO_LIMIT);
        update(f, SSC2S, event, 8, NO_LIMIT, 14000);
    }
    if (USES(SSC3) || USES(SSC3S) || USES(SSC4)) {
        int32_t slope = smooth(&f->smoothed_8, x, 8);
        if (USES(SSC3) || USES(SSC3S)) {
            int32_t event = slope_change(&f->ssc3_rising, &f->ssc3_against, NULL, slope, 5, NO_LIMIT);
            update(f, SSC3, event, 8, NO_LIMIT, NO_LIMIT);
            update(f, SSC3S, event, 8, 900, 2000);
        }
        if (USES(SSC4)) {
            int32_t event = slope_change(&f->ssc4_rising, NULL, &f->ssc4_along, slope, NO_LIMIT, 1);
            update(f, SSC4, event, 8, NO_LIMIT, NO_LIMIT);
        }
    }
    if (USES(SSC5) || USES(SSC5S)) {
        int32_t slope = smooth(&f->smoothed_2, x, 2);
        int32_t event = slope_change(&f->ssc5_rising, &f->ssc5_against, &f->ssc5_along, slope, 3, 200);
        update(f, SSC5, event, 8, NO_LIMIT, NO_LIMIT);
        update(f, SSC5S, event, 8, 1500, 3000);
    }
}

FEATURE_PART void waveform_lengths(features_t *f, int32_t x) {
    if (USES(WFL1) || USES(WFL1S) || USES(WFL2S)) {
        int32_t step = magnitude(x - f->previous);
        f->previous = x;
        update(f, WFL1, step >> 7, 8, NO_LIMIT, UINT16_MAX);
        update(f, WFL1S, step >> 7, 8, NO_LIMIT, 1300);
        update(f, WFL2S, step >> 6, 7, NO_LIMIT, 1894);
    }
}

/* The first stage of equation 12: how far a fast mean of the size has moved in 8 samples. */
FEATURE_PART int32_t level_change(uint16_t *levels, uint32_t tick, int32_t size, int32_t upper) {
    uint16_t level = levels[(tick - 1) % SHORT_DELAY];
    accumulate(&level, size >> 4, 4, NO_LIMIT, upper);
    int32_t change = level - levels[tick % SHORT_DELAY];
    levels[tick % SHORT_DELAY] = level;
    return magnitude(change);
}

/* As printed, MAV and VAR saturate on any Q15 signal; hence the shifts of their inputs. */
FEATURE_PART void amplitudes(features_t *f, int32_t x) {
    int32_t size = magnitude(x);
    update(f, MAV1, size >> 7, 8, NO_LIMIT, NO_LIMIT);
    update(f, MAV1S, size >> 7, 8, NO_LIMIT, 600);
    if (USES(MAV2)) {
        update(f, MAV2, level_change(f->mav2_levels, f->tick, size, NO_LIMIT), 8, NO_LIMIT, UINT16_MAX);
    }
    if (USES(MAV2S)) {
        update(f, MAV2S, level_change(f->mav2s_levels, f->tick, size, 4000), 8, NO_LIMIT, 6000);
    }
    update(f, WAM1, size > 44 ? EVENT_WEIGHT : 0, 7, NO_LIMIT, NO_LIMIT);
    if (USES(WAM2)) {
        int32_t distance = magnitude(16 * HISTORY(f, LONG_DELAY) - f->smoothed_7);
        update(f, WAM2, distance > 3636 ? 10 : 0, 8, NO_LIMIT, NO_LIMIT);
    }
    update(f, VAR, (x * x) >> 17, 8, NO_LIMIT, UINT16_MAX);
    update(f, VARS, (x * x) >> 17, 8, NO_LIMIT, 4000);
}

/* `x` must fit 16 bits. */
FEATURE_PART void features_update(features_t *f, int32_t x) {
    zero_crossing_rates(f, x);
    mean_crossing_rates(f, x);
    slope_sign_changes(f, x);
    waveform_lengths(f, x);
    amplitudes(f, x);
    bool looks_back = USES(MCR1) || USES(MCR1S) || USES(MCR2) || USES(WAM2);
    if (looks_back) {
        HISTORY(f, 0) = (int16_t)x;
    }
    if (looks_back || USES(MAV2) || USES(MAV2S)) {
        f->tick++;
    }
}

#endif
