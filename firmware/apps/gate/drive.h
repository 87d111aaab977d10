/* From raw decisions and the envelope to the code for the prosthesis drive. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define DRIVE_IDLE 113u

/* Takes a classifier_decision_t. The result changes on decision n_slope + 1 of an unbroken opposite run. */
uint32_t debounce_step(uint32_t raw_decision);

/* Delays the envelope, gates it, and returns the DAC code. While `blocked` that is DRIVE_IDLE under either
 * policy. */
uint32_t drive_step(int32_t envelope, uint32_t decision, bool blocked);
