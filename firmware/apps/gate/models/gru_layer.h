/* Four rows of a layer at once. A word holds their four weights for one input, each plus 128. */
#ifndef GRU_LAYER_H
#define GRU_LAYER_H

#include <stdint.h>

#define GRU_ROWS 4

typedef struct {
    int32_t bias, shift;
} gru_row_t;

#if defined(__GNUC__) && defined(__ARM_ARCH_6M__) && defined(__OPTIMIZE__)

/* Left to itself, GCC keeps the sums on the stack. */
static inline void weigh_words(uint32_t sums[GRU_ROWS], const uint32_t *words, const int32_t *inputs,
                               uint32_t count) {
    uint32_t first = 0, second = 0, third = 0, fourth = 0, word, input, part;
    __asm__(".syntax unified\n"
            ".balign 4\n1:\n"
            ".rept 4\n"
            "ldm %[words]!, {%[word]}\n ldm %[inputs]!, {%[input]}\n"
            "lsrs %[part], %[word], #8\n muls %[part], %[input]\n add %[second], %[part]\n"
            "lsrs %[part], %[word], #16\n muls %[part], %[input]\n add %[third], %[part]\n"
            "lsrs %[part], %[word], #24\n muls %[part], %[input]\n add %[fourth], %[part]\n"
            "muls %[word], %[input]\n add %[first], %[word]\n"
            ".endr\n"
            "cmp %[inputs], %[end]\n bne 1b"
            : [first] "+r"(first), [second] "+r"(second), [third] "+r"(third), [fourth] "+r"(fourth),
              [word] "=&l"(word), [input] "=&l"(input), [part] "=&l"(part), [words] "+&l"(words),
              [inputs] "+&l"(inputs)
            : [end] "h"(inputs + count)
            : "cc", "memory");
    sums[0] = first;
    sums[1] = second;
    sums[2] = third;
    sums[3] = fourth;
}

#else

static inline void weigh_words(uint32_t sums[GRU_ROWS], const uint32_t *words, const int32_t *inputs,
                               uint32_t count) {
    for (uint32_t row = 0; row < GRU_ROWS; row++) {
        sums[row] = 0;
        for (uint32_t input = 0; input < count; input++) {
            sums[row] += (words[input] >> 8 * row) * (uint32_t)inputs[input];
        }
    }
}

#endif

/* `count` is a multiple of 4, and `total` is the sum of the inputs. No byte is masked out of its word: a
 * row's sum then holds 256 times the next row's too, which is taken off once, at the end. */
static __attribute__((noinline)) void weigh_rows(int32_t values[GRU_ROWS], const gru_row_t *rows,
                                                 const uint32_t *words, const int32_t *inputs, uint32_t count,
                                                 uint32_t total) {
    uint32_t sums[GRU_ROWS + 1] = {0};
    weigh_words(sums, words, inputs, count);
#pragma GCC unroll 4
    for (uint32_t row = 0; row < GRU_ROWS; row++) {
        uint32_t sum = sums[row] - 256 * sums[row + 1] - 128 * total + (uint32_t)rows[row].bias;
        values[row] = (int32_t)sum >> rows[row].shift;
    }
}

#endif
