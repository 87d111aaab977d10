/* Entry, return, tail-chaining and faults. Armv6-M Architecture Reference Manual, B1.5. */
#include "cpu.h"
#include "profiler.h"

#define RETURN_TO_HANDLER        0xFFFFFFF1u
#define RETURN_TO_THREAD_MAIN    0xFFFFFFF9u
#define RETURN_TO_THREAD_PROCESS 0xFFFFFFFDu
#define FRAME_PADDED             (1u << 9)
#define FRAME_BYTES              32
#define THREAD_PRIORITY          4

static const int stacked_registers[] = {0, 1, 2, 3, 12, LR, PC};

bool fault(Cpu *cpu, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cpu->fault_cause, sizeof cpu->fault_cause, format, arguments);
    va_end(arguments);
    cpu->event = EVENT_FAULT;
    return false;
}

void set_pending(Cpu *cpu, unsigned exception, int64_t cycle) {
    if (cpu->pending & BIT(exception))
        return;
    cpu->pending |= BIT(exception);
    cpu->requested_cycle[exception] = cycle;
    cpu->requested_ps[exception] = cpu->timeline->now_ps;
    if (cpu->system_control & SEND_EVENT_ON_PENDING)
        cpu->event_register = true;
}

static int execution_priority(const Cpu *cpu, bool primask) {
    int priority = primask ? 0 : THREAD_PRIORITY;
    for (unsigned level = 0; level < cpu->depth; level++)
        priority = MIN(priority, cpu->priority[cpu->active[level].exception]);
    return priority;
}

unsigned preempting_exception(const Cpu *cpu, bool primask) {
    uint64_t ready = cpu->pending & cpu->enabled & ~cpu->held;
    if (!ready)
        return 0;
    unsigned chosen = 0;
    for (int best = execution_priority(cpu, primask); ready; ready &= ready - 1) {
        if (cpu->priority[lowest_bit(ready)] < best) {
            chosen = lowest_bit(ready);
            best = cpu->priority[chosen];
        }
    }
    return chosen;
}

static void record_fault(Cpu *cpu, Stop stop) {
    memcpy(cpu->fault_registers, cpu->now.r, sizeof cpu->fault_registers);
    cpu->event = EVENT_NONE;
    if (cpu->stop != STOP_ERROR)
        cpu->stop = stop;
}

void take_fault(Cpu *cpu) {
    bool locks_up = execution_priority(cpu, false) < 0;
    record_fault(cpu, locks_up ? STOP_LOCKUP : STOP_FAULT);
    cpu->held &= ~BIT(HARDFAULT); /* Or a call that faults would do so for ever, in no time. */
    if (!locks_up)
        set_pending(cpu, HARDFAULT, cpu->cycles);
}

void supervisor_call(Cpu *cpu) {
    if (cpu->priority[SVCALL] < execution_priority(cpu, cpu->now.primask)) {
        set_pending(cpu, SVCALL, cpu->cycles);
        return;
    }
    fault(cpu, "SVC while its handler is masked or outranked");
    take_fault(cpu);
    cpu->fault_registers[PC] -= 2;
}

/* A frame stalls like a PUSH or a POP of its words. */
static void stall_for_frame(Cpu *cpu, uint32_t address, bool storing) {
    const Memory *memory = memory_at(cpu, address, FRAME_BYTES);
    stall(cpu, FRAME_BYTES / 4 * (storing ? memory->write_stall : memory->read_stall));
    for (unsigned words = 0; storing && memory == &cpu->memories[LP_SRAM] && words < FRAME_BYTES / 4; words++)
        stall_for_full_bridge(cpu, address, words);
}

/* Spends the overhead, then starts the most urgent handler: one that arrived meanwhile may overtake.
 * `frame_address` is 0 for a tail-chain. */
static void start_handler(Cpu *cpu, unsigned exception, uint32_t return_code, uint32_t frame_address) {
    Activation *activation = &cpu->active[cpu->depth];
    begin_activation(cpu, activation, exception);
    cpu->cycles += activation->overhead_cycles = frame_address ? cpu->timing.entry : cpu->timing.tail_chain;
    if (frame_address)
        stall_for_frame(cpu, frame_address, true);
    catch_up(cpu);
    unsigned late = preempting_exception(cpu, cpu->now.primask);
    activation->exception = exception = late ? late : exception;
    activation->requested_cycle = cpu->requested_cycle[exception];
    activation->requested_ps = cpu->requested_ps[exception];
    cpu->pending &= ~BIT(exception);
    cpu->depth++;
    cpu->side_effects++;
    cpu->last_jump_pc = 0;
    cpu->event_register = true;
    uint32_t handler = 0, slot = cpu->vector_table + 4 * exception;
    if (memory_at(cpu, slot, 4))
        load(cpu, slot, 4, &handler);
    activation->latency_cycles = cpu->cycles - activation->requested_cycle;
    cpu->now.r[LR] = return_code;
    cpu->now.r[PC] = handler & ~1u;
    cpu->now.thumb = handler & 1;
    cpu->now.refetch = true;
    if (cpu->profiler)
        profile_enter_handler(cpu, exception);
}

