/* What the qemu engine's callbacks share. engines/qemu/hooks.py mirrors the structs. */
#pragma once

#include "stacks.h"

#define KNOWN_BLOCKS 1024

/* How far the pushes of a block of flash take the stack pointer down, and which goes furthest. */
typedef struct {
    uint32_t start, end, bytes, pc;
} Dip;

enum { ID_SP = 13, ID_MSP = 16, ID_PSP, ID_CONTROL, ID_XPSR, ID_PRIMASK, IDS };

typedef struct {
    int (*stop)(void *uc);
    int (*read_register)(void *uc, int id, void *value);
    PyObject *read, *write;
    Stacks *stacks;
    int64_t steps, steps_before_block, step_limit;
    int64_t start_ps, step_ps;
    uint64_t code_pages; /* Pages that code was fetched from, by their number modulo 64. */
    uint32_t block_end, previous_block_end;
    uint32_t stop_below; /* Blocks below this address must not start. */
    uint32_t stop_at;    /* Nor one at this address. */
    int32_t trap;
    int32_t register_ids[IDS]; /* Unicorn's numbers for r0 to r15, and the others above. */
    Dip dips[KNOWN_BLOCKS];
    bool stop_when_unmasked, stopped, event;
} Hooks;

static inline uint32_t register_of(Hooks *hooks, void *uc, unsigned index) {
    uint32_t value = 0;
    hooks->read_register(uc, hooks->register_ids[index], &value);
    return value;
}

/* unicorn_stacks.c */
void follow_pushes(Hooks *hooks, void *uc, Dip *known, uint32_t start);
