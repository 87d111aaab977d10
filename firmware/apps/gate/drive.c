#include "drive.h"

#include "classifier.h"
#include "config.h"
#include "dac.h"
#include "fixed.h"
#include "settings.h"
#include "signals.h"

volatile uint8_t gate_decision;

static uint32_t opposite_run;
static struct {
    uint32_t level, samples;
} held;

__attribute__((noipa)) uint32_t debounce_step(uint32_t raw_decision) {
    if (raw_decision == CLASSIFIER_UNDECIDED) {
        return gate_decision;
    }
    if (raw_decision == gate_decision) {
        opposite_run = 0;
    } else if (++opposite_run > settings.n_slope) {
        gate_decision = (uint8_t)raw_decision;
        opposite_run = 0;
    }
    return gate_decision;
}

static inline int32_t delayed(int32_t envelope) {
#if DELAY_SAMPLES
    static uint16_t delay_line[DELAY_SAMPLES];
    static uint32_t delay_position;
    uint32_t position = delay_position < DELAY_SAMPLES ? delay_position : 0;
    delay_position = position + 1;
    int32_t oldest = delay_line[position];
    delay_line[position] = (uint16_t)envelope;
    return oldest;
#else
    return envelope;
#endif
}

STAGE uint32_t drive_step(int32_t envelope, uint32_t decision, bool blocked) {
    int32_t level = delayed(envelope) - REST_THRESHOLD;
    if (level <= 0 || blocked) {
        held.level = 0;
    } else if (decision != CLASSIFIER_CONTRACTION) {
        /* Interference that never ends must not hold the drive for ever. */
        if (settings.policy != POLICY_HOLD || ++held.samples > HOLD_SAMPLES) {
            held.level = 0;
        }
    } else {
        held.level = (uint32_t)level;
        held.samples = 0;
    }
    return held.level < DAC_MAX_CODE - DRIVE_IDLE ? DRIVE_IDLE + held.level : DAC_MAX_CODE;
}
