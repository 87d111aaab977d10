/* A bank of band-passes and a few measures of shape, summed over a frame: the inputs of a GRU.
 * The generated classifier.c defines BANK_BANDS and BANK_RESONATORS. */
#ifndef BANK_H
#define BANK_H

#include <stdint.h>

#define BANK_LEVELS      (BANK_BANDS + 6)
#define BANK_STATE_SCALE 8
#define BANK_STATE_BOUND (1 << 21) /* no input leads beyond it */
#define BANK_FLOOR       1024

typedef struct {
    int32_t turn_q8, damping_q8;
} resonance_t;

typedef struct {
    int32_t band, lagging;
} resonator_t;

static struct {
    struct {
        int32_t x, slope;
        uint32_t slopes, steepest, bends, sharpest, peak, turns;
    } shape;
    struct {
        resonator_t first, second;
        uint32_t sum;
    } bands[BANK_BANDS];
} bank;

static inline uint32_t size_of(int32_t value) {
    return value < 0 ? -(uint32_t)value : (uint32_t)value;
}

static inline void keep_largest(uint32_t *largest, uint32_t value) {
    if (value > *largest) {
        *largest = value;
    }
}

/* Hides a coefficient from GCC, which would make slow shifts and adds of its one-cycle products. */
static inline int32_t as_factor(int32_t coefficient) {
#if defined(__GNUC__) && defined(__ARM_ARCH_6M__)
    __asm__ volatile("" : "+l"(coefficient));
#endif
    return coefficient;
}

/* Two integrators in a loop, with a gain of one at the centre. */
static inline int32_t resonate(resonator_t *state, int32_t x, int32_t turn_q8, int32_t damping_q8) {
    int32_t band = state->band + ((damping_q8 * (x - state->band) - turn_q8 * state->lagging) >> 8);
    state->band = band;
    state->lagging += (turn_q8 * band) >> 8;
    return band;
}

static inline void bank_update(int32_t x) {
    int32_t slope = x - bank.shape.x;
    uint32_t steepness = size_of(slope), bend = size_of(slope - bank.shape.slope);
    bank.shape.turns += (uint32_t)(slope ^ bank.shape.slope) >> 31;
    bank.shape.x = x;
    bank.shape.slope = slope;
    bank.shape.slopes += steepness;
    bank.shape.bends += bend;
    keep_largest(&bank.shape.steepest, steepness);
    keep_largest(&bank.shape.sharpest, bend);
    keep_largest(&bank.shape.peak, size_of(x));

    static const resonance_t resonances[BANK_BANDS] = {BANK_RESONATORS};
#pragma GCC unroll 16
    for (uint32_t band = 0; band < BANK_BANDS; band++) {
        int32_t turn = as_factor(resonances[band].turn_q8), damping = as_factor(resonances[band].damping_q8);
        int32_t once = resonate(&bank.bands[band].first, x * BANK_STATE_SCALE, turn, damping);
        bank.bands[band].sum += size_of(resonate(&bank.bands[band].second, once, turn, damping));
    }
}

/* Empties a sum, and returns its logarithm to base 2: exact at powers of two, and straight between them.
 * It has eight bits after the point, in Q12. */
static int32_t take_level(uint32_t *sum, uint32_t scale) {
    uint32_t value = *sum * scale + BANK_FLOOR, exponent = 31;
    *sum = 0;
#pragma GCC unroll 5
    for (uint32_t bits = 16; bits != 0; bits /= 2) {
        if (value >> (32 - bits) == 0) {
            value <<= bits;
            exponent -= bits;
        }
    }
    return (int32_t)((exponent << 8 | (value << 1) >> 24) << 4);
}

/* Ends a frame. */
static inline void bank_take_levels(int32_t levels_q12[BANK_LEVELS]) {
    for (uint32_t band = 0; band < BANK_BANDS; band++) {
        *levels_q12++ = take_level(&bank.bands[band].sum, 1);
    }
    *levels_q12++ = take_level(&bank.shape.slopes, 8);
    *levels_q12++ = take_level(&bank.shape.steepest, 128);
    *levels_q12++ = take_level(&bank.shape.bends, 8);
    *levels_q12++ = take_level(&bank.shape.sharpest, 128);
    *levels_q12++ = take_level(&bank.shape.peak, 128);
    *levels_q12 = (int32_t)(bank.shape.turns << 10);
    bank.shape.turns = 0;
}

/* A state that a flipped bit has put out of bounds could overflow, and ring for ever. */
static inline void clear_if_damaged(resonator_t *state) {
    if ((size_of(state->band) | size_of(state->lagging)) >= BANK_STATE_BOUND) {
        state->band = state->lagging = 0;
    }
}

static inline void bank_mend(void) {
    for (uint32_t band = 0; band < BANK_BANDS; band++) {
        clear_if_damaged(&bank.bands[band].first);
        clear_if_damaged(&bank.bands[band].second);
    }
}

#endif
