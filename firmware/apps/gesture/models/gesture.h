/* Movements from one channel of EMG (Cardenas-Bolano et al. 2023), in integers, for C99 or C++ with any int.
 *
 *     static gesture_t gesture;
 *     2000 times a second, as in an interrupt:
 *         gesture_add_sample(&gesture, result);
 *     in the main loop:
 *         const int16_t *window = gesture_take_window(&gesture);
 *         if (window) puts(gesture_names[gesture_classify(&gesture, window)]);
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "gesture_features.h"
#include "gesture_front_end.h"
#include "gesture_model.h"
#include "gesture_network.h"

/* All zeros is the state to start from. */
typedef struct {
    volatile uint8_t filled; /* one byte, so that an 8-bit core reads it whole */
    uint8_t taken;
    uint8_t movement;        /* after the vote */
    uint8_t window_movement; /* of the latest window alone */
    uint8_t ballot_count;
    int16_t sample;
    uint16_t place;
    uint32_t window_count; /* includes any that the main loop came too late for */
    gesture_front_end_t front_end;
    int32_t features[GESTURE_FEATURES];
    int16_t outputs[GESTURE_MOVEMENTS];
    uint8_t ballots[GESTURE_VOTES]; /* the latest first */
    int16_t windows[2 * GESTURE_WINDOW];
} gesture_t;

/* `result` has 16 bits, with mid-supply at 32768: shift a 10-bit reading left by 6. */
static inline void gesture_add_sample(gesture_t *gesture, uint16_t result) {
    unsigned place = gesture->place;
    gesture->windows[place++] = gesture->sample = gesture_front_end(&gesture->front_end, result);
    gesture->place = (uint16_t)(place % (2 * GESTURE_WINDOW));
    if (place % GESTURE_WINDOW == 0) {
        gesture->filled = (uint8_t)(gesture->filled + 1);
    }
}

/* The latest full window, once; otherwise NULL. It stays as it is while the next one fills. */
static inline const int16_t *gesture_take_window(gesture_t *gesture) {
    uint8_t filled = gesture->filled;
    if (filled == gesture->taken) {
        return NULL;
    }
#ifdef __GNUC__
    __asm__ volatile("" ::: "memory"); /* an interrupt has written the samples */
#endif
    gesture->window_count += (uint8_t)(filled - gesture->taken);
    gesture->taken = filled;
    return gesture->windows + (filled & 1 ? 0 : GESTURE_WINDOW);
}

/* The most frequent of the latest GESTURE_VOTES movements. Of equals, the one seen last wins. */
GESTURE_STAGE uint8_t gesture_vote(gesture_t *gesture, uint8_t movement) {
    if (gesture->ballot_count < GESTURE_VOTES) {
        gesture->ballot_count++;
    }
    uint8_t tally[GESTURE_MOVEMENTS] = {0}, ballot = movement;
    for (int age = 0; age < GESTURE_VOTES && age < gesture->ballot_count; age++) {
        uint8_t older = gesture->ballots[age];
        gesture->ballots[age] = ballot;
        tally[ballot]++;
        ballot = older;
    }
    for (int age = 1; age < GESTURE_VOTES && age < gesture->ballot_count; age++) {
        if (tally[gesture->ballots[age]] > tally[movement]) {
            movement = gesture->ballots[age];
        }
    }
    return movement;
}

/* The movement, as an index into gesture_names. */
GESTURE_STAGE uint8_t gesture_classify(gesture_t *gesture, const int16_t *window) {
    gesture_features(window, gesture->features);
    gesture->window_movement = gesture_network(gesture->features, gesture->outputs);
    gesture->movement = gesture_vote(gesture, gesture->window_movement);
    return gesture->movement;
}
