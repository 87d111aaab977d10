/* The state of a Cortex-M0+ with the SAM L21's memories, and what its parts ask of each other. */
#pragma once

#include "ops.h"
#include "stacks.h"
#include "timeline.h"

enum { SP = 13, LR = 14, PC = 15 };
enum { NMI = 2, HARDFAULT = 3, SVCALL = 11, PENDSV = 14, SYSTICK = 15, FIRST_IRQ = 16, EXCEPTIONS = 48 };
enum { LAST_PSR = 7, MSP = 8, PSP = 9, PRIMASK = 16, CONTROL = 20 }; /* As MRS and MSR number them. */
enum { FLASH, RWWEE, SRAM, LP_SRAM, MEMORIES };

#define SRAM_BASE        0x20000000u
#define CALL_RETURN      0xDFFFFFFEu /* Unmapped: a function called from Python returns here. */
#define NO_PC            1u          /* Odd, so no instruction is there. */
#define SEMIHOSTING_CALL 0xBEAB
#define MAX_CACHE_LINES  64
#define MAX_DEBUG_POINTS 64
#define BUS_SLOTS        512

/* Why the core handed control back to Python. */
typedef enum {
    RUNNING,
    STOP_TIME,
    STOP_STEPPED,
    STOP_RETURNED,
    STOP_FAULT,
    STOP_LOCKUP,
    STOP_RESET,
    STOP_BREAKPOINT,
    STOP_WATCHPOINT,
    STOP_SEMIHOSTING,
    STOP_ERROR /* A Python exception is set. */
} Stop;

/* What the last instruction left for the loop around the interpreter to do. */
typedef enum { EVENT_NONE, EVENT_FAULT, EVENT_SVC, EVENT_WFI, EVENT_WFE, EVENT_RETURN } Event;

typedef struct {
    uint32_t base, size;
    uint8_t *bytes;
    Op *ops;
    uint32_t decoded_ops;        /* None beyond these has ever run. */
    int read_stall, write_stall; /* Of a RAM. */
} Memory;

typedef struct {
    int multiply, entry, exit, tail_chain, bridge_wait, cache_lines;
} Timing;

/* emgrig.chip.bus_stalls works them out. */
enum { BRIDGE_B, LOW_POWER_BUS, BACKUP_BUS, REGISTER_BUSES };
typedef struct {
    int registers[REGISTER_BUSES][2]; /* A read, a write. */
    int full;
} BusStalls;

typedef struct {
    uint32_t miss_cycles;
    uint32_t never_hit; /* Set in every tag while the cache is off. */
    uint32_t tags[MAX_CACHE_LINES];
    int64_t busy_until_ps;
} FlashPort;

/* The time of cycle n is base_ps + (n - base_cycle) / hz. */
typedef struct {
    int64_t hz, base_ps, base_cycle, period_ps, period_remainder;
} Clock;

typedef struct {
    bool enabled, interrupts, counted;
    uint32_t reload, loaded, stopped_value;
    int64_t zero_cycle; /* When it next counts to 0. */
} SysTick;

/* A handler that has been entered and has not returned. */
typedef struct {
    unsigned exception;
    int64_t start_ps, requested_ps, requested_cycle, latency_cycles, overhead_cycles;
    int64_t awake_mark, stall_mark; /* The counters at its start, moved on by whatever pre-empts it. */
    int64_t awake_start, stall_start;
} Activation;

typedef struct {
    char *bytes;
    size_t size, capacity;
} Column;

enum { LOG_START_PS, LOG_CORE, LOG_OVERHEAD, LOG_STALL, LOG_LATENCY, LOG_RESPONSE, LOG_COLUMNS };

/* A variable that is logged when a handler returns. */
typedef struct {
    const uint8_t *bytes;
    unsigned size, exception; /* 0 is any exception; only then are times logged. */
    Column start_ps, values;
} Watch;

typedef struct {
    uint64_t key, epoch;
    PyObject *handler;
    bool steady;
    uint32_t value;
    uint32_t looked_at; /* Until the epoch moves on, a write with `value` in these bits changes nothing. */
} BusSlot;

