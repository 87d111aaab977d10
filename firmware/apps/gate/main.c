/* The gate: EMG drives the prosthesis, and artifacts do not (Roland et al. 2019, Roland 2020). */
#include "classifier.h"
#include "clock.h"
#include "config.h"
#include "cpu.h"
#include "dac.h"
#include "drive.h"
#include "electrode.h"
#include "filters.h"
#include "guard.h"
#include "health.h"
#include "link.h"
#include "sampling.h"
#include "settings.h"
#include "signals.h"
#include "stft.h"
#include "stream.h"
#include "supply.h"
#include "uart.h"

void TC0_Handler(void);

volatile uint16_t gate_sample;
volatile int16_t gate_filtered;
volatile uint8_t gate_raw_decision;
volatile uint16_t gate_envelope;
volatile uint16_t gate_code;

/* The filters take the first result as zero, so that an offset at the pin is no step to them. */
static inline int32_t from_origin(uint16_t result) {
    static struct {
        uint16_t result;
        uint8_t is_known;
    } origin;
    if (!origin.is_known) {
        origin.result = result;
        origin.is_known = 1;
    }
    return result - origin.result;
}

void TC0_Handler(void) {
    uint16_t result = sampling_next();
    int32_t combed = comb_step(from_origin(result));
    int32_t filtered = lowpass_step(highpass_step(combed));
    int32_t envelope = envelope_step(filtered);
#ifdef MODEL_IS_BEFORE_HIGHPASS
    classifier_decision_t raw_decision = classifier_step(combed);
#else
    classifier_decision_t raw_decision = classifier_step(filtered);
#endif
    uint32_t decision = debounce_step(raw_decision);
    uint32_t code = drive_step(envelope, decision, guard_step(result) || electrode_is_bad());
    dac_write(code);

    gate_code = (uint16_t)code;
    gate_sample = result;
    gate_filtered = (int16_t)filtered;
    gate_envelope = (uint16_t)envelope;
    if (raw_decision != CLASSIFIER_UNDECIDED) {
        gate_raw_decision = (uint8_t)raw_decision;
    }
    stream_tick();
    health_tick();
    electrode_step(result);
}

void fail_safe(void) {
    dac_write(DRIVE_IDLE);
}

int main(void) {
    supply_start();
    clock_start(CPU_MHZ);
    dac_start(DRIVE_IDLE);
    uint32_t period_cycles = sampling_prepare();
    settings_load();
    stft_load();
    uart_print(BOOT_LINE);
    uart_drain();
    health_start();
    sampling_start(period_cycles);
    for (;;) {
        cpu_sleep();
        health_check();
        sampling_poll();
        if (uart_has_received()) {
            link_poll();
        }
        stream_poll();
        stft_poll();
        electrode_poll();
    }
}
