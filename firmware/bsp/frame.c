#include "frame.h"

#include <string.h>

#include "crc32.h"
#include "uart.h"

#define CRC_BYTES 4u

/* The CRC of any message that is followed by its own CRC. */
#define CRC_RESIDUE 0x2144DF1Cu

uint16_t frames_refused;

static struct {
    uint8_t count;
    uint8_t bytes[1 + FRAME_MAX_RECEIVED + CRC_BYTES];
} incoming;

void frame_send(const void *message, uint32_t length) {
    uint8_t frame[1 + FRAME_MAX_SENT + CRC_BYTES];
    uint32_t crc = crc32(message, length);
    memcpy(frame + 1, message, length);
    memcpy(frame + 1 + length, &crc, CRC_BYTES);

    /* COBS: the byte in front, and each zero, becomes the distance to the next zero or to the end. */
    uint32_t end = 1 + length + CRC_BYTES;
    frame[0] = 0;
    for (uint32_t place = end, next_zero = end; place--;) {
        if (frame[place] == 0) {
            frame[place] = (uint8_t)(next_zero - place);
            next_zero = place;
        }
    }
    uart_put(0);
    for (uint32_t place = 0; place < end; place++) {
        uart_put(frame[place]);
    }
    uart_put(0);
}

static uint32_t decode(uint8_t *frame, uint32_t count, uint8_t *message) {
    if (count <= 1 + CRC_BYTES || count > sizeof incoming.bytes) {
        return 0;
    }
    uint32_t place = 0;
    while (place < count) {
        uint32_t distance = frame[place];
        if (distance == 0) {
            return 0;
        }
        frame[place] = 0;
        place += distance;
    }
    if (place != count || crc32(frame + 1, count - 1) != CRC_RESIDUE) {
        return 0;
    }
    memcpy(message, frame + 1, count - 1 - CRC_BYTES);
    return count - 1 - CRC_BYTES;
}

uint32_t frame_receive(uint8_t message[FRAME_MAX_RECEIVED]) {
    uint8_t byte;
    /* A bounded turn, so that a flood cannot keep the main loop from its other work. */
    for (uint32_t turn = 0; turn < 64 && uart_get(&byte); turn++) {
        uint32_t count = incoming.count;
        if (byte != 0) {
            if (count < sizeof incoming.bytes) {
                incoming.bytes[count] = byte;
            }
            incoming.count = count < UINT8_MAX ? (uint8_t)(count + 1) : UINT8_MAX;
        } else if (count != 0) {
            incoming.count = 0;
            uint32_t length = decode(incoming.bytes, count, message);
            if (length) {
                return length;
            }
            frames_refused++;
        }
    }
    return 0;
}
