#include "electrode.h"

#include "contaminant.h"
#include "uart.h"

typedef enum { ELECTRODE_OK, ELECTRODE_LOOSE, ELECTRODE_MAINS } electrode_t;

volatile uint8_t gate_electrode;

/* A loose electrode gives white noise. Weak mains is left to the comb, and motion to the classifier. */
static electrode_t suggested_by(contaminant_t found) {
    if (found == CONTAMINANT_WHITE) {
        return ELECTRODE_LOOSE;
    }
    return found == CONTAMINANT_MAINS && contaminant_peak >= ELECTRODE_MAINS_PEAK ? ELECTRODE_MAINS
                                                                                  : ELECTRODE_OK;
}

void electrode_step(uint32_t result) {
    static uint32_t last, in_a_row;
    contaminant_t found = contaminant_step(result);
    if (found == CONTAMINANT_UNDECIDED) {
        return;
    }
    electrode_t now = suggested_by(found);
    uint32_t needed = now == ELECTRODE_OK ? ELECTRODE_CLEAR_WINDOWS : ELECTRODE_FAULT_WINDOWS;
    in_a_row = now == last ? in_a_row + 1 : 1;
    last = now;
    if (in_a_row >= needed) {
        in_a_row = needed;
        gate_electrode = now;
    }
}

bool electrode_is_bad(void) {
    return gate_electrode != ELECTRODE_OK;
}

void electrode_poll(void) {
    static uint8_t reported;
    uint8_t now = gate_electrode;
    if (now != reported) {
        reported = now;
        uart_print("electrode: ");
        uart_print(now == ELECTRODE_OK ? "ok\r\n" : now == ELECTRODE_LOOSE ? "loose\r\n" : "mains\r\n");
    }
}
