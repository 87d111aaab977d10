/* Rotations and sums on eight words and a schedule, as in SHA-2. */
#include "harness.h"

#define TURN(x, bits) ((x) >> (bits) | (x) << (32 - (bits)))

uint32_t work(uint32_t rounds) {
    uint32_t w[16] = {1}, a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8;
    for (uint32_t n = 0; n < 128 * rounds; n++) {
        uint32_t early = w[(n + 1) % 16], late = w[(n + 14) % 16];
        w[n % 16] += (TURN(early, 7) ^ early >> 3) + w[(n + 9) % 16] + (TURN(late, 17) ^ late >> 10);
        uint32_t sum = h + (TURN(e, 6) ^ TURN(e, 11) ^ TURN(e, 25)) + ((e & f) ^ (~e & g)) + w[n % 16];
        uint32_t other = (TURN(a, 2) ^ TURN(a, 13) ^ TURN(a, 22)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + sum, d = c, c = b, b = a, a = sum + other;
    }
    return a ^ e;
}