typedef struct {
    uint32_t address, size;
    int on_read, on_write;
} Watchpoint;

/* What a call from Python puts back. */
typedef struct {
    uint32_t r[16];
    int64_t nz;    /* The last result: N is its sign, Z says that its low word is 0. */
    uint32_t c, v; /* C is bit 0 of c, V is bit 31 of v. */
    bool thumb, primask, on_process_stack;
    bool refetch;  /* The last instruction branched. */
    Event waiting; /* EVENT_WFI or EVENT_WFE while asleep. */
} Context;

/* What profile_replay.c carries from one block to the next. */
typedef struct {
    bool jumps, calls; /* The last instruction did, to where the next block will show. */
    uint32_t iobus_pcs[64];
    unsigned iobus_count;
} Replay;

typedef struct Profiler Profiler;
typedef struct Tally Tally;
typedef struct Translator Translator;

/* What translated code keeps beside the registers while it runs. */
typedef struct {
    uint32_t nz, stack_floor, stack_ceiling;
    uint8_t c, v;
    int64_t end_awake_cycle;
    Tally *tallies; /* Of the running function. */
} Scratch;

typedef struct {
    PyObject ob_base;
    Context now; /* Translated code reaches these first few fields with short offsets. */
    Scratch scratch;
    int64_t instructions;
    FlashPort flash;
    Context before_call;
    uint32_t stack_pointers[2]; /* Main, process. One is stale while r[SP] holds it. */
    Stacks *stacks;
    int64_t cycles; /* Of the clock, asleep or awake. */
    int64_t slept_cycles, stall_cycles, asleep_ps;
    Memory memories[MEMORIES];
    uint32_t direct_sram_size, direct_flash_size; /* 0 sends every access the slow way. */
    Timing timing;
    BusStalls bus_stalls;
    Clock clock;
    Timeline *timeline;

    uint64_t pending, enabled, lines, held; /* By exception number. */
    int priority[EXCEPTIONS];
    int64_t requested_cycle[EXCEPTIONS], requested_ps[EXCEPTIONS];
    Activation active[EXCEPTIONS];
    unsigned depth;
    uint32_t vector_table, system_control, return_code;
    bool event_register;
    SysTick systick;

    Event event;
    Stop stop;
    bool leave; /* The interpreter must return after this instruction. */
    bool locked_up, calling;
    Activation call;
    unsigned call_depth;
    char fault_cause[200];
    uint32_t fault_registers[16], last_jump_pc;

    PyObject *chip;
    bool deep_sleep_selected, in_deep_sleep;
    bool has_slept;                   /* In this wait. */
    int64_t wake_ps, waking_until_ps; /* How long waking takes; when it ends, or 0. */
    BusSlot bus[BUS_SLOTS];
    uint32_t last_register_read;
    int64_t thread_progress; /* Register writes, and reads with a new value, in thread mode. */
    int64_t side_effects;    /* Register writes and exceptions so far. */

    Column logs[EXCEPTIONS][LOG_COLUMNS];
    Column systick_periods;
    int64_t logged_systick_period;
    Watch *watches;
    size_t watch_count;
    Profiler *profiler;
    Replay replay;
    Translator *translator; /* NULL where everything is interpreted. */
    int64_t translated_instructions;

    uint32_t breakpoints[MAX_DEBUG_POINTS], resume_pc, watchpoint_hit;
    Watchpoint watchpoints[MAX_DEBUG_POINTS];
    PyObject *landmarks; /* A dict from address to what is called before the instruction there, or NULL. */
    unsigned breakpoint_count, watchpoint_count;
} Cpu;

static inline int64_t awake_cycles(const Cpu *cpu) {
    return cpu->cycles - cpu->slept_cycles;
}

static inline unsigned current_exception(const Cpu *cpu) {
    return cpu->depth ? cpu->active[cpu->depth - 1].exception : 0;
}

static inline void stall(Cpu *cpu, int64_t cycles) {
    cpu->cycles += cycles;
    cpu->stall_cycles += cycles;
}

