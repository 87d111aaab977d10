#include "store.h"

#include <stddef.h>
#include <string.h>

#include "crc32.h"
#include "flash.h"

#define MAGIC 0x6765u

typedef union {
    struct {
        uint16_t magic;
        uint8_t format, size;
        uint32_t sequence;
        uint8_t content[STORE_MAX_BYTES];
        uint32_t crc;
    };
    uint32_t words[FLASH_PAGE_WORDS];
} page_t;

static bool read_page(uint32_t row, page_t *page) {
    for (uint32_t word = 0; word < FLASH_PAGE_WORDS; word++) {
        page->words[word] = flash_row(row)[word];
    }
    return page->magic == MAGIC && page->crc == crc32(page, offsetof(page_t, crc));
}

/* The row of the newest sound page, which is left in `page`; without one, the second row and zeros. */
static uint32_t newest(uint32_t slot, page_t *page) {
    page_t first;
    bool has_first = read_page(2 * slot, &first);
    bool has_second = read_page(2 * slot + 1, page);
    if (has_first && (!has_second || first.sequence > page->sequence)) {
        *page = first;
        return 2 * slot;
    }
    if (!has_second) {
        memset(page, 0, sizeof *page);
    }
    return 2 * slot + 1;
}

static bool is_of(record_t record, const page_t *page) {
    return page->magic == MAGIC && page->format == record.format && page->size == record.size;
}

bool store_read(record_t record, void *content) {
    page_t page;
    newest(record.slot, &page);
    if (!is_of(record, &page)) {
        return false;
    }
    memcpy(content, page.content, record.size);
    return true;
}

bool store_write(record_t record, const void *content) {
    page_t page;
    uint32_t other_row = newest(record.slot, &page) ^ 1;
    if (is_of(record, &page) && memcmp(page.content, content, record.size) == 0) {
        return true;
    }
    page_t next = {
        .magic = MAGIC, .format = record.format, .size = record.size, .sequence = page.sequence + 1};
    memcpy(next.content, content, record.size);
    next.crc = crc32(&next, offsetof(page_t, crc));
    flash_write_row(other_row, next.words);
    return read_page(other_row, &page) && page.crc == next.crc;
}
