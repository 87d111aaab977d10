#include "lstm.h"

#include "fixed.h"

#define STATE_BITS 12
#define SUM_BITS   23

/* Inputs, hidden states, and a one for the bias. */
static int32_t operands[LSTM_COLUMNS];
static int32_t *const hidden = operands + LSTM_INPUTS;
static int32_t cells[LSTM_UNITS];

/* The table has 128 steps to the unit. */
static inline int32_t tanh_of(int32_t value, uint32_t fraction_bits) {
    uint32_t index = (uint32_t)(value >> (fraction_bits - 7)) + 512;
    return lstm_tanh[index >> 10 ? (value < 0 ? 0 : 1023) : index];
}

static inline int32_t sigmoid_of(uint32_t sum) {
    return (tanh_of((int32_t)sum, SUM_BITS + 1) + LSTM_ONE) >> 1;
}

/* What a sum must start from to cancel the offset of its weights. */
static uint32_t offset_correction(const int32_t *operand) {
    int32_t total = 0;
    while (operand != operands + LSTM_COLUMNS) {
        total += *operand++;
    }
    return product(-LSTM_WEIGHT_OFFSET, total);
}

/* Four rows at once, so that each operand is loaded once. Nearly all of the time is spent here. */
STAGE static void lstm_sums(const lstm_column_t *column, const int32_t *operand, uint32_t start,
                            uint32_t sums[4]) {
    uint32_t first = start, second = start, third = start, fourth = start;
    do {
        int32_t value = *operand++;
        first += product((*column)[0], value);
        second += product((*column)[1], value);
        third += product((*column)[2], value);
        fourth += product((*column)[3], value);
        column++;
    } while (operand != operands + LSTM_COLUMNS);
    sums[0] = first;
    sums[1] = second;
    sums[2] = third;
    sums[3] = fourth;
}

void lstm_start(void) {
    for (uint32_t unit = 0; unit < LSTM_UNITS; unit++) {
        hidden[unit] = cells[unit] = 0;
    }
    hidden[LSTM_UNITS] = LSTM_ONE;
}

STAGE void lstm_step(const int32_t inputs[LSTM_INPUTS]) {
    static int32_t next[LSTM_UNITS];
    for (uint32_t input = 0; input < LSTM_INPUTS; input++) {
        operands[input] = inputs[input];
    }
    uint32_t start = offset_correction(operands);
    for (uint32_t unit = 0; unit < LSTM_UNITS; unit++) {
        uint32_t sums[4];
        lstm_sums((const lstm_column_t *)lstm_gates[unit], operands, start, sums);
        uint32_t admitted = product(sigmoid_of(sums[0]), tanh_of((int32_t)sums[3], SUM_BITS));
        int32_t cell = round_shift(product(sigmoid_of(sums[1]), cells[unit]) + admitted, STATE_BITS);
        cells[unit] = cell;
        next[unit] = round_shift(product(sigmoid_of(sums[2]), tanh_of(cell, STATE_BITS)), STATE_BITS);
    }
    for (uint32_t unit = 0; unit < LSTM_UNITS; unit++) {
        hidden[unit] = next[unit];
    }
}

STAGE uint32_t lstm_class(int32_t *score) {
    uint32_t scores[8], start = offset_correction(hidden), best = 0;
    lstm_sums(lstm_output[0], hidden, start, scores);
    lstm_sums(lstm_output[1], hidden, start, scores + 4);
    for (uint32_t other = 1; other < LSTM_CLASSES; other++) {
        if ((int32_t)scores[other] > (int32_t)scores[best]) {
            best = other;
        }
    }
    *score = (int32_t)scores[best];
    return best;
}
