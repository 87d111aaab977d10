/* The sensor board's wiring, all on port A. PA00 and PA01 have the 32.768 kHz crystal, if there is one. */
#pragma once

#include "saml21.h"

enum { PIN_MID_SUPPLY = 2, PIN_DRIVE = 5, PIN_EMG = 6, PIN_UART_TX = 22, PIN_UART_RX = 23 };
enum { PIN_FUNCTION_ANALOG = 1, PIN_FUNCTION_SERCOM = 2 };

static inline void pin_connect(uint32_t pin, uint32_t function) {
    PORT_PMUX(pin / 2) |= (uint8_t)(function << (pin % 2 * 4));
    PORT_PINCFG(pin) = PORT_PINCFG_PMUXEN;
}

/* Takes the pin from its peripheral until the next pin_connect(). */
static inline void pin_hold_high(uint32_t pin) {
    PORT_OUTSET = 1u << pin;
    PORT_DIRSET = 1u << pin;
    PORT_PINCFG(pin) = 0;
}