/* Looks a flash address up in the cache and returns the wait. */
static inline uint32_t flash_wait(Cpu *cpu, uint32_t address) {
    uint32_t line = address >> 3, *tag = &cpu->flash.tags[line & (uint32_t)(cpu->timing.cache_lines - 1)];
    if (*tag == line)
        return 0;
    *tag = line | cpu->flash.never_hit;
    return cpu->flash.miss_cycles;
}

/* clock.c */
int64_t time_of_cycle(const Cpu *cpu, int64_t cycle);
int64_t cycle_at(const Cpu *cpu, int64_t time_ps); /* The first at or after it. */
int64_t cpu_time_ps(Cpu *cpu);
void set_clock(Cpu *cpu, int64_t hz);

static inline Moment moment_at(Cpu *cpu, uint32_t pc) {
    return (Moment){pc, cpu_time_ps(cpu)};
}

/* memory.c. Loads and stores return false after a fault or a Python exception. */
bool memory_allocate(Memory *memory, uint32_t base, uint32_t size);
void memory_free(Memory *memory);
Memory *memory_at(Cpu *cpu, uint32_t address, uint64_t size);
void forget_decoded(Cpu *cpu, uint32_t address, uint32_t size);
void invalidate_flash_cache(Cpu *cpu);
void update_direct_access(Cpu *cpu);
bool load(Cpu *cpu, uint32_t address, unsigned size, uint32_t *value);
bool store(Cpu *cpu, uint32_t address, unsigned size, uint32_t value);

/* bus.c */
bool bus_read(Cpu *cpu, uint32_t address, unsigned size, uint32_t *value);
bool bus_write(Cpu *cpu, uint32_t address, unsigned size, uint32_t value);
void stall_for_full_bridge(Cpu *cpu, uint32_t address, unsigned words_before);
bool call_chip(Cpu *cpu, const char *method);
void forget_bus(Cpu *cpu);

/* system_control.c */
#define SLEEP_ON_EXIT         0x02
#define SEND_EVENT_ON_PENDING 0x10
bool system_read(Cpu *cpu, uint32_t address, uint32_t *value);
bool system_write(Cpu *cpu, uint32_t address, uint32_t value);
void update_systick(Cpu *cpu);

/* registers.c */
uint32_t read_xpsr(const Cpu *cpu);
void write_flags(Cpu *cpu, uint32_t xpsr);
uint32_t read_special(const Cpu *cpu, unsigned number);
void write_special(Cpu *cpu, unsigned number, uint32_t value);
void execute_msr(Cpu *cpu, unsigned number, uint32_t value, uint32_t pc);
void select_stack(Cpu *cpu, bool process);

/* exceptions.c */
bool fault(Cpu *cpu, const char *format, ...); /* Returns false. */
void set_pending(Cpu *cpu, unsigned exception, int64_t cycle);
unsigned preempting_exception(const Cpu *cpu, bool primask);
void enter_exception(Cpu *cpu);
void return_from_exception(Cpu *cpu);
void take_fault(Cpu *cpu);
void supervisor_call(Cpu *cpu);

/* logs.c */
void begin_activation(Cpu *cpu, Activation *activation, unsigned exception);
void discount_preemption(Cpu *cpu, const Activation *finished);
void log_activation(Cpu *cpu, const Activation *activation);
void log_systick_period(Cpu *cpu);
PyObject *take_column(Column *column);
void free_logs(Cpu *cpu);

/* interpreter.c: runs at least one instruction, until `end_cycle`, an event, or a branch taken at or after
 * `pause_cycle`. */
void interpret(Cpu *cpu, int64_t end_cycle, int64_t pause_cycle);

/* run.c */
bool catch_up(Cpu *cpu);
Stop run(Cpu *cpu, int64_t until_ps, bool single_step);
void reset(Cpu *cpu, uint32_t vector_table);
void begin_call(Cpu *cpu, uint32_t address, bool hold_interrupts);
void end_call(Cpu *cpu);
