/* Keeps a shadow stack in step with the code's calls, returns and branches. */
#include "profiler.h"

#define MAX_FRAMES   16384
#define MAX_NODES    (1u << 20)
#define SPARE_SHARES 512

/* Only handlers need their shares, but writing them always is quicker than asking. */
static bool make_room_for_shares(Profiler *profiler, Shadow *shadow, size_t count) {
    if (!shadow->exception)
        shadow->shares.count = 0;
    merge_shares(profiler, &shadow->shares);
    return RESERVE(profiler, shadow->shares, shadow->shares.count + count + SPARE_SHARES);
}

static ALWAYS_INLINE void end_one_call(Cpu *cpu, Profiler *profiler, Tally *tally, Tally *caller,
                                       uint32_t node, Share *share) {
    Cost own = tally->own, whole = own + tally->callees;
    *share = (Share){own, tally->entered_cycle, node};
    *tally = (Tally){0};
    caller->callees += whole;
    record_call(cpu, profiler, node, whole, own);
}

/* Ends the call of a scope and of those within it, adding each to its caller. */
static void close_scope(Cpu *cpu, Shadow *shadow, Frame *frame, uint32_t outermost) {
    Profiler *profiler = cpu->profiler;
    const Scope *outer = &profiler->scopes[outermost], *scope = &profiler->scopes[outer->last];
    size_t count = outer->last - outermost + 1;
    if (shadow->shares.count + count > shadow->shares.capacity &&
        !make_room_for_shares(profiler, shadow, count)) {
        drop_carried(frame);
        return;
    }
    if (frame->carried) {
        close_long_scope(cpu, shadow, frame, outermost);
        return;
    }
    Share *share = shadow->shares.items + shadow->shares.count;
    Tally *tally = tally_of(frame, outer->last), nobody = {0};
    uint32_t node = node_of(frame, outer->last);
    for (; scope > outer; scope--, tally--, node--)
        if (tally->entered_cycle)
            end_one_call(cpu, profiler, tally, (Tally *)((char *)tally - scope->bytes_to_parents_tally), node,
                         share++);
    Tally *caller = outermost != frame->function   ? tally_of(frame, outer->parent)
                    : frame > shadow->frames.items ? tally_of(frame - 1, frame[-1].scope)
                                                   : &nobody;
    end_one_call(cpu, profiler, tally, caller, node, share++);
    shadow->shares.count = (size_t)(share - shadow->shares.items);
}

