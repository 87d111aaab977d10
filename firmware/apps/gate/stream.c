#include "stream.h"

#include "config.h"
#include "frame.h"
#include "signals.h"

#define MESSAGE_SIGNALS 0x40u
#define SIGNALS         4u
#define BLOCK_WORDS     36u
#define BLOCKS          4u

/* A frame of 36 words is 87 bytes, so this leaves a tenth of the line for replies. */
#define MAX_WORDS_PER_S 4200u

typedef struct {
    uint8_t type, signals;
    uint16_t every;
    uint32_t first_sample;
    uint16_t words[BLOCK_WORDS];
} block_t;

_Static_assert(sizeof(block_t) <= FRAME_MAX_SENT, "a block must fit a frame");

static volatile struct {
    uint8_t signals, filled, head, tail;
    uint16_t every, skipped;
    uint32_t sample;
} stream;

static block_t stream_blocks[BLOCKS];

bool stream_select(uint32_t signals, uint32_t every) {
    uint32_t words = 0;
    for (uint32_t signal = 0; signal < SIGNALS; signal++) {
        words += signals >> signal & 1;
    }
    if (signals >> SIGNALS || every == 0 || words * SAMPLE_HZ > MAX_WORDS_PER_S * every) {
        return false;
    }
    stream.signals = 0;
    stream.filled = 0;
    stream.tail = stream.head;
    stream.every = stream.skipped = (uint16_t)every;
    stream.signals = (uint8_t)signals;
    return true;
}

__attribute__((noinline)) static void record(uint32_t signals) {
    block_t *block = &stream_blocks[stream.head % BLOCKS];
    uint32_t filled = stream.filled;
    if (filled == 0) {
        block->signals = (uint8_t)signals;
        block->every = stream.every;
        block->first_sample = stream.sample;
    }
    const uint16_t values[SIGNALS] = {gate_sample, (uint16_t)gate_filtered, gate_envelope,
                                      (uint16_t)(gate_code | gate_raw_decision << 14 | gate_decision << 15)};
    for (uint32_t signal = 0; signal < SIGNALS && filled < BLOCK_WORDS; signal++) {
        if (signals >> signal & 1) {
            block->words[filled++] = values[signal];
        }
    }
    if (filled >= BLOCK_WORDS) {
        filled = 0;
        if ((uint8_t)(stream.head - stream.tail) < BLOCKS - 1) {
            stream.head++;
        }
    }
    stream.filled = (uint8_t)filled;
}

void stream_tick(void) {
    if (stream.signals && ++stream.skipped >= stream.every) {
        stream.skipped = 0;
        record(stream.signals);
    }
    stream.sample++;
}

void stream_poll(void) {
    if (stream.tail != stream.head) {
        block_t *block = &stream_blocks[stream.tail % BLOCKS];
        block->type = MESSAGE_SIGNALS;
        frame_send(block, sizeof *block);
        stream.tail++;
    }
}
