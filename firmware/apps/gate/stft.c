/* The STFT gate (Roland et al. 2019, section 3.4.9): an artifact is a spectrum unlike a reference
 * contraction's. Shapes are compared, so that the strength of a contraction does not matter. */
#include "stft.h"

#include "classifier.h"
#include "cpu.h"
#include "crc32.h"
#include "settings.h"
#include "signals.h"
#include "spectrum.h"
#include "store.h"

#define CALIBRATION_BITS    7
#define CALIBRATION_WINDOWS (1u << CALIBRATION_BITS)

typedef struct {
    /* Of the firmware that measured it; 0 for the generic spectrum. */
    uint16_t sample_hz;
    uint16_t bands[16];
} reference_t;

static const record_t record = {SLOT_SPECTRUM, .format = 1, .size = sizeof(reference_t)};
static const reference_t generic = {0, {STFT_GENERIC_SPECTRUM}};

static reference_t stft_reference;
static uint32_t reference_crc;
static uint16_t recent[SPECTRUM_BANDS];

static volatile struct {
    bool is_running;
    uint8_t windows;
    uint32_t sums[SPECTRUM_BANDS];
} calibration;

static void collect(const uint32_t shape[SPECTRUM_BANDS]) {
    if (calibration.is_running && calibration.windows < CALIBRATION_WINDOWS &&
        gate_envelope > REST_THRESHOLD) {
        calibration.windows++;
        for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
            calibration.sums[band] += shape[band];
        }
    }
}

static classifier_decision_t judge(const uint32_t shape[SPECTRUM_BANDS]) {
    uint32_t recent_total = 0, reference_total = 0, difference = 0;
    for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
        recent[band] = (uint16_t)(recent[band] - (recent[band] >> 2) + shape[band]);
        recent_total += recent[band];
        reference_total += stft_reference.bands[band];
    }
    /* Each spectrum is multiplied by the other's total, in place of being divided by its own. */
    for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
        uint32_t ours = recent[band] * reference_total, theirs = stft_reference.bands[band] * recent_total;
        difference += ours > theirs ? ours - theirs : theirs - ours;
    }
    uint32_t limit = (recent_total * reference_total >> 8) * STFT_THRESHOLD;
    return difference < limit ? CLASSIFIER_CONTRACTION : CLASSIFIER_ARTIFACT;
}

/* A window is judged one sample after its end, so that no single sample carries all the work. */
classifier_decision_t classifier_step(int32_t filtered_q15) {
    static uint32_t shape[SPECTRUM_BANDS];
    static uint8_t has_ended;
    classifier_decision_t decision = CLASSIFIER_UNDECIDED;
    if (has_ended) {
        collect(shape);
        decision = judge(shape);
    }
    has_ended = spectrum_step(filtered_q15, shape);
    return decision;
}

void stft_load(void) {
    reference_t stored;
    if (!store_read(record, &stored) || stored.sample_hz != SAMPLE_HZ) {
        stored = generic;
    }
    reference_crc = crc32(&stored, sizeof stored);
    cpu_disable_interrupts();
    stft_reference = stored;
    cpu_enable_interrupts();
}

void stft_calibrate(bool start) {
    calibration.is_running = false;
    calibration.windows = 0;
    for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
        calibration.sums[band] = 0;
    }
    calibration.is_running = start;
}

static bool save(const reference_t *reference) {
    stft_calibrate(false);
    bool is_saved = store_write(record, reference);
    stft_load();
    return is_saved;
}

void stft_poll(void) {
    if (calibration.is_running && calibration.windows == CALIBRATION_WINDOWS) {
        reference_t measured = {.sample_hz = SAMPLE_HZ};
        for (uint32_t band = 0; band < SPECTRUM_BANDS; band++) {
            measured.bands[band] = (uint16_t)(calibration.sums[band] >> CALIBRATION_BITS);
        }
        save(&measured);
    }
}

bool stft_forget(void) {
    return save(&generic);
}

stft_state_t stft_state(void) {
    if (calibration.is_running) {
        return STFT_CALIBRATING;
    }
    return stft_reference.sample_hz ? STFT_CALIBRATED : STFT_GENERIC;
}

bool stft_is_sound(void) {
    return reference_crc == crc32(&stft_reference, sizeof stft_reference);
}
