/* SERCOM3 at 115200 baud, 8N1, buffered both ways. Its interrupt yields to the sample clock.
 * Call these from the main loop only. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A macro, so that the compiler does the division. */
#define UART_BAUD_REGISTER(cpu_mhz)                                                                          \
    ((uint16_t)(65536u - (65536ull * 16 * 115200 + (cpu_mhz) * 500000u) / ((cpu_mhz) * 1000000u)))

/* For a clock that makes `ticks` in the time of `nominal_ticks`. The rate is in proportion to the clock, and
 * to what the register lacks of 2^16. With a constant `nominal_ticks` no division is left for the chip:
 * 1 / (1 + e) is 1 - e + e^2 to within 0.06 % for the 8 % that the timer may be off. */
static inline uint16_t uart_baud_on(uint32_t nominal_register, uint32_t ticks, uint32_t nominal_ticks) {
    int32_t excess_q15 = (int32_t)(ticks - nominal_ticks) * (int32_t)((1u << 30) / nominal_ticks) >> 15;
    uint32_t share_q15 = (uint32_t)((1 << 15) - excess_q15 + (excess_q15 * excess_q15 >> 15));
    return (uint16_t)(0x10000u - ((0x10000u - nominal_register) * share_q15 >> 15));
}

void uart_start(uint16_t baud_register);

/* The USART has to stop for this, for some ten cycles. So it does nothing, and returns false, while a byte is
 * being sent or if one has arrived since the last call. Let the time of a byte pass between two calls. */
bool uart_change_baud(uint16_t baud_register);

/* How many bytes can be written without waiting. */
uint32_t uart_room(void);

/* These sleep while the buffer is full. */
void uart_put(uint8_t byte);
void uart_print(const char *text);
void uart_print_number(uint32_t number);

/* Sleeps until the last byte has gone to the hardware. Needs no other interrupt to be running. */
void uart_drain(void);

bool uart_has_received(void);

/* False if nothing has arrived. Bytes that found the buffer full are lost. */
bool uart_get(uint8_t *byte);
