/* Chooses the shadow stack that runs: a thread's, a handler's, or that of a call from Python. */
#include "profiler.h"

static void switch_to(Cpu *cpu, Shadow *shadow) {
    cpu->profiler->running = shadow;
    set_metering(cpu, true);
}

/* Abandons the open calls: their cycles count, but not as a call. The meter must be stopped. */
static Shadow *emptied(Profiler *profiler, Shadow *shadow) {
    credit_open_calls(profiler, shadow, 1);
    for (Frame *frame; (frame = top(shadow)); shadow->frames.count--) {
        memset(frame->tallies, 0, frame->tally_capacity * sizeof(Tally));
        drop_carried(frame);
    }
    shadow->shares.count = shadow->parked_at = 0;
    return shadow;
}

static Shadow *current_shadow(Cpu *cpu) {
    if (cpu->calling && cpu->depth == cpu->call_depth)
        return &cpu->profiler->shadows[CALL_SHADOW];
    return cpu->depth ? &cpu->profiler->shadows[HANDLER_SHADOWS + cpu->depth] : cpu->profiler->thread;
}

void profile_interrupt(Cpu *cpu, uint32_t frame_address) {
    set_metering(cpu, false);
    cpu->profiler->running->parked_at = frame_address;
}

void profile_enter_handler(Cpu *cpu, unsigned exception) {
    set_metering(cpu, false);
    Shadow *shadow = emptied(cpu->profiler, &cpu->profiler->shadows[HANDLER_SHADOWS + cpu->depth]);
    shadow->exception = exception;
    switch_to(cpu, shadow);
}

void profile_leave_handler(Cpu *cpu) {
    set_metering(cpu, false);
    unwind_to(cpu, cpu->profiler->running, 0);
}

void profile_activation_cost(Cpu *cpu, unsigned exception, int64_t cycles) {
    Profiler *profiler = cpu->profiler;
    Shares *shares = &profiler->running->shares, previous = profiler->worst_shares[exception];
    if (cycles <= profiler->worst_cycles[exception])
        return;
    profiler->worst_cycles[exception] = cycles;
    profiler->worst_shares[exception] = *shares;
    *shares = previous;
}

/* A return to another frame than the one that was pushed is an operating system switching threads. */
void profile_resume(Cpu *cpu, uint32_t frame_address) {
    Profiler *profiler = cpu->profiler;
    set_metering(cpu, false);
    if (current_shadow(cpu) == profiler->thread && profiler->thread->parked_at != frame_address) {
        Shadow *threads = &profiler->shadows[THREAD_SHADOWS], *thread = threads;
        while (thread < threads + THREADS && thread->parked_at != frame_address)
            thread++;
        bool is_new = thread == threads + THREADS;
        profiler->thread = is_new ? emptied(profiler, &threads[++profiler->next_thread % THREADS]) : thread;
    }
    switch_to(cpu, current_shadow(cpu));
}

void profile_begin_call(Cpu *cpu) {
    set_metering(cpu, false);
    switch_to(cpu, emptied(cpu->profiler, &cpu->profiler->shadows[CALL_SHADOW]));
}

void profile_end_call(Cpu *cpu) {
    set_metering(cpu, false);
    switch_to(cpu, current_shadow(cpu));
}

void profile_reset(Cpu *cpu) {
    Profiler *profiler = cpu->profiler;
    set_metering(cpu, false);
    for (int thread = 0; thread < THREADS; thread++)
        emptied(profiler, &profiler->shadows[THREAD_SHADOWS + thread]);
    switch_to(cpu, profiler->thread);
}
