/* The STFT gate's reference spectrum. With another model there is none, and these do nothing. */
#pragma once

#include <stdbool.h>

#include "config.h"

typedef enum { STFT_ABSENT, STFT_GENERIC, STFT_CALIBRATED, STFT_CALIBRATING } stft_state_t;

#ifdef STFT_THRESHOLD

void stft_load(void);

/* Starts to average the spectra of the next 2 s in which the muscle is active, or gives that up. */
void stft_calibrate(bool start);

/* From the main loop: saves a finished calibration. */
void stft_poll(void);

/* Back to the generic spectrum. False if the flash did not take it. */
bool stft_forget(void);

stft_state_t stft_state(void);
bool stft_is_sound(void);

#else

static inline void stft_load(void) {}

static inline void stft_calibrate(bool start) {
    (void)start;
}

static inline void stft_poll(void) {}

static inline bool stft_forget(void) {
    return true;
}

static inline stft_state_t stft_state(void) {
    return STFT_ABSENT;
}

static inline bool stft_is_sound(void) {
    return true;
}

#endif
