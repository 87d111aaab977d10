/* Every sample is recorded. Whenever the main loop is free it judges the newest five windows. */
#include "cpu.h"
#include "schedule.h"

typedef struct {
    uint32_t number;
    window_t windows[VOTERS];
} stretch_t;

static stretch_t stretches[3];
static stretch_t *filling = &stretches[0], *newest = &stretches[1], *judged = &stretches[2];
static volatile bool is_fresh;

static void swap(stretch_t **first, stretch_t **second) {
    stretch_t *held = *first;
    *first = *second;
    *second = held;
}

void schedule_sample(uint32_t result) {
    static uint32_t place, voter, number;
    window_record(&filling->windows[voter], place, result);
    if (++place < WINDOW_LENGTH) {
        return;
    }
    place = 0;
    if (++voter == VOTERS) {
        voter = 0;
        filling->number = number++;
        swap(&filling, &newest);
        is_fresh = true;
    }
}

bool schedule_poll(vote_t *vote) {
    if (!is_fresh) {
        return false;
    }
    cpu_disable_interrupts();
    swap(&newest, &judged);
    is_fresh = false;
    cpu_enable_interrupts();
    vote->number = judged->number;
    for (uint32_t voter = 0; voter < VOTERS; voter++) {
        vote->ballots[voter] = window_classify(&judged->windows[voter]);
    }
    return true;
}
