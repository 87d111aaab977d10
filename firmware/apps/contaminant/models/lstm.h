/* One LSTM layer and a dense one. Weights are Q11; inputs, states and activations are Q12. */
#pragma once

#include <stdint.h>

#include "config.h"

#define LSTM_ONE     4096
#define LSTM_CLASSES 5
#define LSTM_COLUMNS (LSTM_INPUTS + LSTM_UNITS + 1)

/* The weights of four rows for one operand. Each is stored plus LSTM_WEIGHT_OFFSET, because this core loads
 * unsigned half-words with fewer instructions. */
typedef uint16_t lstm_column_t[4];

/* Generated. A unit's rows are its input, forget and output gates and its candidate. */
extern LSTM_STORAGE lstm_column_t lstm_gates[LSTM_UNITS][LSTM_COLUMNS];
extern const lstm_column_t lstm_output[2][LSTM_UNITS + 1];
extern const int16_t lstm_tanh[1024];

/* Forgets the sequence so far. */
void lstm_start(void);

void lstm_step(const int32_t inputs[LSTM_INPUTS]);

/* The first class with the highest score, and that score in Q23. */
uint32_t lstm_class(int32_t *score);
