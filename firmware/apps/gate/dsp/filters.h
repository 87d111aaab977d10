/* The four filters of Roland et al. 2019. Their coefficients come from the generated config.h.
 * The first three have unity pass-band gain. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Takes a 16-bit ADC result less any one fixed result. */
int32_t comb_step(int32_t sample);

/* Both return Q15. */
int32_t highpass_step(int32_t sample);
int32_t lowpass_step(int32_t sample_q15);

/* Rectifies, limits and smooths. */
int32_t envelope_step(int32_t sample_q15);

/* False if the state is one that no input can lead to. Such a state could overflow, and ring for ever. */
bool comb_is_sound(void);
bool highpass_is_sound(void);
bool lowpass_is_sound(void);
bool envelope_is_sound(void);
