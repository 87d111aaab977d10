#include "profiler.h"

#define NO_SCOPE   UINT32_MAX
#define MAX_FRAMES 16384
#define MAX_NODES  (1u << 20)

static Frame *top(Shadow *shadow) {
    return shadow->frames.count ? &shadow->frames.items[shadow->frames.count - 1] : NULL;
}

static Tally *tally_of(Shadow *shadow, const Frame *frame, uint32_t scope) {
    return &shadow->tallies.items[frame->tallies + (scope - frame->function)];
}

static void switch_to(Cpu *cpu, Shadow *shadow) {
    cpu->profiler->running = shadow;
    cpu->profiler->awake_mark = awake_cycles(cpu);
    cpu->profiler->stall_mark = cpu->stall_cycles;
}

/* Gives the cycles since the last mark to the current scope. */
static inline void charge(Cpu *cpu) {
    Profiler *profiler = cpu->profiler;
    Shadow *shadow = profiler->running;
    Frame *frame = top(shadow);
    int64_t cycles = awake_cycles(cpu) - profiler->awake_mark,
            stalls = cpu->stall_cycles - profiler->stall_mark;
    profiler->awake_mark += cycles;
    profiler->stall_mark += stalls;
    if (!frame || !cycles)
        return;
    Tally *tally = tally_of(shadow, frame, frame->scope);
    tally->open = true;
    tally->cycles += cycles;
    tally->own_cycles += cycles;
    tally->stall_cycles += stalls;
    uint32_t index = frame->nodes + (frame->scope - frame->function);
    Node *node = &profiler->nodes.items[index];
    if (node->activation != shadow->activation && RESERVE(profiler, shadow->visited, 1)) {
        shadow->visited.items[shadow->visited.count++].node = index;
        node->activation = shadow->activation;
        node->recent_cycles = node->recent_stall_cycles = 0;
    }
    node->cycles += cycles;
    node->stall_cycles += stalls;
    node->recent_cycles += cycles;
    node->recent_stall_cycles += stalls;
}

void profile_charge(Cpu *cpu) {
    charge(cpu);
}

/* Ends the call of a scope and of those within it, adding each to its caller. */
static void close_scope(Cpu *cpu, Shadow *shadow, Frame *frame, uint32_t outermost) {
    Scope *scopes = cpu->profiler->scopes;
    for (uint32_t scope = scopes[outermost].last + 1; scope-- > outermost;) {
        Tally *tally = tally_of(shadow, frame, scope), *caller = NULL;
        if (!tally->open)
            continue;
        const Tally *usual = &scopes[scope].usual;
        if ((tally->cycles ^ usual->cycles) | (tally->own_cycles ^ usual->own_cycles) |
            (tally->stall_cycles ^ usual->stall_cycles))
            record_unusual_call(cpu, &scopes[scope], tally);
        scopes[scope].repeats++;
        if (scope != frame->function)
            caller = tally_of(shadow, frame, scopes[scope].parent);
        else if (frame > shadow->frames.items)
            caller = tally_of(shadow, frame - 1, frame[-1].scope);
        if (caller) {
            caller->open = true;
            caller->cycles += tally->cycles;
            caller->stall_cycles += tally->stall_cycles;
        }
        *tally = (Tally){0};
    }
}

static void unwind_to(Cpu *cpu, Shadow *shadow, size_t depth) {
    for (; shadow->frames.count > depth; shadow->frames.count--) {
        close_scope(cpu, shadow, top(shadow), top(shadow)->function);
        shadow->tallies.count = top(shadow)->tallies;
    }
}

