/* The latest sample at each stage of the chain. */
#pragma once

#include <stdint.h>

extern volatile uint16_t gate_sample;
extern volatile int16_t gate_filtered;
extern volatile uint16_t gate_envelope;

/* The model's latest decision, and the debounced one that gates the drive: 1 for a contraction. */
extern volatile uint8_t gate_raw_decision;
extern volatile uint8_t gate_decision;

extern volatile uint16_t gate_code;
