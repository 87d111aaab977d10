#include "guard.h"

#include "adc.h"
#include "config.h"
#include "fixed.h"

/* The front end is AC-coupled: it can rest at mid-supply, but not this far from it. */
#define OFF_CENTRE 4096

static struct {
    uint16_t previous, repeats, blocked_samples;
} guard = {ADC_MID_SUPPLY, 0, SETTLE_SAMPLES};

STAGE bool guard_step(uint32_t result) {
    if (result != guard.previous || is_within((int32_t)result - ADC_MID_SUPPLY, OFF_CENTRE)) {
        guard.previous = (uint16_t)result;
        guard.repeats = 0;
    } else if (guard.repeats + 1 < STUCK_SAMPLES) {
        guard.repeats++;
    } else if (guard.blocked_samples < RECOVERY_SAMPLES) {
        guard.blocked_samples = RECOVERY_SAMPLES;
    }
    if (guard.blocked_samples == 0) {
        return false;
    }
    guard.blocked_samples--;
    return true;
}

void guard_settle(void) {
    guard.blocked_samples = SETTLE_SAMPLES;
}
