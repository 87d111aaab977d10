/* A CRC's loop: one look-up in flash for each byte. */
#include "harness.h"

static const uint32_t table[256] = {TABLE(SCRAMBLED, 0)};

uint32_t work(uint32_t rounds) {
    uint8_t message[1024];
    uint32_t sum = 1;
    for (unsigned n = 0; n < sizeof message; n++)
        message[n] = (uint8_t)next_random(&sum);
    while (rounds--)
        for (unsigned n = 0; n < sizeof message; n++)
            sum = table[(sum ^ message[n]) & 255] ^ sum >> 8;
    return sum;
}
