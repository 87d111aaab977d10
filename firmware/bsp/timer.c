#include "timer.h"

#include "clock.h"
#include "cpu.h"

void timer_start(uint32_t period_cycles) {
    uint32_t prescaler = timer_prescaler(period_cycles);
    clock_connect(GCLK_CHANNEL_TC0, CLOCK_CPU);
    TC0_CTRLA = TC0_CTRLA_PRESCALER(prescaler);
    TC0_WAVE = TC0_WAVE_MFRQ;
    TC0_CC0 = (uint16_t)((period_cycles >> prescaler) - 1);
    while (TC0_SYNCBUSY) {
    }
    TC0_INTENSET = TC0_INTFLAG_OVF;
    cpu_enable_irq(TC0_IRQ, 0);
    TC0_CTRLA = TC0_CTRLA_PRESCALER(prescaler) | TC0_CTRLA_ENABLE;
}
