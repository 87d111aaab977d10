/* Prints numbers into a line, and searches and copies it with the C library. */
#include "harness.h"

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, checksum = 0;
    while (rounds--) {
        char line[200], copy[200], *end = line;
        for (int field = 0; field < 16; field++) {
            for (uint32_t number = next_random(&random); number; number /= 10)
                *end++ = (char)('0' + number % 10);
            *end++ = ',';
        }
        *end = 0;
        checksum += strlen(strcpy(copy, line)) + !!strstr(copy, "42,") + (strcmp(copy + 1, line) > 0);
    }
    return checksum;
}
