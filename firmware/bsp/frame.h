/* Messages on the UART: a CRC-32 is appended, the whole is COBS-encoded, and a zero byte stands on either
 * side. */
#pragma once

#include <stdint.h>

#define FRAME_MAX_SENT     80u
#define FRAME_MAX_RECEIVED 16u

/* Frames that were too long or failed their check, modulo 65536. */
extern uint16_t frames_refused;

/* Sleeps while the UART's buffer is full. */
void frame_send(const void *message, uint32_t length);

/* Reads what the UART has received up to the end of a sound frame. Returns its length, or 0 if there is none.
 */
uint32_t frame_receive(uint8_t message[FRAME_MAX_RECEIVED]);
