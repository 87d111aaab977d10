#include "link.h"

#include "config.h"
#include "frame.h"
#include "saml21.h"
#include "settings.h"
#include "signals.h"
#include "stft.h"
#include "stream.h"

#define PROTOCOL_VERSION 1u
#define REPLY            0x80u
#define LAST_COMMAND     0x3Fu

enum { COMMAND_STATUS = 1, COMMAND_SET, COMMAND_STREAM, COMMAND_CALIBRATE, COMMAND_RESTORE };

typedef enum { DONE, UNKNOWN_COMMAND, BAD_ARGUMENT, FLASH_FAILED, NOT_AVAILABLE } result_t;

typedef struct {
    uint8_t type, tag, result, protocol_version;
    uint16_t sample_hz, n_slope;
    uint8_t policy, gain, stft_state, reset_cause;
    uint16_t frames_refused, code;
} reply_t;

static uint16_t little_endian(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

/* A field of all ones stays as it is. */
static result_t set(const uint8_t *arguments) {
    settings_t chosen = settings_chosen();
    if (little_endian(arguments) != UINT16_MAX) {
        chosen.n_slope = little_endian(arguments);
    }
    if (arguments[2] != UINT8_MAX) {
        chosen.policy = arguments[2];
    }
    if (arguments[3] != UINT8_MAX) {
        chosen.gain = arguments[3];
    }
    if (!settings_are_valid(chosen)) {
        return BAD_ARGUMENT;
    }
    return settings_choose(chosen) ? DONE : FLASH_FAILED;
}

static result_t calibrate(uint32_t start) {
    if (stft_state() == STFT_ABSENT) {
        return NOT_AVAILABLE;
    }
    if (start > 1) {
        return BAD_ARGUMENT;
    }
    stft_calibrate(start);
    return DONE;
}

static result_t restore(void) {
    return settings_choose(SETTINGS_AS_BUILT) && stft_forget() ? DONE : FLASH_FAILED;
}

static result_t execute(uint32_t command, const uint8_t *arguments, uint32_t count) {
    switch (command) {
    case COMMAND_STATUS:
        return count == 0 ? DONE : BAD_ARGUMENT;
    case COMMAND_SET:
        return count == 4 ? set(arguments) : BAD_ARGUMENT;
    case COMMAND_STREAM:
        return count == 3 && stream_select(arguments[0], little_endian(arguments + 1)) ? DONE : BAD_ARGUMENT;
    case COMMAND_CALIBRATE:
        return count == 1 ? calibrate(arguments[0]) : BAD_ARGUMENT;
    case COMMAND_RESTORE:
        return count == 0 ? restore() : BAD_ARGUMENT;
    default:
        return UNKNOWN_COMMAND;
    }
}

void link_poll(void) {
    uint8_t message[FRAME_MAX_RECEIVED];
    uint32_t length = frame_receive(message);
    /* Our own frames are not answered, in case the line echoes. */
    if (length < 2 || message[0] > LAST_COMMAND) {
        return;
    }
    result_t result = execute(message[0], message + 2, length - 2);
    const reply_t reply = {
        .type = message[0] | REPLY,
        .tag = message[1],
        .result = result,
        .protocol_version = PROTOCOL_VERSION,
        .sample_hz = SAMPLE_HZ,
        .n_slope = settings.n_slope,
        .policy = settings.policy,
        .gain = settings.gain,
        .stft_state = stft_state(),
        .reset_cause = RSTC_RCAUSE,
        .frames_refused = frames_refused,
        .code = gate_code,
    };
    frame_send(&reply, sizeof reply);
}
