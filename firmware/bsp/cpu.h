/* The Cortex-M0+ itself. */
#pragma once

#include "saml21.h"

static inline void cpu_sleep(void) {
    __asm volatile("wfi" ::: "memory");
}

static inline void cpu_disable_interrupts(void) {
    __asm volatile("cpsid i" ::: "memory");
}

static inline void cpu_enable_interrupts(void) {
    __asm volatile("cpsie i" ::: "memory");
}

/* Priority 0 is the most urgent and 3 the least. */
static inline void cpu_enable_irq(uint32_t irq, uint32_t priority) {
    NVIC_IPR(irq / 4) |= priority << (irq % 4 * 8 + 6);
    NVIC_ISER = 1u << irq;
}

/* Calls fail_safe(), then resets the chip. Every fault and unexpected interrupt ends here. */
_Noreturn void cpu_restart(void);

/* An application defines this to put its outputs in their safe state. It must not rely on RAM. */
void fail_safe(void);
