/* The arithmetic of the networks and the logistic regression. Loading a model file proves that no sum
 * leaves 32 bits. */
#ifndef NETWORK_H
#define NETWORK_H

#include <stdint.h>

#define ACTIVATION_BITS 13
#define MAYBE_UNUSED    __attribute__((unused))

#if defined(__GNUC__) && defined(__ARM_ARCH_6M__) && defined(__OPTIMIZE__)
/* A weight of 8 bits is an immediate, so a product costs three instructions and no load. Left to itself,
 * GCC expands it into shifts and adds, and spills the inputs. */
#define WEIGH(operation, registers, sum, input, weight)                                                      \
    do {                                                                                                     \
        int32_t product;                                                                                     \
        __asm__ volatile(".syntax unified\n movs %1, %3\n muls %1, %2\n " operation " %0, %1"                \
                         : registers(sum), "=&l"(product)                                                    \
                         : "l"(input), "I"(weight)                                                           \
                         : "cc");                                                                            \
    } while (0)
#define ADD(sum, input, weight)      WEIGH("adds", "+l", sum, input, weight)
#define SUB(sum, input, weight)      WEIGH("subs", "+l", sum, input, weight)
#define ADD_HIGH(sum, input, weight) WEIGH("add", "+h", sum, input, weight) /* `sum` stays in r8 or above */
#define IN(name)                     __asm__(#name)
#define OPAQUE(value)                __asm__("" : "+l"(value))
#else
#define IN(name)
#define OPAQUE(value)
#define ADD(sum, input, weight)      ((sum) += (input) * (weight))
#define SUB(sum, input, weight)      ((sum) -= (input) * (weight))
#define ADD_HIGH(sum, input, weight) ADD(sum, input, weight)
#endif

/* SATLINS, with -1 to 1 mapped onto 0 to 2^13 - 1. The biases carry the offset. */
static inline __attribute__((always_inline)) int32_t satlins(int32_t sum, int shift) {
    int32_t level = sum >> shift;
    OPAQUE(level);
    int32_t excess = level >> ACTIVATION_BITS;
    if (excess != 0) {
        level = (int32_t)(~(uint32_t)excess >> (32 - ACTIVATION_BITS)); /* its top bits are all sign */
    }
    return level;
}

#endif
