/* A resonator and its power, in software floating point. */
#include "harness.h"

uint32_t work(uint32_t rounds) {
    uint32_t random = 1;
    float y1 = 0, y2 = 0, power = 0;
    for (uint32_t n = 0; n < 16 * rounds; n++) {
        float y = (float)(next_random(&random) >> 14) + 1.6f * y1 - 0.9f * y2;
        y2 = y1, y1 = y;
        power += (y * y - power) / 50;
    }
    return (uint32_t)power;
}
