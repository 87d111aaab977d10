/* Converts between cycles and picoseconds without rounding errors that add up. */
#include "cpu.h"

int64_t time_of_cycle(const Cpu *cpu, int64_t cycle) {
    const Clock *clock = &cpu->clock;
    int64_t cycles = cycle - clock->base_cycle;
    return clock->base_ps + cycles * clock->period_ps + cycles * clock->period_remainder / clock->hz;
}

int64_t cycle_at(const Cpu *cpu, int64_t time_ps) {
    const Clock *clock = &cpu->clock;
    if (!clock->hz)
        return cpu->cycles;
    double estimate = (double)(time_ps - clock->base_ps) * (double)clock->hz * 1e-12;
    int64_t cycle = clock->base_cycle + (int64_t)(estimate + 0.5);
    return cycle + (time_of_cycle(cpu, cycle) < time_ps);
}

int64_t cpu_time_ps(Cpu *cpu) {
    Clock *clock = &cpu->clock;
    if (!clock->hz)
        return cpu->timeline->now_ps;
    while (cpu->cycles - clock->base_cycle >= clock->hz) { /* Keeps the products above small. */
        clock->base_cycle += clock->hz;
        clock->base_ps += PS_PER_S;
    }
    return time_of_cycle(cpu, cpu->cycles);
}

void set_clock(Cpu *cpu, int64_t hz) {
    if (hz == cpu->clock.hz)
        return;
    int64_t now_ps = MAX(cpu_time_ps(cpu), cpu->timeline->now_ps);
    cpu->clock = (Clock){hz, now_ps, cpu->cycles, hz ? PS_PER_S / hz : 0, hz ? PS_PER_S % hz : 0};
}
