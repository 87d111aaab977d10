/* Cycles for each function and chain of calls, from a shadow of each stack.
 *
 * A scope is a function, or one place where a function was inlined. Scopes are numbered so that those
 * within a scope follow it directly. Every thread and handler has its own shadow stack, and cycles go to
 * the one that runs, which is what takes pre-emption out. */
#pragma once

#include "cpu.h"

#define THREADS                32
#define NO_SCOPE               UINT32_MAX
#define CYCLE_BITS             40
#define RECENT_CALL_BITS       14
#define CYCLES_BETWEEN_CARRIES (1 << 30)

/* Awake cycles, and those of them that waited for the flash. */
typedef struct {
    int64_t all, stall;
} Cycles;

/* The same in one word, `all` above `stall`, so that one addition does for both. */
typedef uint64_t Cost;

/* What one call of a scope has cost so far. All zero while no call is open.
 * The core's counters are subtracted from `own` when the scope starts to run, and added when it stops. */
struct Tally {
    Cost own, callees;
    int64_t entered_cycle; /* When control last came into it from outside; at least 1. */
};

/* What has been moved out of a tally, before that could overflow. */
typedef struct {
    Cycles own, callees;
} Carried;

typedef struct {
    uint32_t parent, function, last; /* `last` is the last scope within it. */
    uint32_t entry_pc, name, bytes_to_parents_tally;
    uint32_t first_start, end_start;      /* Of inlined code: its part of the profiler's `starts`. */
    uint32_t latest_caller, latest_nodes; /* Nodes, of a function that has been called; else 0. */
} Scope;

typedef struct {
    Tally *tallies;   /* Of the function's scopes. Later frames at this depth use them again. */
    Carried *carried; /* Beside the tallies, in a call that has lasted long. */
    uint32_t tally_capacity;
    uint32_t function, scope, return_pc, stack_pointer;
    uint32_t nodes; /* Where those of the function's scopes start. */
    bool is_tail_call;
} Frame;

/* One scope in one chain of calls. */
typedef struct {
    Cycles own; /* Without calls that are open or recent. */
    uint32_t parent, scope, exception, first_callee, next_sibling;
    uint32_t share; /* Only while shares are merged. */
} Node;

/* What a node took of one activation of a handler. */
typedef struct {
    Cost own;
    int64_t entered_cycle;
    uint32_t node;
} Share;

#define LIST(type)                                                                                           \
    struct {                                                                                                 \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }

typedef LIST(Share) Shares;

typedef struct {
    LIST(Frame) frames;
    Shares shares;
    unsigned exception;
    uint32_t parked_at; /* The exception frame that a thread will resume from. */
} Shadow;

/* One for each thread, one for each depth of handlers, and one for a call from Python. */
enum { THREAD_SHADOWS, HANDLER_SHADOWS = THREADS, CALL_SHADOW = HANDLER_SHADOWS + EXCEPTIONS + 1, SHADOWS };

/* Most calls are short and cost what an earlier one did. Those are only counted here, until it is needed. */
typedef struct {
    uint64_t costs; /* Four of 16 bits. */
    uint32_t node, count;
} RecentCalls;

enum { INCLUSIVE, OWN, CORE, FIGURES };

typedef struct {
    uint64_t key, count;
} Bin;

typedef struct {
    int64_t cycles, stall_cycles, end_ps;
} Worst;

struct Profiler {
    Scope *scopes;
    uint32_t scope_count;
    LIST(uint32_t) starts; /* The addresses at which calls of inlined code can start. */
    Shadow *thread, *running;
    bool metering; /* The current scope of `running` has been started. */
    bool out_of_memory;
    unsigned next_thread;
    int64_t carried_at_cycle;
    LIST(Node) nodes;     /* The first EXCEPTIONS are the roots. */
    Tally *spare_tallies; /* For translated code to write to after memory has run out. */
    Worst *worst_calls;   /* By name. */
    Bin *bins;            /* A hash table of every (name, figure, cycles) seen. */
    size_t bin_count, bin_capacity;
    Shadow shadows[SHADOWS];
    int64_t worst_cycles[EXCEPTIONS];
    Shares worst_shares[EXCEPTIONS];
    RecentCalls recent[1 << RECENT_CALL_BITS];
};

static inline bool is_within(const Scope *scopes, uint32_t inner, uint32_t outer) {
    return outer <= inner && inner <= scopes[outer].last;
}

/* The outermost scope of which a new call starts when control goes on, within a function, to `pc`.
 * Compilers interleave inlined code, so only one of its starts, reached from outside, does that. */
static inline uint32_t called_scope(const Profiler *profiler, uint32_t from, uint32_t to, uint32_t pc) {
    const Scope *scopes = profiler->scopes;
    uint32_t called = NO_SCOPE;
    for (uint32_t outer = to; !is_within(scopes, from, outer); outer = scopes[outer].parent)
        for (uint32_t start = scopes[outer].first_start; start < scopes[outer].end_start; start++)
            called = profiler->starts.items[start] == pc ? outer : called;
    return called;
}

