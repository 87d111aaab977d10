/* When the LSTM runs: a step with each sample (each_sample.c), or in the time left over (background.c). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "contaminant.h"

/* The classes of five windows in a row. `number` counts such fives from the first sample, judged or not. */
typedef struct {
    uint32_t number;
    uint8_t ballots[VOTERS];
} vote_t;

/* From the sample handler. */
void schedule_sample(uint32_t result);

/* From the main loop. False if there is no new vote. */
bool schedule_poll(vote_t *vote);