static uint8_t *frame_bytes(Cpu *cpu, uint32_t address) {
    Memory *memory = address >= SRAM_BASE ? memory_at(cpu, address, FRAME_BYTES) : NULL;
    return memory ? memory->bytes + (address - memory->base) : NULL;
}

void enter_exception(Cpu *cpu) {
    Context *now = &cpu->now;
    uint32_t frame[8], address = (now->r[SP] - FRAME_BYTES) & ~7u;
    Moment moment = {now->r[PC], cpu->timeline->now_ps};
    uint8_t *destination = frame_bytes(cpu, address);
    if (address < cpu->stacks->floor)
        stacks_lower(cpu->stacks, address, moment);
    if (!destination) { /* The HardFault that follows cannot stack its frame either. */
        fault(cpu, "the stack pointer 0x%08X is outside the RAM: the stack has overflowed", now->r[SP]);
        record_fault(cpu, STOP_LOCKUP);
        return;
    }
    for (int n = 0; n < 7; n++)
        frame[n] = now->r[stacked_registers[n]];
    frame[7] = read_xpsr(cpu) | (now->r[SP] & 4 ? FRAME_PADDED : 0);
    memcpy(destination, frame, FRAME_BYTES);
    now->r[SP] = address;
    if (now->on_process_stack)
        stacks_leave_thread(cpu->stacks, address, cpu->stack_pointers[0], &now->r[4], moment);
    if (cpu->profiler)
        profile_interrupt(cpu, address);
    uint32_t thread_code = now->on_process_stack ? RETURN_TO_THREAD_PROCESS : RETURN_TO_THREAD_MAIN;
    select_stack(cpu, false);
    unsigned exception = preempting_exception(cpu, now->primask);
    start_handler(cpu, exception, cpu->depth ? RETURN_TO_HANDLER : thread_code, address);
}

static void pop_frame(Cpu *cpu, const uint8_t *source) {
    Context *now = &cpu->now;
    uint32_t frame[8], address = now->r[SP];
    memcpy(frame, source, FRAME_BYTES);
    for (int n = 0; n < 7; n++)
        now->r[stacked_registers[n]] = frame[n];
    now->r[PC] &= ~1u;
    now->r[SP] += FRAME_BYTES + (frame[7] & FRAME_PADDED ? 4 : 0);
    write_flags(cpu, frame[7]);
    now->thumb = frame[7] >> 24 & 1;
    cpu->last_jump_pc = 0;
    now->refetch = true;
    if (cpu->profiler)
        profile_resume(cpu, address);
}

/* The PC is still at the returning instruction, and `return_code` is what it loaded. */
void return_from_exception(Cpu *cpu) {
    uint32_t code = cpu->return_code;
    bool to_thread = code == RETURN_TO_THREAD_MAIN || code == RETURN_TO_THREAD_PROCESS;
    bool process = code == RETURN_TO_THREAD_PROCESS;
    uint32_t frame_address = process ? cpu->stack_pointers[1] : cpu->now.r[SP];
    const uint8_t *frame = frame_bytes(cpu, frame_address);
    if (!frame || (cpu->depth == 1 ? !to_thread : code != RETURN_TO_HANDLER)) {
        fault(cpu,
              frame ? "invalid exception return 0x%08X"
                    : "exception return 0x%08X to a stack outside the RAM",
              code);
        take_fault(cpu);
        return;
    }
    if (cpu->profiler)
        profile_leave_handler(cpu);
    catch_up(cpu);
    Activation *finished = &cpu->active[--cpu->depth];
    cpu->event_register = true;
    if (cpu->lines & BIT(finished->exception))
        set_pending(cpu, finished->exception, cpu->cycles);
    unsigned next = preempting_exception(cpu, cpu->now.primask);
    if (!next) {
        cpu->cycles += cpu->timing.exit;
        finished->overhead_cycles += cpu->timing.exit;
        stall_for_frame(cpu, frame_address, false);
    }
    log_activation(cpu, finished);
    discount_preemption(cpu, finished);
    if (next) {
        start_handler(cpu, next, code, 0);
        return;
    }
    if (process)
        stacks_resume_thread(cpu->stacks, cpu->stack_pointers[1], cpu->now.r[SP], &cpu->now.r[4],
                             cpu->timeline->now_ps);
    select_stack(cpu, process);
    pop_frame(cpu, frame);
    if (to_thread && cpu->system_control & SLEEP_ON_EXIT)
        cpu->now.waiting = EVENT_WFI;
}
