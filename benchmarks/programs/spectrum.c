/* The butterflies of a fixed-point FFT of 128 points, with its factors in flash. */
#include "harness.h"

#define FACTOR(n) (int16_t)((int32_t)SCRAMBLED(n) >> 17)

static const int16_t factors[] = {TABLE(FACTOR, 0)};

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, checksum = 0;
    int16_t re[128], im[128] = {0};
    while (rounds--) {
        for (unsigned n = 0; n < 128; n++)
            re[n] = (int16_t)(next_random(&random) >> 12);
        for (unsigned half = 1, stride = 64; half < 128; half *= 2, stride /= 2)
            for (unsigned start = 0; start < 128; start += 2 * half)
                for (unsigned a = start, b = a + half, k = 0; a < start + half; a++, b++, k += stride) {
                    int32_t x = (re[b] * factors[k] - im[b] * factors[k + 64]) >> 15;
                    int32_t y = (re[b] * factors[k + 64] + im[b] * factors[k]) >> 15;
                    re[b] = (int16_t)((re[a] - x) >> 1), im[b] = (int16_t)((im[a] - y) >> 1);
                    re[a] = (int16_t)((re[a] + x) >> 1), im[a] = (int16_t)((im[a] + y) >> 1);
                }
        checksum += (uint32_t)re[5];
    }
    return checksum;
}
