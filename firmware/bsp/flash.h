/* The read-while-write section of the flash: code runs on, and samples are taken, while it is programmed. */
#pragma once

#include <stdint.h>

#define FLASH_PAGE_WORDS 16u

/* The first page of one of its 32 rows. */
static inline const volatile uint32_t *flash_row(uint32_t row) {
    return (const volatile uint32_t *)(0x00400000u + 256u * row);
}

/* Erases the row and programs its first page, asleep meanwhile: up to 9 ms, and the sample clock must run. */
void flash_write_row(uint32_t row, const uint32_t words[FLASH_PAGE_WORDS]);
