/* When the features and the model run. The generated classifier.c includes this last, having defined
 * features_step(), model_score(), SAMPLE_HZ, FEATURE_HZ, STEPS_PER_DECISION and MODEL_IS_SPREAD,
 * and if that is set, model_prepare(). */
#ifndef SCHEDULE_H
#define SCHEDULE_H

#include <stdbool.h>

#include "classifier.h"

static inline int32_t saturate_q15(int32_t x) {
    return x == (int16_t)x ? x : INT16_MAX ^ (x >> 31);
}

/* Feeds the features one value, and decides if it is time to. */
static inline classifier_decision_t take(int32_t x, MAYBE_UNUSED bool ends_sample) {
    features_step(x);
#if STEPS_PER_DECISION > 1
    static uint32_t steps;
    if (++steps < STEPS_PER_DECISION) {
#if MODEL_IS_SPREAD
        model_prepare(steps);
#endif
        return CLASSIFIER_UNDECIDED;
    }
    steps = 0;
#else
    if (!ends_sample) {
        return CLASSIFIER_UNDECIDED;
    }
#endif
    return model_score() > 0 ? CLASSIFIER_CONTRACTION : CLASSIFIER_ARTIFACT;
}

#if SAMPLE_HZ > FEATURE_HZ

/* Averages down. A sample that straddles two steps is shared between them: whole samples would jitter,
 * which makes a smooth artifact look as rough as a contraction. */
static inline classifier_decision_t resample(int32_t x) {
    enum { RATE_BITS = 31 - __builtin_clz(SAMPLE_HZ), RECIPROCAL = (1 << (RATE_BITS + 15)) / SAMPLE_HZ };
    static int32_t phase, area;
    phase += FEATURE_HZ;
    if (phase < SAMPLE_HZ) {
        area += x * FEATURE_HZ;
        return CLASSIFIER_UNDECIDED;
    }
    phase -= SAMPLE_HZ;
    int32_t mean = (((area + x * (FEATURE_HZ - phase)) >> RATE_BITS) * RECIPROCAL) >> 15;
    area = x * phase;
    return take(saturate_q15(mean), true);
}

#elif SAMPLE_HZ < FEATURE_HZ

/* Interpolates along the line from the previous sample. */
static inline classifier_decision_t resample(int32_t x) {
    static int32_t phase, previous;
    classifier_decision_t latest = CLASSIFIER_UNDECIDED;
    for (phase += FEATURE_HZ; phase >= SAMPLE_HZ;) {
        phase -= SAMPLE_HZ;
        int32_t back_q14 = (phase * ((1 << 28) / FEATURE_HZ)) >> 14;
        classifier_decision_t decision = take(x - (((x - previous) * back_q14) >> 14), phase < SAMPLE_HZ);
        latest = decision == CLASSIFIER_UNDECIDED ? latest : decision;
    }
    previous = x;
    return latest;
}

#else
#define resample(x) take(x, true)
#endif

classifier_decision_t classifier_step(int32_t filtered_q15) {
    return resample(saturate_q15(filtered_q15));
}

#endif
