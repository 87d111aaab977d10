#include "settings.h"

#include "config.h"
#include "guard.h"
#include "opamp.h"
#include "store.h"

static const record_t record = {SLOT_SETTINGS, .format = 1, .size = sizeof(settings_t)};

/* The gain is 1 out of reset. */
volatile settings_t settings = {.gain = 1};
static uint32_t settings_inverted;

static settings_t in_effect(settings_t chosen) {
    return (settings_t){
        .n_slope = chosen.n_slope == UINT16_MAX ? DEFAULT_N_SLOPE : chosen.n_slope,
        .policy = chosen.policy == UINT8_MAX ? DEFAULT_POLICY : chosen.policy,
        .gain = chosen.gain == UINT8_MAX ? DEFAULT_GAIN : chosen.gain,
    };
}

bool settings_are_valid(settings_t chosen) {
    settings_t values = in_effect(chosen);
    return values.n_slope <= MAX_N_SLOPE && values.policy <= POLICY_HOLD && opamp_has_gain(values.gain);
}

settings_t settings_chosen(void) {
    settings_t chosen;
    return store_read(record, &chosen) && settings_are_valid(chosen) ? chosen : SETTINGS_AS_BUILT;
}

void settings_load(void) {
    settings_t values = in_effect(settings_chosen());
    if (values.gain != settings.gain) {
        guard_settle();
        opamp_set_gain(values.gain);
    }
    settings.word = values.word;
    settings_inverted = ~values.word;
}

bool settings_choose(settings_t chosen) {
    bool is_saved = store_write(record, &chosen);
    settings_load();
    return is_saved;
}

bool settings_are_sound(void) {
    return settings.word == ~settings_inverted;
}
