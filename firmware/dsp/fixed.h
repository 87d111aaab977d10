/* Fixed-point helpers. A right shift of a negative number is arithmetic, as GCC and Clang define it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A stage of the signal chain stays a function of its own, so that it can be timed. */
#define STAGE __attribute__((noinline))

static inline int32_t saturate_q15(int32_t value) {
    return value == (int16_t)value ? value : (value >> 31) ^ INT16_MAX;
}

/* Partial sums of these may wrap: the total is right whenever it fits. */
static inline uint32_t product(int32_t coefficient, int32_t value) {
    return (uint32_t)coefficient * (uint32_t)value;
}

static inline int32_t round_shift(uint32_t sum, uint32_t bits) {
    return (((int32_t)sum >> (bits - 1)) + 1) >> 1;
}

static inline int32_t wrapping_add(int32_t first, int32_t second) {
    return (int32_t)((uint32_t)first + (uint32_t)second);
}

static inline bool is_within(int32_t value, int32_t bound) {
    return value >= -bound && value <= bound;
}
