/* The rounds of a table-driven block cipher, shaped like AES's, with 4 kB of tables in flash. */
#include "harness.h"

static const uint32_t tables[4][256] = {
    {TABLE(SCRAMBLED, 0)}, {TABLE(SCRAMBLED, 256)}, {TABLE(SCRAMBLED, 512)}, {TABLE(SCRAMBLED, 768)}};

#define COLUMN(a, b, c, d)                                                                                   \
    (tables[0][a >> 24] ^ tables[1][b >> 16 & 255] ^ tables[2][c >> 8 & 255] ^ tables[3][d & 255])

uint32_t work(uint32_t rounds) {
    uint32_t a = 1, b = 2, c = 3, d = 4;
    for (uint32_t key = 0; key < 160 * rounds; key++) {
        uint32_t e = COLUMN(a, b, c, d) ^ key, f = COLUMN(b, c, d, a), g = COLUMN(c, d, a, b);
        d = COLUMN(d, a, b, c), a = e, b = f, c = g;
    }
    return a ^ b ^ c ^ d;
}
