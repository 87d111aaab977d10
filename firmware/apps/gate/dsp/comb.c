/* A high-pass whose delay is one mains period, which puts a notch on every harmonic. */
#include "config.h"
#include "filters.h"
#include "section.h"

#ifdef COMB_FIR_GAIN
#define WORDS 3
#else
#define WORDS 2
#endif

static struct {
    uint32_t position;
#ifdef COMB_ALLPASS
    int32_t allpass_in[WORDS], allpass_out[WORDS];
#endif
    int32_t ring[COMB_SAMPLES][WORDS];
} comb;

/* The state of one mains period ago, in the place where the new one belongs. */
static inline int32_t *period_ago(void) {
    uint32_t position = comb.position < COMB_SAMPLES ? comb.position : 0;
    comb.position = position + 1;
    int32_t *state = comb.ring[position];
#ifdef COMB_ALLPASS
    /* The period is no whole number of samples: an all-pass adds the fraction. */
#pragma GCC unroll 3
    for (uint32_t word = 0; word < WORDS; word++) {
        int32_t in = state[word];
        uint32_t change = product(COMB_ALLPASS, in) - product(COMB_ALLPASS, comb.allpass_out[word]);
        state[word] = comb.allpass_out[word] = wrapping_add(comb.allpass_in[word], round_shift(change, 8));
        comb.allpass_in[word] = in;
    }
#endif
    return state;
}

STAGE int32_t comb_step(int32_t sample) {
    int32_t *state = period_ago();
#if defined COMB_FIR_GAIN
    uint32_t taps = product(4, sample) - product(2, state[0]) - (uint32_t)state[1] - (uint32_t)state[2];
    state[2] = state[1];
    state[1] = state[0];
    state[0] = sample;
    return round_shift(COMB_FIR_GAIN * taps, SECTION_BITS);
#elif defined COMB_DIRECT
    static const direct_section_t section = COMB_DIRECT;
    return direct_step(&section, state, sample);
#elif defined COMB_ALLPASS
    /* The all-pass spreads an impulse out, so the worst input comes out larger than the high-pass could take.
     */
    return saturate_q15(delta_step((delta_section_t){COMB_DELTA}, state, sample));
#else
    return delta_step((delta_section_t){COMB_DELTA}, state, sample);
#endif
}

bool comb_is_sound(void) {
    for (uint32_t position = 0; position < COMB_SAMPLES; position++) {
        if (!is_within(comb.ring[position][0], COMB_FIRST_BOUND) ||
            !is_within(comb.ring[position][1], COMB_SECOND_BOUND)) {
            return false;
        }
    }
    return true;
}
