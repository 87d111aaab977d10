#include "flash.h"

#include "cpu.h"

static void execute(uint32_t command) {
    NVMCTRL_CTRLA = (uint16_t)(NVMCTRL_CTRLA_CMDEX | command);
    while (!(NVMCTRL_INTFLAG & NVMCTRL_INTFLAG_READY)) {
        cpu_sleep();
    }
}

void flash_write_row(uint32_t row, const uint32_t words[FLASH_PAGE_WORDS]) {
    uint32_t address = (uint32_t)flash_row(row);
    NVMCTRL_ADDR = address / 2;
    execute(NVMCTRL_CTRLA_RWWEEER);
    execute(NVMCTRL_CTRLA_PBC);
    for (uint32_t word = 0; word < FLASH_PAGE_WORDS; word++) {
        REG32(address + 4 * word) = words[word];
    }
    execute(NVMCTRL_CTRLA_RWWEEWP);
}
