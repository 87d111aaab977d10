#include "contaminant.h"

#include <stdlib.h>

#include "fixed.h"
#include "lstm.h"

#define PEAK_FLOOR      16
#define USUAL_PEAK_BITS 10
#define LOW_KNEE_BITS   7
#define SLOPE_KNEE_BITS 5
#define MEAN_KNEE_BITS  3

enum { SHAPE, LEVEL, LOW, SLOPE, SLOPE_PEAK, SLOPE_MEAN, BAND_PEAK, INPUTS };

volatile int16_t contaminant_filtered;
volatile uint8_t contaminant_window;
volatile int32_t contaminant_score;
volatile int16_t contaminant_peak;

static struct {
    int32_t inputs[INPUTS], gain;
    int16_t peak;
} judged;

/* Half of log2(value / 2^bits) in Q12, straight between powers of two. For values from 1 to 65535. */
static int32_t half_log2(uint32_t value, int32_t bits) {
    int32_t exponent = 15;
    for (int32_t step = 8; step; step >>= 1) {
        if (value >> (16 - step) == 0) {
            value <<= step;
            exponent -= step;
        }
    }
    return (exponent - bits - 1) * (LSTM_ONE / 2) + (int32_t)(value >> 4);
}

/* Straight near zero and logarithmic beyond the knee, so that 80 dB of levels fit one input. */
static int32_t compressed(int32_t value, int32_t knee_bits) {
    int32_t size = half_log2((uint32_t)(abs(value) + (1 << knee_bits)), knee_bits);
    return value < 0 ? -size : size;
}

static void open_window(const window_t *window) {
    uint32_t peak = (uint32_t)window->peak + PEAK_FLOOR;
    judged.peak = window->peak;
    judged.gain = (int32_t)((1u << 28) / peak);
    judged.inputs[LEVEL] = half_log2(peak, USUAL_PEAK_BITS);
    judged.inputs[SLOPE_PEAK] = compressed(window->history.slope_peak, SLOPE_KNEE_BITS) - LSTM_ONE;
    judged.inputs[SLOPE_MEAN] = compressed(window->history.slope_mean, MEAN_KNEE_BITS) - LSTM_ONE;
    judged.inputs[BAND_PEAK] = compressed(window->history.band_peak, LOW_KNEE_BITS) - 2 * LSTM_ONE;
    lstm_start();
}

static void feed_sample(const bands_t *sample) {
    judged.inputs[SHAPE] = sample->band * judged.gain >> 15;
    judged.inputs[LOW] = compressed(sample->low, LOW_KNEE_BITS);
    judged.inputs[SLOPE] = compressed(sample->slope, SLOPE_KNEE_BITS);
    lstm_step(judged.inputs);
}

static contaminant_t close_window(void) {
    int32_t score;
    contaminant_t found = (contaminant_t)lstm_class(&score);
    contaminant_score = score;
    contaminant_peak = judged.peak;
    contaminant_window = found;
    return found;
}

void window_record(window_t *window, uint32_t place, uint32_t result) {
    bands_t *sample = &window->samples[place];
    bands_step(result, sample);
    contaminant_filtered = sample->band;
    if (place == 0 || abs(sample->band) > window->peak) {
        window->peak = (int16_t)abs(sample->band);
    }
    if (place == WINDOW_LENGTH - 1) {
        window->history = bands_history();
    }
}

STAGE contaminant_t window_classify(const window_t *window) {
    open_window(window);
    for (uint32_t place = 0; place < WINDOW_LENGTH; place++) {
        feed_sample(&window->samples[place]);
    }
    return close_window();
}

/* One buffer serves both windows: each old sample is read just before the new one takes its place. */
STAGE contaminant_t contaminant_step(uint32_t result) {
    static window_t window;
    static uint32_t place;
    static bool has_window;
    /* Whatever damages `place`, it must not lead outside the buffer. */
    place = place < WINDOW_LENGTH ? place : 0;
    if (has_window) {
        if (place == 0) {
            open_window(&window);
        }
        feed_sample(&window.samples[place]);
    }
    window_record(&window, place, result);
    if (++place < WINDOW_LENGTH) {
        return CONTAMINANT_UNDECIDED;
    }
    contaminant_t found = has_window ? close_window() : CONTAMINANT_UNDECIDED;
    place = 0;
    has_window = true;
    return found;
}

contaminant_t contaminant_vote(const uint8_t ballots[VOTERS], uint32_t *count) {
    contaminant_t winner = CONTAMINANT_CLEAN;
    *count = 0;
    for (contaminant_t candidate = CONTAMINANT_CLEAN; candidate < CONTAMINANT_UNDECIDED; candidate++) {
        uint32_t votes = 0;
        for (uint32_t voter = 0; voter < VOTERS; voter++) {
            votes += ballots[voter] == candidate;
        }
        if (votes > *count) {
            winner = candidate;
            *count = votes;
        }
    }
    return winner;
}
