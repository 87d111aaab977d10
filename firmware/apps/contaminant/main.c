/* Says on the UART whether the EMG is clean, or what contaminates it (Machado, Machado and Balbinot 2021). */
#include "adc.h"
#include "clock.h"
#include "config.h"
#include "cpu.h"
#include "schedule.h"
#include "timer.h"
#include "uart.h"

void TC0_Handler(void);

volatile uint16_t contaminant_sample;
volatile uint8_t contaminant_decision;

void TC0_Handler(void) {
    timer_acknowledge();
    uint16_t result = adc_next();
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
    clock_start(CPU_MHZ);
    adc_start(CPU_MHZ);
    uart_start(UART_BAUD_REGISTER(CPU_MHZ));
    uart_print(BOOT_LINE);
    uart_drain();
    timer_start(SAMPLE_PERIOD_CYCLES);
    adc_convert();
    for (;;) {
        vote_t vote;
        if (schedule_poll(&vote)) {
            report(&vote);
        } else {
            cpu_sleep();
        }
    }
}
