/* Euclid's algorithm, on a core that divides in software. */
#include "harness.h"

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, checksum = 0;
    for (uint32_t n = 0; n < 16 * rounds; n++) {
        uint32_t a = next_random(&random), b = next_random(&random) >> 3;
        while (b) {
            uint32_t rest = a % b;
            a = b, b = rest;
        }
        checksum += a;
    }
    return checksum;
}
