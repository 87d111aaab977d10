/* Says on the UART whether the EMG is clean, or what contaminates it (Machado, Machado and Balbinot 2021). */
#include "clock.h"
#include "config.h"
#include "cpu.h"
#include "sampling.h"
#include "schedule.h"
#include "supply.h"
#include "uart.h"

void TC0_Handler(void);

volatile uint16_t contaminant_sample;
volatile uint8_t contaminant_decision;

void TC0_Handler(void) {
    uint16_t result = sampling_next();
    contaminant_sample = result;
    schedule_sample(result);
}

/* As in "12 mains 4/5". */
static void report(const vote_t *vote) {
    static const char *const names[] = {" clean ", " white ", " mains ", " motion ", " ecg "};
    uint32_t count;
    contaminant_t winner = contaminant_vote(vote->ballots, &count);
    contaminant_decision = winner;
    uart_print_number(vote->number);
    uart_print(names[winner]);
    uart_print_number(count);
    uart_print("/5\r\n");
}

int main(void) {
    supply_start();
    clock_start(CPU_MHZ);
    uint32_t period_cycles = sampling_prepare();
    uart_print(BOOT_LINE);
    uart_drain();
    sampling_start(period_cycles);
    for (;;) {
        vote_t vote;
        bool has_vote = schedule_poll(&vote);
        sampling_poll();
        if (has_vote) {
            report(&vote);
        } else {
            cpu_sleep();
        }
    }
}