/* The first of the nodes for `function` when called from `parent`; 0 if there is no room. */
static uint32_t callee_nodes(Profiler *profiler, uint32_t parent, uint32_t function) {
    for (uint32_t node = profiler->nodes.items[parent].first_callee; node;
         node = profiler->nodes.items[node].next_sibling)
        if (profiler->nodes.items[node].scope == function)
            return node;
    uint32_t first = (uint32_t)profiler->nodes.count, count = profiler->scopes[function].last - function + 1;
    if (first > MAX_NODES && parent >= EXCEPTIONS) /* Too many chains: hang further ones on the root. */
        return callee_nodes(profiler, profiler->nodes.items[parent].exception, function);
    if (!RESERVE(profiler, profiler->nodes, count))
        return 0;
    Node *nodes = profiler->nodes.items;
    for (uint32_t n = 0; n < count; n++) {
        uint32_t above = n ? first + (profiler->scopes[function + n].parent - function) : parent;
        nodes[first + n] =
            (Node){.parent = above, .scope = function + n, .exception = nodes[parent].exception};
    }
    profiler->nodes.count += count;
    nodes[first].next_sibling = nodes[parent].first_callee;
    return nodes[parent].first_callee = first;
}

static void push(Cpu *cpu, Shadow *shadow, uint32_t scope, uint32_t return_pc, bool is_tail_call) {
    Profiler *profiler = cpu->profiler;
    if (shadow->frames.count == MAX_FRAMES) /* Deeper than the RAM allows: these calls never return. */
        unwind_to(cpu, shadow, 1);
    uint32_t function = profiler->scopes[scope].function,
             count = profiler->scopes[function].last - function + 1;
    Frame *caller = top(shadow);
    uint32_t parent = caller ? caller->nodes + (caller->scope - caller->function) : shadow->exception;
    uint32_t nodes = callee_nodes(profiler, parent, function), tallies = (uint32_t)shadow->tallies.count;
    if (!nodes || !RESERVE(profiler, shadow->frames, 1) || !RESERVE(profiler, shadow->tallies, count))
        return;
    memset(shadow->tallies.items + tallies, 0, count * sizeof(Tally));
    shadow->tallies.count += count;
    shadow->frames.items[shadow->frames.count++] =
        (Frame){function, scope, return_pc, cpu->now.r[SP], tallies, nodes, is_tail_call};
}

/* The depth below the real call that the top frame's tail calls started from. */
static size_t below_tail_calls(Shadow *shadow) {
    size_t depth = shadow->frames.count - 1;
    while (depth && shadow->frames.items[depth].is_tail_call)
        depth--;
    return depth;
}

/* Control is in another function without a call or a return: a tail call, a switch helper, or longjmp. */
static void change_function(Cpu *cpu, Shadow *shadow, uint32_t scope, uint32_t pc) {
    uint32_t function = cpu->profiler->scopes[scope].function;
    bool at_entry = pc == cpu->profiler->scopes[function].entry_pc;
    size_t floor = at_entry ? below_tail_calls(shadow) : 0;
    for (size_t depth = shadow->frames.count; depth > floor; depth--) {
        if (shadow->frames.items[depth - 1].function == function) {
            unwind_to(cpu, shadow, depth);
            return;
        }
    }
    push(cpu, shadow, scope, NO_PC, true);
}

static inline uint32_t arrive(Cpu *cpu, Shadow *shadow, uint32_t scope, uint32_t pc) {
    const Scope *scopes = cpu->profiler->scopes;
    if (!top(shadow))
        push(cpu, shadow, scope, NO_PC, false);
    else if (top(shadow)->function != scopes[scope].function)
        change_function(cpu, shadow, scope, pc);
    Frame *frame = top(shadow);
    if (!frame || frame->function != scopes[scope].function)
        return scope; /* Out of memory. */
    /* Compilers interleave inlined code, so only its entry, reached from outside, starts a new call. */
    for (uint32_t outer = scope; frame->scope < outer || frame->scope > scopes[outer].last;
         outer = scopes[outer].parent)
        if (scopes[outer].entry_pc == pc &&
            (scopes[outer].last > outer || tally_of(shadow, frame, outer)->open))
            close_scope(cpu, shadow, frame, outer);
    return frame->scope = scope;
}

uint32_t profile_scope(Cpu *cpu) {
    Frame *frame = top(cpu->profiler->running);
    return frame ? frame->scope : NO_SCOPE;
}

uint32_t profile_flow(Cpu *cpu, uint32_t scope, uint32_t pc) {
    charge(cpu);
    return arrive(cpu, cpu->profiler->running, scope, pc);
}

