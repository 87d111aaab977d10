/* Calls that last longer than a Cost can count: their tallies are emptied into wider ones now and then. */
#include "profiler.h"

static void carry(Tally *tally, Carried *carried) {
    add_cycles(&carried->own, cycles_of(tally->own), 1);
    add_cycles(&carried->callees, cycles_of(tally->callees), 1);
    tally->own = tally->callees = 0;
}

static void carry_frame(Profiler *profiler, Frame *frame) {
    uint32_t count = profiler->scopes[frame->function].last - frame->function + 1;
    if (!frame->carried && !(frame->carried = calloc(count, sizeof(Carried))))
        profiler->out_of_memory = true;
    for (uint32_t n = 0; frame->carried && n < count; n++)
        carry(&frame->tallies[n], &frame->carried[n]);
}

void carry_tallies(Cpu *cpu) {
    Profiler *profiler = cpu->profiler;
    bool was_metering = profiler->metering;
    set_metering(cpu, false);
    for (Shadow *shadow = profiler->shadows; shadow < profiler->shadows + SHADOWS; shadow++)
        for (size_t depth = 0; depth < shadow->frames.count; depth++)
            carry_frame(profiler, &shadow->frames.items[depth]);
    set_metering(cpu, was_metering);
    record_recent_calls(profiler); /* Their counts have 32 bits too. */
    profiler->carried_at_cycle = awake_cycles(cpu);
}

void drop_carried(Frame *frame) {
    free(frame->carried);
    frame->carried = NULL;
}

/* Its caller is older still, and so has been carried too. */
static Carried *caller_of(const Scope *scopes, const Shadow *shadow, const Frame *frame, uint32_t scope) {
    if (scope != frame->function)
        return &frame->carried[scopes[scope].parent - frame->function];
    const Frame *below = frame > shadow->frames.items ? frame - 1 : NULL;
    return below && below->carried ? &below->carried[below->scope - below->function] : NULL;
}

/* As `close_scope`, which has made room for the shares. */
void close_long_scope(Cpu *cpu, Shadow *shadow, Frame *frame, uint32_t outermost) {
    const Scope *scopes = cpu->profiler->scopes;
    for (uint32_t scope = scopes[outermost].last + 1; scope-- > outermost;) {
        Tally *tally = tally_of(frame, scope);
        Carried *carried = &frame->carried[scope - frame->function],
                *caller = caller_of(scopes, shadow, frame, scope);
        if (!tally->entered_cycle)
            continue;
        carry(tally, carried);
        Cycles own = carried->own, whole = carried->callees;
        add_cycles(&whole, own, 1);
        if (caller)
            add_cycles(&caller->callees, whole, 1);
        Share share = {cost_of(own.all, own.stall), tally->entered_cycle, node_of(frame, scope)};
        shadow->shares.items[shadow->shares.count++] = share;
        record_unusual_call(cpu, share.node, whole, own);
        *tally = (Tally){0};
        *carried = (Carried){0};
    }
    if (outermost == frame->function)
        drop_carried(frame);
}
