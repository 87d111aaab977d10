#include "health.h"

#include "config.h"
#include "cpu.h"
#include "filters.h"
#include "settings.h"
#include "stft.h"
#include "watchdog.h"

#define FEED_SAMPLES        (SAMPLE_HZ * WATCHDOG_FEED_MS / 1000)
#define MAX_UNCHECKED_FEEDS (2000 / WATCHDOG_FEED_MS + 1)

static struct {
    uint16_t samples;
    volatile uint8_t unchecked_feeds;
} health;

void health_start(void) {
    watchdog_start();
}

void health_tick(void) {
    if (++health.samples >= FEED_SAMPLES && health.unchecked_feeds < MAX_UNCHECKED_FEEDS) {
        health.samples = 0;
        health.unchecked_feeds++;
        watchdog_feed();
    }
}

void health_check(void) {
    if (health.unchecked_feeds == 0) {
        return;
    }
    health.unchecked_feeds = 0;
    if (!(comb_is_sound() && highpass_is_sound() && lowpass_is_sound() && envelope_is_sound() &&
          settings_are_sound() && stft_is_sound())) {
        cpu_restart();
    }
}
