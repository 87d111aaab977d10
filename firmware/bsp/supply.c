#include "supply.h"

#include <stdbool.h>

#include "saml21.h"

/* Between 2.73 and 2.88 V, by the chip. The wait states are those for more than 2.7 V. */
#define RESET_LEVEL 40u
/* 0.1 V more. A brown-out puts the fuses' 1.6 V back in force, so the detector's own hysteresis is no help.
 */
#define START_LEVEL 43u

static void await_status(uint32_t ready) {
    while (!(SUPC_STATUS & ready)) {
    }
}

/* Its settings are enable-protected. */
static void detect(uint32_t settings) {
    SUPC_BOD33 &= ~SUPC_BOD33_ENABLE;
    await_status(SUPC_STATUS_B33SRDY);
    SUPC_BOD33 = settings;
    SUPC_BOD33 = settings | SUPC_BOD33_ENABLE;
    await_status(SUPC_STATUS_B33SRDY);
    await_status(SUPC_STATUS_BOD33RDY);
}

static bool is_good(void) {
    detect(SUPC_BOD33_LEVEL(START_LEVEL));
    return !(SUPC_STATUS & SUPC_STATUS_BOD33DET);
}

static void pause_some_ms(void) {
    for (uint32_t turn = 0; turn < 5000; turn++) {
        __asm volatile("");
    }
}

void supply_start(void) {
    uint32_t as_fused = SUPC_BOD33 & ~SUPC_BOD33_ENABLE;
    while (!is_good()) {
        /* There is one detector, and between two looks it has to guard against a battery that falls further.
         */
        detect(as_fused);
        pause_some_ms();
    }
    detect(SUPC_BOD33_LEVEL(RESET_LEVEL) | SUPC_BOD33_ACTION_RESET);
}
