/* Tells the profiler where control goes. Moving between a function's inlined parts mostly needs no C. */
#include "../profiler.h"
#include "block.h"

/* With the function's tallies in RDX. */
#define TALLY(scope, member)                                                                                 \
    at(RDX, (int32_t)(((scope) - scopes[scope].function) * sizeof(Tally) + offsetof(Tally, member)))

static void report(Block *block, const Op *from, uint32_t routine) {
    x86_set(block->code, 0, reg(RDX), from->scope);
    x86_call(block->code, routine);
}

/* Leaves the counters and the ledger as they were. */
static void report_flow(Block *block, const Op *from, uint32_t pc) {
    add_ledger_to_counters(block, 1);
    x86_set(block->code, 0, reg(RAX), pc);
    report(block, from, block->cpu->translator->routines.flow);
    add_ledger_to_counters(block, -1);
}

void follow_jump(Block *block, const Op *from, bool calls) {
    const Routines *routines = &block->cpu->translator->routines;
    if (block->cpu->profiler)
        report(block, from, calls ? routines->call : routines->jump);
}

/* The profiler's `change_scope`, where no call ends. */
static void move_meter(Block *block, const Scope *scopes, uint32_t from, uint32_t to) {
    Code *code = block->code;
    count_awake_cycles(block, RAX, 0);
    for (uint32_t outer = to; !is_within(scopes, from, outer); outer = scopes[outer].parent)
        x86(code, X_STORE | BITS_64, RAX, TALLY(outer, entered_cycle));
    x86_shift(code, X_SHL | BITS_64, RAX, 32);
    x86(code, X_LEA | BITS_64, RAX, indexed(RAX, STALL_CYCLES, 0, block->known.ledger.stall_cycles));
    x86_operate_on(code, X_ADD | BITS_64, TALLY(from, own), RAX);
    x86_operate_on(code, X_SUB | BITS_64, TALLY(to, own), RAX);
}

void flow_between(Block *block, const Op *from, uint32_t pc) {
    Code *code = block->code;
    uint32_t to = block->cpu->memories[FLASH].ops[pc / 2].scope;
    if (!block->cpu->profiler || to == from->scope)
        return;
    const Scope *scopes = block->cpu->profiler->scopes;
    if (scopes[to].function != scopes[from->scope].function) {
        report_flow(block, from, pc);
        return;
    }
    uint32_t called = called_scope(block->cpu->profiler, from->scope, to, pc);
    x86(code, X_LOAD | BITS_64, RDX, CPU_FIELD(scratch.tallies));
    if (called == NO_SCOPE) {
        move_meter(block, scopes, from->scope, to);
        return;
    }
    x86_operate_imm(code, X_CMP | BITS_64, TALLY(called, entered_cycle), 0);
    Detour still_open = begin_detour(block, IF_NOT_EQUAL);
    report_flow(block, from, pc);
    Jump done = end_detour_with_jump(block, &still_open);
    move_meter(block, scopes, from->scope, to);
    rejoin(block, done);
}
