/* The CRC-32 of zlib and Ethernet. */
#pragma once

#include <stdint.h>

uint32_t crc32(const void *bytes, uint32_t count);
