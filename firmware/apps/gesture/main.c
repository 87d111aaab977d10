/* Names the movement of each 128 ms window on the UART, and sends windows to `emgrig record`. */

/* Each stage stays a function of its own name, so that it can be timed. */
#define GESTURE_STAGE __attribute__((noipa))

#include "clock.h"
#include "config.h"
#include "cpu.h"
#include "gesture.h"
#include "gesture_trial.h"
#include "sampling.h"
#include "supply.h"
#include "uart.h"

void TC0_Handler(void);

gesture_t gesture;

void TC0_Handler(void) {
    gesture_add_sample(&gesture, sampling_next());
}

static void print_details(void) {
    uart_put('\t');
    uart_print(gesture_names[gesture.window_movement]);
    for (int index = 0; index < GESTURE_FEATURES; index++) {
        uart_put(index ? ' ' : '\t');
        uart_print_number((uint32_t)gesture.features[index]);
    }
    for (int index = 0; index < GESTURE_MOVEMENTS; index++) {
        uart_put(index ? ' ' : '\t');
        uart_print_number((uint32_t)gesture.outputs[index]);
    }
}

static void print_decision(void) {
    uart_print_number(gesture.window_count);
    uart_put('\t');
    uart_print(gesture_names[gesture.movement]);
    if (VERBOSE) {
        print_details();
    }
    uart_print("\r\n");
}

/* Of several requests only the latest is answered, so that none can hold up the next window. */
static void answer_request(const int16_t *window) {
    uint8_t byte, request = 0;
    while (uart_get(&byte)) {
        if (gesture_is_request(byte)) {
            request = byte;
        }
    }
    if (request) {
        gesture_send_trial(window, request, uart_put);
    }
}

int main(void) {
    supply_start();
    clock_start(CPU_MHZ);
    uint32_t period_cycles = sampling_prepare();
    uart_print(BOOT_LINE);
    uart_drain();
    sampling_start(period_cycles);
    for (;;) {
        cpu_sleep();
        sampling_poll();
        const int16_t *window = gesture_take_window(&gesture);
        if (window) {
            gesture_classify(&gesture, window);
            print_decision();
            answer_request(window);
        }
    }
}
