/* The report, on a UART that only sends and takes no interrupt. */
#include <stddef.h>
#include <string.h>

#include "clock.h"
#include "config.h"
#include "crc32.h"
#include "pins.h"
#include "probe.h"

/* SERCOM3's registers, moved to the one that the pin has. */
#define UART(name)    (*(__typeof__(&SERCOM3_##name))((uintptr_t)&SERCOM3_##name + (UART_SERCOM - 3) * 0x400))
#define CTRLA_TXPO(n) ((n) << 16)

#define FIGURE(name, member) {name " = ", offsetof(figures_t, member)}
static const struct {
    const char *label;
    size_t offset;
} rows[] = {
    FIGURE("multiply_cycles", multiply),
    FIGURE("entry_cycles", entry),
    FIGURE("return_cycles", exit),
    FIGURE("tail_chain_cycles", tail_chain),
    FIGURE("bridge_wait_cycles", bridge_wait),
    FIGURE("cache_lines", cache_lines),
    FIGURE("bridge_read_cycles", bridge_read),
    FIGURE("bridge_full_cycles", bridge_full),
    FIGURE("register_cycles", register_answer),
    FIGURE("low_priority_sram_cycles", low_priority_sram),
    FIGURE("idle_wake_us", idle_wake),
    FIGURE("standby_wake_us", standby_wake),
    FIGURE("standby_powered_wake_us", standby_powered_wake),
    FIGURE("standby_pl2_wake_us", standby_pl2_wake),
    FIGURE("standby_pl2_fast_wake_us", standby_pl2_fast_wake),
    FIGURE("backup_wake_us", backup_wake),
    FIGURE("level_change_us", level_change),
};

/* The core runs at 4 MHz until clock_start() gives that rate a generator of its own. */
void report_start(void) {
    bool has_generator = GCLK_GENCTRL(CLOCK_4_MHZ) & GCLK_GENCTRL_GENEN;
    uint32_t format = SERCOM3_CTRLA_USART_INT_CLK | SERCOM3_CTRLA_DORD | CTRLA_TXPO(UART_PAD / 2u);
    clock_connect(GCLK_CHANNEL_SERCOM3 + UART_SERCOM - 3, has_generator ? CLOCK_4_MHZ : CLOCK_CPU);
    UART(CTRLA) = format;
    UART(CTRLB) = SERCOM3_CTRLB_TXEN;
    UART(BAUD) = UART_BAUD_REGISTER;
    UART(CTRLA) = format | SERCOM3_CTRLA_ENABLE;
    while (UART(SYNCBUSY)) {
    }
    pin_connect(UART_PIN, UART_PIN_FUNCTION);
}

/* Returns once the last bit has left. */
void report_text(const char *text) {
    for (; *text; text++) {
        while (!(UART(INTFLAG) & SERCOM3_INTFLAG_DRE)) {
        }
        UART(DATA) = (uint8_t)*text;
    }
    while (!(UART(INTFLAG) & SERCOM3_INTFLAG_TXC)) {
    }
}

static void report_number(uint32_t value, uint32_t base, int least_digits) {
    char text[11] = "", *digit = text + sizeof text - 1;
    for (; value || least_digits > 0; value /= base, least_digits--) {
        *--digit = "0123456789ABCDEF"[value % base];
    }
    report_text(digit);
}

/* The check is the CRC-32 of the figures as 32-bit words, in the order of the rows. */
void report_figures(const figures_t *figures) {
    int32_t values[sizeof rows / sizeof *rows];
    report_text("\r\nemgrig probe report 1\r\n");
    for (size_t row = 0; row < sizeof rows / sizeof *rows; row++) {
        memcpy(&values[row], (const char *)figures + rows[row].offset, sizeof *values);
        uint32_t size = values[row] < 0 ? -(uint32_t)values[row] : (uint32_t)values[row];
        report_text(rows[row].label);
        if (values[row] < 0) {
            report_text("-");
        }
        report_number(size / 100, 10, 1);
        report_text(".");
        report_number(size % 100, 10, 2);
        report_text("\r\n");
    }
    report_text("check = ");
    report_number(crc32((const uint8_t *)values, sizeof values), 16, 8);
    report_text("\r\n");
}
