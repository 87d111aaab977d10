/* The device's side of `emgrig record`. The host sends a digit, and the next window goes back as one line:
 *
 *     trial 1 <the digit> <filters: 0 or 1> <mains: 50 or 60> <256 counts plus 512> <CRC>
 *
 * A count has three hexadecimal digits. The CRC has four, and is the CRC-16/XMODEM of all before it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "gesture_features.h"
#include "gesture_model.h"

typedef struct {
    void (*put)(uint8_t byte);
    uint16_t crc;
} gesture_line_t;

static inline void gesture_put(gesture_line_t *line, char character) {
    unsigned mixed = (unsigned)(line->crc >> 8) ^ (uint8_t)character;
    mixed ^= mixed >> 4;
    line->crc = (uint16_t)((unsigned)line->crc << 8 ^ mixed << 12 ^ mixed << 5 ^ mixed);
    line->put((uint8_t)character);
}

static inline void gesture_put_text(gesture_line_t *line, const char *text) {
    while (*text) {
        gesture_put(line, *text++);
    }
}

static inline void gesture_put_hex(gesture_line_t *line, uint16_t value, int digits) {
    while (digits--) {
        gesture_put(line, "0123456789abcdef"[value >> 4 * digits & 15]);
    }
}

static inline bool gesture_is_request(int byte) {
    return byte >= '0' && byte <= '9';
}

/* Takes 69 ms at 115200 baud, so the window is out before it is filled again. */
static inline void gesture_send_trial(const int16_t *window, uint8_t request, void (*put)(uint8_t byte)) {
    gesture_line_t line = {put, 0};
    gesture_put_text(&line, "trial 1 ");
    gesture_put(&line, (char)request);
    gesture_put_text(&line, GESTURE_FILTERS ? " 1" : " 0");
    gesture_put_text(&line, GESTURE_MAINS_HZ == 50 ? " 50 " : " 60 ");
    for (int place = 0; place < GESTURE_WINDOW; place++) {
        gesture_put_hex(&line, (uint16_t)(window[place] + 512), 3);
    }
    gesture_put(&line, ' ');
    gesture_put_hex(&line, line.crc, 4);
    gesture_put_text(&line, "\r\n");
}
