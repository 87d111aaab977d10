#include "crc32.h"

#define BIT(crc)   ((crc) >> 1 ^ ((crc) & 1 ? 0xEDB88320u : 0))
#define NIBBLE(n)  BIT(BIT(BIT(BIT(n))))
#define NIBBLES(n) NIBBLE(n), NIBBLE(n + 1), NIBBLE(n + 2), NIBBLE(n + 3)

uint32_t crc32(const void *bytes, uint32_t count) {
    static const uint32_t table[16] = {NIBBLES(0u), NIBBLES(4u), NIBBLES(8u), NIBBLES(12u)};
    uint32_t crc = UINT32_MAX;
    for (const uint8_t *byte = bytes; count--; byte++) {
        crc ^= *byte;
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}
