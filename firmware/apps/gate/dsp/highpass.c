/* The high-pass against movement artifacts. */
#include "config.h"
#include "filters.h"
#include "section.h"

static int32_t highpass_state[2];

STAGE int32_t highpass_step(int32_t sample) {
#ifdef HIGHPASS_DIRECT
    static const direct_section_t section = HIGHPASS_DIRECT;
    return direct_step(&section, highpass_state, sample);
#else
    return saturate_q15(delta_step((delta_section_t){HIGHPASS_DELTA}, highpass_state, sample));
#endif
}

bool highpass_is_sound(void) {
    return is_within(highpass_state[0], HIGHPASS_FIRST_BOUND) &&
           is_within(highpass_state[1], HIGHPASS_SECOND_BOUND);
}