void unwind_to(Cpu *cpu, Shadow *shadow, size_t depth) {
    for (; shadow->frames.count > depth; shadow->frames.count--)
        close_scope(cpu, shadow, top(shadow), top(shadow)->function);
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

static bool grow_tallies(Profiler *profiler, Frame *frame, uint32_t count) {
    free(frame->tallies);
    frame->tallies = calloc(count, sizeof(Tally));
    frame->tally_capacity = frame->tallies ? count : 0;
    profiler->out_of_memory |= !frame->tallies;
    return frame->tallies;
}

/* There is room for it. The new frame is in the function's own scope. */
static ALWAYS_INLINE Frame *open_frame(Cpu *cpu, Shadow *shadow, const Scope *callee, uint32_t return_pc) {
    Frame *frame = &shadow->frames.items[shadow->frames.count++];
    frame->function = frame->scope = callee->function;
    frame->return_pc = return_pc;
    frame->stack_pointer = cpu->now.r[SP];
    frame->nodes = callee->latest_nodes;
    frame->is_tail_call = false;
    frame->tallies[0].entered_cycle = MAX(awake_cycles(cpu), 1);
    return frame;
}

static void push(Cpu *cpu, Shadow *shadow, uint32_t function, uint32_t return_pc, bool is_tail_call) {
    Profiler *profiler = cpu->profiler;
    if (shadow->frames.count == MAX_FRAMES) /* Deeper than the RAM allows: these calls never return. */
        unwind_to(cpu, shadow, 1);
    Scope *callee = &profiler->scopes[function];
    const Frame *caller = top(shadow);
    uint32_t parent = caller ? node_of(caller, caller->scope) : shadow->exception;
    uint32_t nodes = callee_nodes(profiler, parent, function), count = callee->last - function + 1;
    if (!nodes || !RESERVE(profiler, shadow->frames, 1))
        return;
    Frame *frame = &shadow->frames.items[shadow->frames.count];
    if (frame->tally_capacity < count && !grow_tallies(profiler, frame, count))
        return;
    callee->latest_caller = parent;
    callee->latest_nodes = nodes;
    open_frame(cpu, shadow, callee, return_pc)->is_tail_call = is_tail_call;
}

/* The depth below the real call that the top frame's tail calls started from. */
static size_t below_tail_calls(Shadow *shadow) {
    size_t depth = shadow->frames.count - 1;
    while (depth && shadow->frames.items[depth].is_tail_call)
        depth--;
    return depth;
}

/* Control is in another function without a call or a return: a tail call, a switch helper, or longjmp. */
static void change_function(Cpu *cpu, Shadow *shadow, uint32_t function, uint32_t pc) {
    bool at_entry = pc == cpu->profiler->scopes[function].entry_pc, is_first = !shadow->frames.count;
    size_t floor = at_entry && !is_first ? below_tail_calls(shadow) : 0;
    for (size_t depth = shadow->frames.count; depth > floor; depth--) {
        if (shadow->frames.items[depth - 1].function == function) {
            unwind_to(cpu, shadow, depth);
            return;
        }
    }
    push(cpu, shadow, function, NO_PC, !is_first);
}

static void enter_scope(Cpu *cpu, Frame *frame, uint32_t scope) {
    const Scope *scopes = cpu->profiler->scopes;
    for (uint32_t outer = scope; !is_within(scopes, frame->scope, outer); outer = scopes[outer].parent)
        tally_of(frame, outer)->entered_cycle = MAX(awake_cycles(cpu), 1);
    frame->scope = scope;
}

static void change_scope(Cpu *cpu, Shadow *shadow, Frame *frame, uint32_t scope, uint32_t pc) {
    uint32_t called = called_scope(cpu->profiler, frame->scope, scope, pc);
    if (called != NO_SCOPE && tally_of(frame, called)->entered_cycle)
        close_scope(cpu, shadow, frame, called);
    enter_scope(cpu, frame, scope);
}

static void arrive(Cpu *cpu, Shadow *shadow, uint32_t scope, uint32_t pc) {
    uint32_t function = cpu->profiler->scopes[scope].function;
    if (!top(shadow) || top(shadow)->function != function)
        change_function(cpu, shadow, function, pc);
    if (top(shadow) && top(shadow)->function == function) /* Or memory has run out. */
        change_scope(cpu, shadow, top(shadow), scope, pc);
    set_metering(cpu, true);
}

static bool returns_from(const Cpu *cpu, const Frame *called, uint32_t pc) {
    return pc == called->return_pc && cpu->now.r[SP] >= called->stack_pointer;
}

uint32_t profile_scope(Cpu *cpu) {
    Frame *frame = top(cpu->profiler->running);
    return frame ? frame->scope : NO_SCOPE;
}

void profile_flow(Cpu *cpu, uint32_t scope, uint32_t pc) {
    set_metering(cpu, false);
    arrive(cpu, cpu->profiler->running, scope, pc);
}

uint32_t profile_jump(Cpu *cpu, uint32_t pc, bool calls) {
    Shadow *shadow = cpu->profiler->running;
    const Scope *scopes = cpu->profiler->scopes;
    Memory *memory = memory_at(cpu, pc, 2);
    if (pc == CALL_RETURN) {
        set_metering(cpu, false);
        unwind_to(cpu, shadow, 0);
    }
    if (!memory || !top(shadow))
        return NO_SCOPE;
    set_metering(cpu, false);
    uint32_t scope = memory->ops[(pc - memory->base) / 2].scope, function = scopes[scope].function;
    if (calls) { /* In a long function BL is also a plain branch. */
        if (!function || function != top(shadow)->function || pc == scopes[function].entry_pc)
            push(cpu, shadow, function, cpu->now.r[LR] & ~1u, false);
    } else if (returns_from(cpu, &shadow->frames.items[below_tail_calls(shadow)], pc)) {
        unwind_to(cpu, shadow, below_tail_calls(shadow));
    }
    arrive(cpu, shadow, scope, pc);
    return scope;
}

void profile_set_scope(Cpu *cpu, uint32_t scope) {
    if (!cpu->profiler->out_of_memory)
        top(cpu->profiler->running)->scope = scope;
}

void profile_share_tallies(Cpu *cpu) {
    Profiler *profiler = cpu->profiler;
    cpu->scratch.tallies =
        profiler->out_of_memory ? profiler->spare_tallies : top(profiler->running)->tallies;
}

void profile_translated_flow(Cpu *cpu, uint32_t pc, uint32_t from) {
    profile_set_scope(cpu, from);
    profile_flow(cpu, cpu->memories[FLASH].ops[pc / 2].scope, pc);
    profile_share_tallies(cpu);
}

static NEVER_INLINE void follow_any_jump(Cpu *cpu, uint32_t pc, uint32_t from, bool calls) {
    profile_set_scope(cpu, from);
    profile_jump(cpu, pc, calls);
    profile_share_tallies(cpu);
}

static ALWAYS_INLINE void move_meter(Cpu *cpu, Tally *from, Tally *to) {
    Cost now = cost_so_far(cpu);
    from->own += now;
    to->own -= now;
}

/* A short cut for a call of a function from where it was called last time. */
void profile_translated_call(Cpu *cpu, uint32_t pc, uint32_t from) {
    Profiler *profiler = cpu->profiler;
    Shadow *shadow = profiler->running;
    uint32_t scope = cpu->memories[FLASH].ops[pc / 2].scope, function = profiler->scopes[scope].function;
    const Scope *callee = &profiler->scopes[function];
    if (LIKELY(!profiler->out_of_memory && shadow->frames.count < MIN(shadow->frames.capacity, MAX_FRAMES))) {
        Frame *frame = &shadow->frames.items[shadow->frames.count], *caller = frame - 1;
        if (LIKELY(callee->latest_caller == node_of(caller, from) && callee->entry_pc == pc &&
                   callee->last - function < frame->tally_capacity)) {
            cpu->scratch.tallies = open_frame(cpu, shadow, callee, cpu->now.r[LR] & ~1u)->tallies;
            move_meter(cpu, tally_of(caller, caller->scope = from), tally_of(frame, scope));
            if (scope != function)
                enter_scope(cpu, frame, scope);
            return;
        }
    }
    follow_any_jump(cpu, pc, from, true);
}

/* A short cut for a plain return. */
void profile_translated_jump(Cpu *cpu, uint32_t pc, uint32_t from) {
    Profiler *profiler = cpu->profiler;
    Shadow *shadow = profiler->running;
    if (UNLIKELY(profiler->out_of_memory || shadow->frames.count < 2 ||
                 !returns_from(cpu, top(shadow), pc))) {
        follow_any_jump(cpu, pc, from, false);
        return;
    }
    Frame *frame = &shadow->frames.items[--shadow->frames.count], *caller = frame - 1;
    Tally *resumed = tally_of(caller, caller->scope);
    Shares *shares = &shadow->shares;
    cpu->scratch.tallies = caller->tallies;
    move_meter(cpu, tally_of(frame, from), resumed);
    if (profiler->scopes[frame->function].last == frame->function && !frame->carried &&
        shares->count < shares->capacity)
        end_one_call(cpu, profiler, frame->tallies, resumed, frame->nodes, &shares->items[shares->count++]);
    else
        close_scope(cpu, shadow, frame, frame->function);
    if (caller->scope != cpu->memories[FLASH].ops[pc / 2].scope)
        profile_translated_flow(cpu, pc, caller->scope);
}
