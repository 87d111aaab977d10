/* How deep each stack has been, and when. Our own core and the qemu engine both tell it what the stack
 * pointers do; platforms/rig/Stacks.cs is the same for Renode. Where a stack ends is left to Python. */
#pragma once

#include "native.h"

#define THREAD_FIELDS   12
#define SAVED_REGISTERS 8  /* r4 to r11, which a context switch has to store itself. */
#define CONTEXT_WORDS   16 /* The most that it is taken to store. */

/* One stack between two resets. Python reads these as rows; run/stack_log.py describes the members. */
typedef struct {
    int64_t is_process, in_call, top, lowest, since_ps, resumed_ps, thread, saved, fields[THREAD_FIELDS];
    int64_t parked; /* Where its pointer was when it was left. */
} Extent;

typedef struct {
    int64_t extent, pointer, pc, time_ps;
} Low;

typedef struct {
    uint32_t pc;
    int64_t time_ps;
} Moment;

typedef struct {
    uint32_t base, size;
    const uint8_t *bytes;
} Bytes;

/* A thread as an exception found it. */
typedef struct {
    size_t extent;
    uint32_t frame, pc, registers[SAVED_REGISTERS], below[CONTEXT_WORDS];
} Interrupted;

typedef struct {
    PyObject ob_base;
    uint32_t floor, ceiling; /* A stack pointer between these is nothing new. */
    bool on_process, calling, out_of_memory;
    size_t of[2], before_call[2]; /* The extents of MSP and PSP; the first of all is a stand-in for none. */
    bool on_process_before_call;
    Interrupted interrupted;
    Extent *extents;
    Low *lows;
    size_t extent_count, extent_capacity, first_since_reset, low_count, low_capacity;

    Bytes memories[4]; /* Two of flash, then two of RAM. */
    uint32_t current_thread, saved_offset, field_offsets[THREAD_FIELDS], field_count;
    uint32_t *switches; /* The addresses of each MOV SP that goes to another stack. */
    size_t switch_count;
} Stacks;

/* stacks.c */
const uint8_t *stack_bytes(const Stacks *stacks, uint32_t address, uint32_t size); /* NULL if no memory. */
void stacks_reset(Stacks *stacks, uint32_t pointer, Moment now);
void stacks_lower(Stacks *stacks, uint32_t pointer, Moment now);
void stacks_move(Stacks *stacks, uint32_t from, uint32_t to, Moment now); /* By any instruction but MSR. */
void stacks_select(Stacks *stacks, uint32_t from, bool process, uint32_t to, Moment now); /* By MSR. */
void stacks_begin_call(Stacks *stacks, uint32_t top, uint32_t pointer, Moment now);
void stacks_end_call(Stacks *stacks);

/* An exception that stays on the main stack needs only `stacks_lower`. */
void stacks_leave_thread(Stacks *stacks, uint32_t frame, uint32_t msp, const uint32_t *saved, Moment now);
void stacks_resume_thread(Stacks *stacks, uint32_t frame, uint32_t msp, const uint32_t *saved,
                          int64_t time_ps);

/* stacks_type.c */
Stacks *new_stacks(void);
