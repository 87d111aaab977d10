#include "crystal.h"

#include "clock.h"

#define START_UP_1_S 3u

/* In the crystal's cycles, of which two windows have about 2^14. */
#define SPAN_BITS       14
#define READING_NOISE   3
#define WINDOWS_ALIKE   8
#define GOOD_FOR_A_BAUD 32
#define FARTHEST_OFF    4096

volatile uint32_t crystal_sample;
volatile bool crystal_confirms_period;

static struct {
    uint8_t is_marked, readings;
    uint16_t count, window_cycles;
} crystal;

static inline bool is_within(int32_t value, int32_t bound) {
    return value >= -bound && value <= bound;
}

void crystal_start(void) {
    const uint32_t settings =
        OSC32KCTRL_XOSC32K_XTALEN | OSC32KCTRL_XOSC32K_EN32K | OSC32KCTRL_XOSC32K_STARTUP(START_UP_1_S);
    /* It runs on through every reset but those of the supply. */
    OSC32KCTRL_XOSC32K = settings | (OSC32KCTRL_XOSC32K & OSC32KCTRL_XOSC32K_ENABLE);
    OSC32KCTRL_XOSC32K = settings | OSC32KCTRL_XOSC32K_ENABLE;
}

/* One step a window, so that nothing waits for the slow clock. */
void crystal_mark(void) {
    if (TC4_SYNCBUSY) {
        return;
    }
    if (TC4_CTRLA & TC4_CTRLA_ENABLE) {
        TC4_CTRLBSET = TC4_CTRLBSET_READSYNC;
        crystal.is_marked = true;
    } else if (GCLK_PCHCTRL(GCLK_CHANNEL_TC4) & GCLK_PCHCTRL_CHEN) {
        TC4_CTRLA = TC4_CTRLA_ENABLE;
    } else if (OSC32KCTRL_STATUS & OSC32KCTRL_STATUS_XOSC32KRDY) {
        GCLK_GENCTRL(CLOCK_CRYSTAL) = GCLK_GENCTRL_XOSC32K | GCLK_GENCTRL_GENEN;
        GCLK_PCHCTRL(GCLK_CHANNEL_TC4) = CLOCK_CRYSTAL | GCLK_PCHCTRL_CHEN;
    }
}

/* The crystal's cycles in the last two windows. 0 unless they agree, as they do not if it starts or falters.
 */
static int32_t measure(void) {
    if (!crystal.is_marked || TC4_SYNCBUSY) {
        crystal.readings = 0;
        return 0;
    }
    crystal.is_marked = false;
    uint16_t count = TC4_COUNT;
    int32_t earlier = crystal.window_cycles, later = (uint16_t)(count - crystal.count);
    crystal.count = count;
    crystal.window_cycles = (uint16_t)later;
    if (crystal.readings < 2) {
        crystal.readings++;
        return 0;
    }
    return is_within(later - earlier, WINDOWS_ALIKE) ? earlier + later : 0;
}

void crystal_steer(uint32_t due_cycles, uint32_t nominal_ticks) {
    int32_t cycles = measure(), excess = cycles - (int32_t)due_cycles;
    crystal_confirms_period = is_within(excess, GOOD_FOR_A_BAUD);
    if (is_within(excess, READING_NOISE) || !is_within(excess, FARTHEST_OFF)) {
        return;
    }
    /* excess / cycles without a division: near 1, 1 / x is 2 - x. */
    int32_t share = excess * ((2 << SPAN_BITS) - cycles) >> SPAN_BITS;
    int32_t ticks = (int32_t)timer_period_ticks();
    int32_t change = (ticks * share + (1 << (SPAN_BITS - 1))) >> SPAN_BITS;
    if (change != 0 &&
        is_within(ticks - change - (int32_t)nominal_ticks, (int32_t)timer_leeway(nominal_ticks))) {
        timer_set_period_ticks((uint32_t)(ticks - change));
        crystal.readings = 0;
    }
}

void crystal_correct_baud(uint16_t baud_register) {
    static uint32_t tried_at;
    uint32_t sample = crystal_sample;
    if (sample - tried_at < CRYSTAL_READING_SAMPLES) {
        return;
    }
    tried_at = sample;
    if (uart_change_baud(baud_register)) {
        crystal_confirms_period = false;
    }
}