static inline Cost cost_of(int64_t all, int64_t stall) {
    return ((Cost)all << 32) + (Cost)stall;
}

static inline Cost cost_so_far(const Cpu *cpu) {
    return cost_of(awake_cycles(cpu), cpu->stall_cycles);
}

static inline Cycles cycles_of(Cost cost) {
    return (Cycles){(int64_t)(cost >> 32), (uint32_t)cost};
}

static inline void add_cycles(Cycles *total, Cycles more, int64_t times) {
    total->all += times * more.all;
    total->stall += times * more.stall;
}

static inline Frame *top(const Shadow *shadow) {
    return shadow->frames.count ? &shadow->frames.items[shadow->frames.count - 1] : NULL;
}

static inline Tally *tally_of(const Frame *frame, uint32_t scope) {
    return &frame->tallies[scope - frame->function];
}

static inline uint32_t node_of(const Frame *frame, uint32_t scope) {
    return frame->nodes + (scope - frame->function);
}

static inline void set_metering(Cpu *cpu, bool metering) {
    Frame *frame = top(cpu->profiler->running);
    if (frame && metering != cpu->profiler->metering)
        tally_of(frame, frame->scope)->own += metering ? -cost_so_far(cpu) : cost_so_far(cpu);
    cpu->profiler->metering = metering;
}

/* profiler.c: following the code. The first two return the scope that is now current. */
uint32_t profile_scope(Cpu *cpu);
uint32_t profile_jump(Cpu *cpu, uint32_t pc, bool calls);
void profile_flow(Cpu *cpu, uint32_t scope, uint32_t pc); /* After a near branch, or none. */
void unwind_to(Cpu *cpu, Shadow *shadow, size_t depth);

/* For translated code, which moves between the scopes of a function by itself. The last three take the scope
 * that it was in, and update its pointer to the tallies. */
void profile_set_scope(Cpu *cpu, uint32_t scope);
void profile_share_tallies(Cpu *cpu);
void profile_translated_flow(Cpu *cpu, uint32_t pc, uint32_t from);
void profile_translated_jump(Cpu *cpu, uint32_t pc, uint32_t from);
void profile_translated_call(Cpu *cpu, uint32_t pc, uint32_t from);

/* profile_threads.c: following exceptions, threads and calls from Python. */
void profile_interrupt(Cpu *cpu, uint32_t frame_address);
void profile_enter_handler(Cpu *cpu, unsigned exception);
void profile_leave_handler(Cpu *cpu);
void profile_activation_cost(Cpu *cpu, unsigned exception, int64_t cycles);
void profile_resume(Cpu *cpu, uint32_t frame_address);
void profile_begin_call(Cpu *cpu);
void profile_end_call(Cpu *cpu);
void profile_reset(Cpu *cpu);

/* profile_totals.c: adding calls up. */
#define RESERVE(profiler, list, extra)                                                                       \
    ((list).count + (extra) <= (list).capacity ||                                                            \
     grow_list(profiler, &(list).items, &(list).capacity, (list).count + (extra), sizeof *(list).items))
bool grow_list(Profiler *profiler, void *items_pointer, size_t *capacity, size_t needed, size_t item_size);
void record_unusual_call(Cpu *cpu, uint32_t node, Cycles whole, Cycles own);
void record_recent_calls(Profiler *profiler);
void credit_open_calls(Profiler *profiler, const Shadow *shadow, int times);
void merge_shares(Profiler *profiler, Shares *shares);

static inline bool is_short_call(Cost whole) {
    return !(whole >> 48);
}

static inline uint64_t interleaved(Cost whole, Cost own) {
    return whole | own << 16;
}

static inline RecentCalls *recent_calls(Profiler *profiler, uint32_t node, uint64_t costs) {
    return &profiler->recent[(costs + ((uint64_t)node << 7)) * UINT64_C(0x9E3779B97F4A7C15) >>
                             (64 - RECENT_CALL_BITS)];
}

static inline void record_call(Cpu *cpu, Profiler *profiler, uint32_t node, Cost whole, Cost own) {
    uint64_t costs = interleaved(whole, own);
    RecentCalls *recent = recent_calls(profiler, node, costs);
    if (LIKELY(is_short_call(whole) && recent->costs == costs && recent->node == node))
        recent->count++;
    else
        record_unusual_call(cpu, node, cycles_of(whole), cycles_of(own));
}

/* profile_long_calls.c */
void carry_tallies(Cpu *cpu); /* Due every CYCLES_BETWEEN_CARRIES. */
void close_long_scope(Cpu *cpu, Shadow *shadow, Frame *frame, uint32_t outermost);
void drop_carried(Frame *frame);

/* profile_replay.c */
PyObject *core_replay(Cpu *cpu, PyObject *args);

/* profile_data.c */
PyObject *core_start_profile(Cpu *cpu, PyObject *args);
PyObject *core_profile(Cpu *cpu, PyObject *unused);
void free_profiler(Profiler *profiler);
