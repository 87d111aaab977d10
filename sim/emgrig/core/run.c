/* The loop around the instructions: alarms, exceptions, sleep, reset and calls from Python. */
#include "cpu.h"
#include "profiler.h"
#include "translator/translator.h"

#define LONGEST_SLICE_PS      (PS_PER_S / 100)
#define SLICES_BETWEEN_CTRL_C 64

bool catch_up(Cpu *cpu) {
    if (cpu->stop == STOP_ERROR || !timeline_advance(cpu->timeline, cpu_time_ps(cpu))) {
        cpu->stop = STOP_ERROR;
        return false;
    }
    if (cpu->profiler && awake_cycles(cpu) - cpu->profiler->carried_at_cycle >= CYCLES_BETWEEN_CARRIES)
        carry_tallies(cpu);
    if (cpu->systick.zero_cycle <= cpu->cycles)
        update_systick(cpu);
    if (cpu->flash.busy_until_ps && cpu->flash.busy_until_ps <= cpu->timeline->now_ps) {
        cpu->flash.busy_until_ps = 0;
        update_direct_access(cpu);
    }
    return true;
}

static int64_t next_event_ps(const Cpu *cpu, int64_t until_ps) {
    int64_t time_ps = MIN(MIN(until_ps, cpu->timeline->next_ps), cpu->timeline->now_ps + LONGEST_SLICE_PS);
    if (cpu->timeline->stream)
        time_ps = MIN(time_ps, stream_due_ps(cpu->timeline));
    if (cpu->waking_until_ps)
        time_ps = MIN(time_ps, cpu->waking_until_ps);
    return cpu->flash.busy_until_ps ? MIN(time_ps, cpu->flash.busy_until_ps) : time_ps;
}

static int64_t next_event_cycle(const Cpu *cpu, int64_t until_ps) {
    int64_t cycle = cycle_at(cpu, next_event_ps(cpu, until_ps));
    return MAX(cpu->in_deep_sleep ? cycle : MIN(cycle, cpu->systick.zero_cycle), cpu->cycles + 1);
}

/* Lets time pass with the core asleep or without a clock. */
static void idle(Cpu *cpu, int64_t until_ps) {
    int64_t start_ps = cpu->timeline->now_ps, end_ps = next_event_ps(cpu, until_ps);
    if (cpu->clock.hz) {
        int64_t cycles = next_event_cycle(cpu, until_ps) - cpu->cycles;
        cpu->cycles += cycles;
        cpu->slept_cycles += cycles;
        if (cpu->in_deep_sleep && cpu->systick.zero_cycle != INT64_MAX)
            cpu->systick.zero_cycle += cycles;
        end_ps = cpu_time_ps(cpu);
    } else if (!timeline_advance(cpu->timeline, end_ps)) {
        cpu->stop = STOP_ERROR;
    }
    cpu->asleep_ps += end_ps - start_ps;
}

/* Waking takes time, but only if the core did fall asleep. A masked interrupt ends WFI, but not WFE. */
static bool has_woken(Cpu *cpu, bool for_event) {
    int64_t now_ps = cpu->timeline->now_ps;
    if (cpu->waking_until_ps)
        return now_ps >= cpu->waking_until_ps;
    if (!(for_event && cpu->event_register) && !preempting_exception(cpu, for_event && cpu->now.primask))
        return false;
    if (cpu->has_slept && cpu->wake_ps)
        cpu->waking_until_ps = now_ps + cpu->wake_ps;
    return !cpu->waking_until_ps;
}

static void forget_sleep(Cpu *cpu) {
    cpu->has_slept = false;
    cpu->waking_until_ps = 0;
}

/* Returns whether the core sleeps on. */
static bool keep_waiting(Cpu *cpu) {
    bool for_event = cpu->now.waiting == EVENT_WFE, wakes = has_woken(cpu, for_event);
    cpu->has_slept = true;
    if (wakes) {
        forget_sleep(cpu);
        cpu->now.waiting = EVENT_NONE;
        cpu->event_register &= !for_event;
    }
    if (wakes ? cpu->in_deep_sleep : cpu->deep_sleep_selected && !cpu->in_deep_sleep) {
        cpu->in_deep_sleep = !wakes;
        call_chip(cpu, wakes ? "wake" : "sleep");
    }
    return !wakes;
}

static void handle_event(Cpu *cpu) {
    Event event = cpu->event;
    cpu->event = EVENT_NONE;
    if (event == EVENT_RETURN)
        return_from_exception(cpu);
    else if (event == EVENT_FAULT)
        take_fault(cpu);
    else if (event == EVENT_SVC)
        supervisor_call(cpu);
    else if (event == EVENT_WFI || event == EVENT_WFE)
        cpu->now.waiting = event;
}

