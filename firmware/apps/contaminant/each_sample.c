/* Every window is judged, while the next one fills. */
#include "cpu.h"
#include "schedule.h"

static vote_t finished;
static volatile bool is_fresh;

void schedule_sample(uint32_t result) {
    static vote_t open;
    static uint32_t voter;
    contaminant_t found = contaminant_step(result);
    if (found == CONTAMINANT_UNDECIDED) {
        return;
    }
    open.ballots[voter] = found;
    if (++voter == VOTERS) {
        finished = open;
        is_fresh = true;
        open.number++;
        voter = 0;
    }
}

bool schedule_poll(vote_t *vote) {
    if (!is_fresh) {
        return false;
    }
    cpu_disable_interrupts();
    *vote = finished;
    is_fresh = false;
    cpu_enable_interrupts();
    return true;
}
