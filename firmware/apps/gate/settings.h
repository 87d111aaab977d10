/* The settings that can change while the firmware runs. They are kept in flash. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { POLICY_OFF, POLICY_HOLD };
enum { SLOT_SETTINGS, SLOT_SPECTRUM };

typedef union {
    struct {
        uint16_t n_slope;
        uint8_t policy, gain;
    };
    uint32_t word;
} settings_t;

/* As a whole or in a field: whatever the firmware was built with. */
#define SETTINGS_AS_BUILT ((settings_t){.word = UINT32_MAX})

extern volatile settings_t settings;

/* What the user has chosen; the other fields are all ones. */
settings_t settings_chosen(void);

bool settings_are_valid(settings_t chosen);

/* Puts the choice in flash into effect. Call it after adc_start(). */
void settings_load(void);

/* Saves, then loads. False if the flash did not take it. */
bool settings_choose(settings_t chosen);

/* False if the copy in RAM is damaged. */
bool settings_are_sound(void);