/* Does the next thing that is due. Returns whether that was an instruction or an exception entry. */
static bool proceed(Cpu *cpu, int64_t until_ps, bool single_step) {
    bool asleep = cpu->now.waiting && keep_waiting(cpu);
    if (cpu->stop)
        return false;
    if (asleep || cpu->locked_up || !cpu->clock.hz) {
        idle(cpu, until_ps);
        return false;
    }
    if (cpu->flash.busy_until_ps && cpu->now.r[PC] < cpu->memories[FLASH].size) {
        stall(cpu, next_event_cycle(cpu, until_ps) - cpu->cycles);
        return false;
    }
    if (preempting_exception(cpu, cpu->now.primask)) {
        enter_exception(cpu);
    } else {
        execute(cpu, single_step ? cpu->cycles + 1 : next_event_cycle(cpu, until_ps));
        handle_event(cpu);
    }
    return true;
}

Stop run(Cpu *cpu, int64_t until_ps, bool single_step) {
    cpu->timeline->epoch++;
    for (unsigned slices = 1; catch_up(cpu) && !cpu->stop; slices++) {
        if (cpu->calling && cpu->now.r[PC] == CALL_RETURN)
            cpu->stop = STOP_RETURNED;
        else if (cpu->timeline->now_ps >= until_ps)
            cpu->stop = STOP_TIME;
        else if (slices % SLICES_BETWEEN_CTRL_C == 0 && PyErr_CheckSignals() < 0)
            cpu->stop = STOP_ERROR;
        else if (proceed(cpu, until_ps, single_step) && single_step && !cpu->stop)
            cpu->stop = STOP_STEPPED;
        if (cpu->stop)
            break;
    }
    if (cpu->stop == STOP_SEMIHOSTING)
        catch_up(cpu);
    if (cpu->stop == STOP_ERROR)
        stream_drop(cpu->timeline);
    else if (cpu->timeline->stream && !timeline_settle(cpu->timeline, 0))
        cpu->stop = STOP_ERROR;
    Stop stop = cpu->stop;
    cpu->stop = RUNNING;
    cpu->locked_up |= stop == STOP_LOCKUP;
    return stop;
}

void reset(Cpu *cpu, uint32_t vector_table) {
    uint32_t vectors[2];
    memcpy(vectors, cpu->memories[FLASH].bytes + vector_table, sizeof vectors);
    cpu->now = (Context){.nz = 1, .thumb = vectors[1] & 1, .refetch = true};
    cpu->now.r[LR] = UINT32_MAX;
    cpu->now.r[PC] = vectors[1] & ~1u;
    write_special(cpu, MSP, vectors[0]);
    stacks_reset(cpu->stacks, cpu->now.r[SP], (Moment){cpu->now.r[PC], cpu->timeline->now_ps});
    cpu->pending = cpu->lines = cpu->held = 0;
    cpu->enabled = BIT(FIRST_IRQ) - 1;
    memset(cpu->priority, 0, sizeof cpu->priority);
    cpu->priority[NMI] = -2;
    cpu->priority[HARDFAULT] = -1;
    cpu->depth = cpu->system_control = cpu->last_jump_pc = 0;
    cpu->vector_table = vector_table;
    cpu->event_register = cpu->calling = cpu->locked_up = cpu->in_deep_sleep = false;
    forget_sleep(cpu);
    cpu->systick = (SysTick){.zero_cycle = INT64_MAX};
    log_systick_period(cpu);
    cpu->event = EVENT_NONE;
    cpu->stop = RUNNING;
    cpu->resume_pc = NO_PC;
    cpu->flash.busy_until_ps = 0;
    update_direct_access(cpu);
    invalidate_flash_cache(cpu);
    if (cpu->profiler)
        profile_reset(cpu);
}

void begin_call(Cpu *cpu, uint32_t address, bool hold_interrupts) {
    if (cpu->profiler)
        profile_begin_call(cpu);
    cpu->before_call = cpu->now;
    cpu->call_depth = cpu->depth;
    begin_activation(cpu, &cpu->call, 0);
    cpu->calling = true;
    cpu->held = hold_interrupts ? (cpu->enabled & ~(BIT(FIRST_IRQ) - 1)) | BIT(SYSTICK) | cpu->pending : 0;
    cpu->now.r[LR] = CALL_RETURN | 1;
    cpu->now.r[PC] = address & ~1u;
    cpu->now.thumb = cpu->now.refetch = true;
    cpu->now.waiting = EVENT_NONE;
    forget_sleep(cpu);
}

void end_call(Cpu *cpu) {
    if (!cpu->calling)
        return;
    if (cpu->now.r[PC] != CALL_RETURN) { /* It faulted or hung; leave the core fit for the next call. */
        cpu->depth = MIN(cpu->depth, cpu->call_depth);
        cpu->pending &= ~BIT(HARDFAULT);
        cpu->locked_up = false;
    }
    select_stack(cpu, cpu->before_call.on_process_stack);
    cpu->now = cpu->before_call;
    forget_sleep(cpu);
    discount_preemption(cpu, &cpu->call);
    cpu->calling = false;
    cpu->held = 0;
    if (cpu->profiler)
        profile_end_call(cpu);
}
