/* A small virtual machine: a jump through a table for each step. */
#include "harness.h"

#define OPERATION(n) (uint8_t)(SCRAMBLED(n) >> 24)

static const uint8_t program[] = {TABLE(OPERATION, 0)};

uint32_t work(uint32_t rounds) {
    uint32_t cells[8] = {1, 2, 3}, top = 5;
    for (uint32_t step = 0; step < 512 * rounds; step++) {
        unsigned code = program[step % sizeof program];
        uint32_t *cell = &cells[code >> 5];
        /* clang-format off */
        switch (code & 7) {
        case 0: top += *cell; break;
        case 1: top ^= *cell >> 3; break;
        case 2: *cell = top; break;
        case 3: top *= *cell | 1; break;
        case 4: top -= step; break;
        case 5: *cell += code; break;
        case 6: top = top << 5 | top >> 27; break;
        default: top = ~top;
        }
        /* clang-format on */
    }
    return top;
}
