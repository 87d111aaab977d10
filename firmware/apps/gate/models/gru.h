/* A GRU with no reset gate behind a layer of rectifiers, in Q12. Its work on one frame is shared among the
 * steps of the next. The generated classifier.c defines its sizes and its tables. */
#ifndef GRU_H
#define GRU_H

#include <stdbool.h>

#include "bank.h"
#include "gru_layer.h"
#include "network.h"

#define GRU_ONE           4096
#define GRU_LARGEST_FRONT (8 * GRU_ONE - 1)
#define GRU_LEAST_UPDATE  (GRU_ONE / 64)
#define GRU_FRONT_STEPS   (GRU_FRONT / GRU_ROWS)
#define GRU_UNIT_STEPS    (GRU_HIDDEN / 2)

_Static_assert(GRU_FRONT_STEPS + GRU_UNIT_STEPS + 2 < STEPS_PER_DECISION, "The GRU does not fit in a frame");

void features_step(int32_t x);
void model_prepare(uint32_t step);
int32_t model_score(void);

static struct {
    uint32_t levels_total, front_total, hidden_total;
    int32_t output;
    bool is_contraction;
    int32_t levels[2 * BANK_LEVELS];       /* the latest frame's, then the one's before */
    int32_t layer[GRU_FRONT + GRU_HIDDEN]; /* what the units weigh */
    int32_t next[GRU_HIDDEN];
} gru;

static inline int32_t within(int32_t value, int32_t least, int32_t most) {
    return value < least ? least : value > most ? most : value;
}

static inline void front_step(uint32_t group) {
    int32_t *values = &gru.layer[GRU_ROWS * group];
    weigh_rows(values, &front_rows[GRU_ROWS * group], front_weights[group], gru.levels, 2 * BANK_LEVELS,
               gru.levels_total);
    for (uint32_t row = 0; row < GRU_ROWS; row++) {
        values[row] = within(values[row], 0, GRU_LARGEST_FRONT);
        gru.front_total += (uint32_t)values[row];
    }
}

static inline void units_step(uint32_t pair) {
    int32_t values[GRU_ROWS];
    weigh_rows(values, &unit_rows[GRU_ROWS * pair], unit_weights[pair], gru.layer, GRU_FRONT + GRU_HIDDEN,
               gru.front_total + gru.hidden_total);
#pragma GCC unroll 2
    for (uint32_t unit = 0; unit < 2; unit++) {
        int32_t *state = &gru.next[2 * pair + unit];
        int32_t before = (int16_t)*state; /* so that a flipped bit cannot overflow, and fades */
        int32_t change = within(values[2 * unit], -GRU_ONE, GRU_ONE) - before;
        *state = before + ((within(values[2 * unit + 1], GRU_LEAST_UPDATE, GRU_ONE) * change) >> 12);
    }
}

static inline void output_step(void) {
    uint32_t total = 0;
#pragma GCC unroll 4
    for (uint32_t unit = 0; unit < GRU_HIDDEN; unit++) {
        total += (uint32_t)(gru.layer[GRU_FRONT + unit] = gru.next[unit]);
    }
    int32_t values[GRU_ROWS];
    weigh_rows(values, output_rows, output_weights[0], gru.next, GRU_HIDDEN, total);
    gru.output = values[0];
    gru.hidden_total = total;
}

__attribute__((noinline)) void features_step(int32_t x) {
    bank_update(x);
}

/* Steps count from 1. */
__attribute__((noinline)) void model_prepare(uint32_t step) {
    uint32_t slice = step - 1;
    if (slice < GRU_FRONT_STEPS) {
        front_step(slice);
    } else if (slice - GRU_FRONT_STEPS < GRU_UNIT_STEPS) {
        units_step(slice - GRU_FRONT_STEPS);
    } else if (slice == GRU_FRONT_STEPS + GRU_UNIT_STEPS) {
        output_step();
    } else if (step == STEPS_PER_DECISION - 1) {
        bank_mend();
    }
}

/* Above zero for a contraction. Finishes one decision, and takes the inputs of the next. */
__attribute__((noinline)) int32_t model_score(void) {
    uint32_t total = 0;
    for (uint32_t level = 0; level < BANK_LEVELS; level++) {
        total += (uint32_t)(gru.levels[BANK_LEVELS + level] = gru.levels[level]);
    }
    bank_take_levels(gru.levels);
    for (uint32_t level = 0; level < BANK_LEVELS; level++) {
        total += (uint32_t)gru.levels[level];
    }
    gru.levels_total = total;
    gru.front_total = 0;
    int32_t score = gru.output + (gru.is_contraction ? GRU_HYSTERESIS : -GRU_HYSTERESIS);
    gru.is_contraction = score > 0;
    return score;
}

#endif
