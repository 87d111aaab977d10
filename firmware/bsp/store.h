/* Small records that outlive the power. Each has two flash rows, written in turn, so that a power cut at any
 * moment leaves the old content or the new. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define STORE_MAX_BYTES 52u

typedef struct {
    uint8_t slot;   /* 0 to 15 */
    uint8_t format; /* of the content; a record of another format is not read */
    uint8_t size;
} record_t;

/* False if there is no such record. */
bool store_read(record_t record, void *content);

/* False if the flash did not take it. Writes nothing if the content is there already. See flash_write_row().
 */
bool store_write(record_t record, const void *content);
