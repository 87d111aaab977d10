/* A fixed-point DSP loop for any Cortex-M0: noise through a 16-tap FIR, two biquads and an envelope. */
#include "harness.h"

#define SAMPLES_PER_ROUND 32
#define TAPS              16

typedef struct {
    int32_t x1, x2, y1, y2;
} biquad_t;

static const int16_t taps[TAPS] = {-42,  -177, -406, -352, 669,  2961, 5846, 7885,
                                   7885, 5846, 2961, 669,  -352, -406, -177, -42};
static const int16_t sections[2][5] = {{3585, -7170, 3585, -7106, 3138}, {1306, 2612, 1306, 416, 712}};

__attribute__((noinline)) static int32_t fir(const int16_t *history, uint32_t newest) {
    int32_t sum = 0;
    for (uint32_t tap = 0; tap < TAPS; tap++)
        sum += taps[tap] * history[(newest - tap) % TAPS];
    return sum >> 15;
}

__attribute__((noinline)) static int32_t biquad(biquad_t *state, const int16_t *c, int32_t x) {
    int32_t y = (c[0] * x + c[1] * state->x1 + c[2] * state->x2 - c[3] * state->y1 - c[4] * state->y2) >> 12;
    *state = (biquad_t){x, state->x1, y, state->y1};
    return y;
}

uint32_t work(uint32_t rounds) {
    int16_t history[TAPS] = {0};
    biquad_t states[2] = {{0}};
    uint32_t noise = 1, checksum = 0;
    int32_t envelope = 0;
    for (uint32_t n = 0; n < SAMPLES_PER_ROUND * rounds; n++) {
        noise = noise * 1664525 + 1013904223;
        history[n % TAPS] = (int16_t)((int32_t)noise >> 18);
        int32_t y = biquad(&states[1], sections[1], biquad(&states[0], sections[0], fir(history, n)));
        envelope += ((y < 0 ? -y : y) - envelope) >> 6;
        checksum = checksum * 31 + (uint32_t)envelope;
    }
    return checksum;
}
