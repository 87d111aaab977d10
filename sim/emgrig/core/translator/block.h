/* A block while it is being translated. It runs straight on through memory; taken branches leave it. */
#pragma once

#include "cache.h"
#include <stddef.h>

#define BLOCK_BYTES 512 /* Blocks end at its multiples, so that those which start anywhere soon join. */
#define MAX_STEPS   (BLOCK_BYTES / 2)

/* The host's registers. RAX, RCX and RDX are free, and the other eight hold r0 to r7. */
#define CPU_POINTER  RBX
#define SRAM_POINTER RBP
#define CORE_CYCLES  R12
#define STALL_CYCLES R13

#define CPU_BIAS          128 /* Doubles what a one-byte offset reaches. */
#define CPU_FIELD(member) at(CPU_POINTER, (int32_t)offsetof(Cpu, member) - CPU_BIAS)

static inline Register low_register(unsigned number) {
    static const Register hosts[] = {RSI, RDI, R8, R9, R10, R11, R14, R15};
    return hosts[number];
}

static inline Operand moved_by(Operand operand, size_t bytes) {
    operand.offset += (int32_t)bytes;
    return operand;
}

static inline Operand register_in_memory(unsigned number) {
    return moved_by(CPU_FIELD(now.r), 4 * number);
}

static inline Operand guest(unsigned number) {
    return number < 8 ? reg(low_register(number)) : register_in_memory(number);
}

enum { FLAGS_NZ = 1, FLAG_C = 2, FLAG_V = 4, ALL_FLAGS = 7 };

typedef enum { ARITHMETIC, MEMORY_ACCESS, BRANCH, UNTRANSLATED, LEAVING_FLASH } Kind;

/* One instruction of the plan. */
typedef struct {
    Op *op;
    unsigned code; /* The even one. */
    Kind kind;
    unsigned cycles;          /* Without stalls; a conditional branch's when it is taken. */
    unsigned needed_flags;    /* Those that something may look at after it. */
    unsigned reserved_cycles; /* If not 0, check here that so many are left. */
    bool ends_block;
    bool usually_hits; /* In the flash cache. */
} Step;

/* What has run since the block's start, and what of that the counters still lack. */
typedef struct {
    uint32_t pc;
    int32_t instructions, core_cycles, stall_cycles;
} Ledger;

#define UNKNOWN_LINE UINT32_MAX

typedef struct {
    Ledger ledger;
    uint32_t lines[MAX_CACHE_LINES]; /* What the flash cache is sure to hold. */
} Knowledge;

/* Code for the rare case, which is written out of the way. */
typedef struct {
    Code *from;
    Jump skip; /* Only within another detour. */
    Knowledge known;
} Detour;

typedef struct {
    Cpu *cpu;
    Code *code;
    Place start;
    Step steps[MAX_STEPS];
    unsigned step_count;
    Knowledge known;
    const Step *step;        /* The one being written. */
    uint32_t flags_fresh_at; /* At this offset, the host's flags are those of a subtraction. */
} Block;

/* plan.c */
void plan_block(Block *block);

/* block.c. An instruction first makes its checks, then fetches itself, and only then changes anything. */
Detour begin_detour(Block *block, Condition condition);
void end_detour(Block *block, const Detour *detour); /* Knowledge is again as at its start. */
Jump end_detour_with_jump(Block *block, const Detour *detour);
void rejoin(Block *block, Jump jump);
void interpret_if(Block *block, Condition condition);             /* Leaves before the current instruction. */
void count_awake_cycles(Block *block, Register to, int32_t more); /* With what the ledger holds. */
void add_ledger_to_counters(Block *block, int32_t times);
void finish_passage(Block *block, bool ends_in_taken_branch);
void go_to(Block *block, Place target);

/* flash_waits.c. They leave RAX and RCX alone. */
void fetch(Block *block, const Step *step);
void wait_for_flash(Block *block, uint32_t address);
void wait_for_flash_line(Block *block); /* The one in RAX. Call forget_lines after it. */
void forget_lines(Block *block);

/* arithmetic.c */
void translate_arithmetic(Block *block, const Step *step);
void read_register(Block *block, Register to, const Op *op, unsigned number); /* PC too. */
void special_result(Block *block, const Step *step);                          /* Of ADD or MOV, in RAX. */

/* memory_access.c */
void translate_memory_access(Block *block, const Step *step);
void check_stack_depth(Block *block);                /* Of the new SP, in RAX. */
void check_popped_words(Block *block, const Op *op); /* Leaves SP's word index in RCX. */
void pop_words(Block *block, const Op *op);

/* branches.c */
void translate_branch(Block *block, const Step *step);

/* scopes.c: the profiler's part. */
void flow_between(Block *block, const Op *from, uint32_t pc);
void follow_jump(Block *block, const Op *from, bool calls); /* To RAX, which it keeps. */
