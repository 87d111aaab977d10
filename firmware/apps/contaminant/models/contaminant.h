/* Names the contaminant in a window of EMG (Machado, Machado and Balbinot 2021). */
#pragma once

#include <stdint.h>

#include "bands.h"
#include "config.h"

#define VOTERS 5

typedef enum {
    CONTAMINANT_CLEAN,
    CONTAMINANT_WHITE,
    CONTAMINANT_MAINS,
    CONTAMINANT_MOTION,
    CONTAMINANT_ECG,
    CONTAMINANT_UNDECIDED,
} contaminant_t;

typedef struct {
    bands_t samples[WINDOW_LENGTH];
    bands_history_t history;
    int16_t peak;
} window_t;

/* The latest band-passed sample; the class of the latest window judged, its score, and its peak. */
extern volatile int16_t contaminant_filtered;
extern volatile uint8_t contaminant_window;
extern volatile int32_t contaminant_score;
extern volatile int16_t contaminant_peak;

/* Filters an ADC result into its place. The window is ready once its last place is filled. */
void window_record(window_t *window, uint32_t place, uint32_t result);

/* A whole window at once. */
contaminant_t window_classify(const window_t *window);

/* In place of those two: records a sample, and takes the window before one step further.
 * Gives that window's class when the new one is full, and else CONTAMINANT_UNDECIDED. */
contaminant_t contaminant_step(uint32_t result);

/* The commonest class, or of several the first, and how many voted for it. */
contaminant_t contaminant_vote(const uint8_t ballots[VOTERS], uint32_t *count);
