/* The vector table, and the way from reset to main(). */
#include "cpu.h"

extern uint32_t __data_load[], __data_start[], __data_end[], __bss_start[], __bss_end[], __stack_top[];

int main(void);
void Reset_Handler(void);
void Default_Handler(void);
void HardFault_Handler(void);

#define OPTIONAL_HANDLER(name) void name(void) __attribute__((weak, alias("Default_Handler")))
OPTIONAL_HANDLER(SVC_Handler);
OPTIONAL_HANDLER(PendSV_Handler);
OPTIONAL_HANDLER(SysTick_Handler);
OPTIONAL_HANDLER(SERCOM3_Handler);
OPTIONAL_HANDLER(TC0_Handler);
OPTIONAL_HANDLER(ADC_Handler);

__attribute__((weak)) void fail_safe(void) {}

void cpu_restart(void) {
    cpu_disable_interrupts();
    fail_safe();
    __asm volatile("dsb" ::: "memory");
    SCB_AIRCR = SCB_AIRCR_SYSRESETREQ;
    for (;;) {
    }
}

void Default_Handler(void) {
    cpu_restart();
}

__attribute__((noipa)) void HardFault_Handler(void) {
    cpu_restart();
}

void Reset_Handler(void) {
    const uint32_t *from = __data_load;
    for (volatile uint32_t *to = __data_start; to < __data_end; to++) {
        *to = *from++;
    }
    /* This runs at 4 MHz, and the outputs wait for it. */
#pragma GCC unroll 8
    for (volatile uint32_t *to = __bss_start; to < __bss_end; to++) {
        *to = 0;
    }
    main();
    cpu_restart();
}

#define UNUSED_2 Default_Handler, Default_Handler
#define UNUSED_4 UNUSED_2, UNUSED_2

/* clang-format off */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack_top;
    void (*system[15])(void);
    void (*irq[29])(void);
} vectors = {
    __stack_top,
    {Reset_Handler, Default_Handler, HardFault_Handler, [10] = SVC_Handler, [13] = PendSV_Handler, SysTick_Handler},
    {
        /*  0 */ UNUSED_4, UNUSED_4, UNUSED_2, Default_Handler,
        /* 11 */ SERCOM3_Handler, UNUSED_4, Default_Handler,
        /* 17 */ TC0_Handler, UNUSED_4,
        /* 22 */ ADC_Handler, UNUSED_4, UNUSED_2,
    },
};
/* clang-format on */