uint32_t profile_jump(Cpu *cpu, uint32_t pc, bool calls) {
    Shadow *shadow = cpu->profiler->running;
    const Scope *scopes = cpu->profiler->scopes;
    Memory *memory = memory_at(cpu, pc, 2);
    profile_charge(cpu);
    if (pc == CALL_RETURN)
        unwind_to(cpu, shadow, 0);
    if (!memory || !top(shadow))
        return NO_SCOPE;
    uint32_t scope = memory->ops[(pc - memory->base) / 2].scope, function = scopes[scope].function;
    if (calls) { /* In a long function BL is also a plain branch. */
        if (!function || function != top(shadow)->function || pc == scopes[function].entry_pc)
            push(cpu, shadow, scope, cpu->now.r[LR] & ~1u, false);
    } else {
        size_t depth = below_tail_calls(shadow);
        Frame *called = &shadow->frames.items[depth];
        if (pc == called->return_pc && cpu->now.r[SP] >= called->stack_pointer)
            unwind_to(cpu, shadow, depth);
    }
    return arrive(cpu, shadow, scope, pc);
}

static Shadow *emptied(Shadow *shadow) {
    shadow->frames.count = shadow->tallies.count = shadow->visited.count = shadow->parked_at = 0;
    return shadow;
}

static Shadow *current_shadow(Cpu *cpu) {
    if (cpu->calling && cpu->depth == cpu->call_depth)
        return &cpu->profiler->call;
    return cpu->depth ? &cpu->profiler->handlers[cpu->depth] : cpu->profiler->thread;
}

void profile_interrupt(Cpu *cpu, uint32_t frame_address) {
    profile_charge(cpu);
    cpu->profiler->running->parked_at = frame_address;
}

void profile_enter_handler(Cpu *cpu, unsigned exception) {
    Shadow *shadow = emptied(&cpu->profiler->handlers[cpu->depth]);
    shadow->exception = exception;
    shadow->activation = ++cpu->profiler->activations;
    switch_to(cpu, shadow);
}

void profile_leave_handler(Cpu *cpu) {
    profile_charge(cpu);
    unwind_to(cpu, cpu->profiler->running, 0);
}

void profile_activation_cost(Cpu *cpu, unsigned exception, int64_t cycles) {
    Profiler *profiler = cpu->profiler;
    Shares *visited = &profiler->running->visited, previous = profiler->worst_shares[exception];
    if (cycles <= profiler->worst_cycles[exception])
        return;
    profiler->worst_cycles[exception] = cycles;
    for (size_t index = 0; index < visited->count; index++) {
        const Node *node = &profiler->nodes.items[visited->items[index].node];
        visited->items[index].cycles = node->recent_cycles;
        visited->items[index].stall_cycles = node->recent_stall_cycles;
    }
    profiler->worst_shares[exception] = *visited;
    *visited = previous;
}

/* A return to another frame than the one that was pushed is an operating system switching threads. */
void profile_resume(Cpu *cpu, uint32_t frame_address) {
    Profiler *profiler = cpu->profiler;
    if (current_shadow(cpu) == profiler->thread && profiler->thread->parked_at != frame_address) {
        Shadow *thread = profiler->threads;
        while (thread < profiler->threads + THREADS && thread->parked_at != frame_address)
            thread++;
        bool is_new = thread == profiler->threads + THREADS;
        profiler->thread = is_new ? emptied(&profiler->threads[++profiler->next_thread % THREADS]) : thread;
    }
    switch_to(cpu, current_shadow(cpu));
}

void profile_begin_call(Cpu *cpu) {
    profile_charge(cpu);
    switch_to(cpu, emptied(&cpu->profiler->call));
}

void profile_end_call(Cpu *cpu) {
    profile_charge(cpu);
    switch_to(cpu, current_shadow(cpu));
}

void profile_reset(Cpu *cpu) {
    Profiler *profiler = cpu->profiler;
    profile_charge(cpu);
    for (int thread = 0; thread < THREADS; thread++)
        emptied(&profiler->threads[thread]);
    switch_to(cpu, profiler->thread);
}
