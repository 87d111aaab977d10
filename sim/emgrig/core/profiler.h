/* Cycles for each function and chain of calls, from a shadow of each stack.
 *
 * A scope is a function, or one place where a function was inlined. Scopes are numbered so that those
 * within a scope follow it directly. Every thread and handler has its own shadow stack, and cycles go to
 * the one that runs, which is what takes pre-emption out. */
#pragma once

#include "cpu.h"

#define THREADS 32

/* What one call of a scope has cost so far. */
typedef struct {
    int64_t cycles, stall_cycles, own_cycles;
    bool open;
} Tally;

typedef struct {
    uint32_t parent, function, last; /* `last` is the last scope within it. */
    uint32_t entry_pc, name;
    Tally usual; /* Most calls cost what the one before did; those are only counted, in `repeats`. */
    uint64_t repeats;
} Scope;

typedef struct {
    uint32_t function, scope, return_pc, stack_pointer;
    uint32_t tallies, nodes; /* Where those of the function's scopes start. */
    bool is_tail_call;
} Frame;

/* One scope in one chain of calls. */
typedef struct {
    uint32_t parent, scope, exception, first_callee, next_sibling;
    int64_t cycles, stall_cycles;
    int64_t activation, recent_cycles, recent_stall_cycles; /* In the latest activation that it ran in. */
} Node;

typedef struct {
    uint32_t node;
    int64_t cycles, stall_cycles;
} Share;

#define LIST(type)                                                                                           \
    struct {                                                                                                 \
        type *items;                                                                                         \
        size_t count, capacity;                                                                              \
    }

typedef LIST(Share) Shares;

typedef struct {
    LIST(Frame) frames;
    LIST(Tally) tallies;
    Shares visited;
    unsigned exception;
    int64_t activation;
    uint32_t parked_at; /* The exception frame that a thread will resume from. */
} Shadow;

enum { INCLUSIVE, OWN, CORE, FIGURES };

typedef struct {
    uint64_t key, count;
} Bin;

typedef struct {
    int64_t cycles, stall_cycles, end_ps;
} Worst;

struct Profiler {
    Scope *scopes;
    Worst *worst_calls; /* By name. */
    uint32_t scope_count, name_count;
    Bin *bins; /* A hash table of every (name, figure, cycles) seen. */
    size_t bin_count, bin_capacity;
    LIST(Node) nodes; /* The first EXCEPTIONS are the roots. */
    Shadow threads[THREADS], handlers[EXCEPTIONS + 1], call;
    Shadow *thread, *running;
    unsigned next_thread;
    int64_t awake_mark, stall_mark, activations;
    int64_t worst_cycles[EXCEPTIONS];
    Shares worst_shares[EXCEPTIONS];
    bool out_of_memory;
};

/* profiler.c. The first three return the scope that is now current. */
uint32_t profile_scope(Cpu *cpu);
uint32_t profile_flow(Cpu *cpu, uint32_t scope, uint32_t pc); /* After a near branch, or none. */
uint32_t profile_jump(Cpu *cpu, uint32_t pc, bool calls);
void profile_charge(Cpu *cpu);
void profile_interrupt(Cpu *cpu, uint32_t frame_address);
void profile_enter_handler(Cpu *cpu, unsigned exception);
void profile_leave_handler(Cpu *cpu);
void profile_activation_cost(Cpu *cpu, unsigned exception, int64_t cycles);
void profile_resume(Cpu *cpu, uint32_t frame_address);
void profile_begin_call(Cpu *cpu);
void profile_end_call(Cpu *cpu);
void profile_reset(Cpu *cpu);

/* profile_data.c */
#define RESERVE(profiler, list, extra)                                                                       \
    ((list).count + (extra) <= (list).capacity ||                                                            \
     grow_list(profiler, &(list).items, &(list).capacity, (list).count + (extra), sizeof *(list).items))
bool grow_list(Profiler *profiler, void *items_pointer, size_t *capacity, size_t needed, size_t item_size);
void record_unusual_call(Cpu *cpu, Scope *scope, const Tally *tally);
PyObject *core_start_profile(Cpu *cpu, PyObject *args);
PyObject *core_profile(Cpu *cpu, PyObject *unused);
void free_profiler(Profiler *profiler);
