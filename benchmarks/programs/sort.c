/* The C library's qsort, with a call for each comparison. */
#include "harness.h"
#include <stdlib.h>

static int compare(const void *first, const void *second) {
    return *(const int *)first - *(const int *)second;
}

uint32_t work(uint32_t rounds) {
    uint32_t random = 1, checksum = 0;
    int items[48];
    while (rounds--) {
        for (unsigned n = 0; n < COUNT(items); n++)
            items[n] = (int)next_random(&random);
        qsort(items, COUNT(items), sizeof *items, compare);
        checksum += (uint32_t)items[7];
    }
    return checksum;
}
