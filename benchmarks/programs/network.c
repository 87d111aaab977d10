/* A dense layer of 32 by 32 bytes in flash, fed back on itself. */
#include "harness.h"

#define WEIGHT(n) (int8_t)(SCRAMBLED(n) >> 24)

static const int8_t weights[] = {TABLE(WEIGHT, 0), TABLE(WEIGHT, 256), TABLE(WEIGHT, 512),
                                 TABLE(WEIGHT, 768)};

uint32_t work(uint32_t rounds) {
    int16_t units[2][32] = {{100}};
    uint32_t checksum = 0;
    while (rounds--) {
        for (unsigned row = 0; row < 32; row++) {
            int32_t sum = (int32_t)rounds;
            for (unsigned column = 0; column < 32; column++)
                sum += weights[32 * row + column] * units[rounds & 1][column];
            checksum += units[~rounds & 1][row] = (int16_t)(sum < 0 ? 0 : sum >> 7 & 1023);
        }
    }
    return checksum;
}
