/* The translated blocks, and how control gets into, between and out of them. */
#pragma once

#include "translator.h"
#include "x86.h"

#define MAX_LINKS    (1 << 17)
#define MAX_PASSAGES (1 << 18)

/* Where a block starts: its address, plus 1 if that is the second half of a word already fetched. */
typedef uint32_t Place;

static inline Place place_of(uint32_t pc, bool refetch) {
    return pc | (pc & 2 && !refetch);
}

/* Why translated code returned. It returns that in the low bits, below the Place to go on from. */
typedef enum { NO_BLOCK, INTERPRET_ONE, INTERPRET_REST } Exit;
#define EXIT_BITS 2

typedef struct {
    uint32_t code; /* 0 until it is translated, which is where the routine for NO_BLOCK is. */
    uint32_t visits, first_link;
} Entry;

/* A jump that waits for its target to be translated. */
typedef struct {
    Jump jump;
    uint32_t next;
} Link;

/* One way through a block. Counting these gives the count of each instruction. */
typedef struct {
    uint64_t count;
    uint32_t start_pc, end_pc;
    bool ends_in_taken_branch;
} Passage;

/* Offsets of the code that all blocks share. routines.c says what each takes. */
typedef struct {
    uint32_t enter, leave, flow, jump, call, end;
} Routines;

struct Translator {
    Code code, detours; /* Rarely run code is kept apart, in the second half of the same memory. */
    Routines routines;
    Entry *entries; /* By Place. */
    Place places_in_use;
    Link *links; /* From 1 on. */
    Passage *passages;
    uint32_t link_count, passage_count;
    uint32_t visits_needed;
    uint32_t miss_cycles, never_hit; /* The flash timing that is built into the blocks. */
};

/* cache.c. The block's offset, or 0 if there is none yet. It may also stop translating altogether. */
uint32_t visit_place(Cpu *cpu, Place place);
void link_jump(Translator *translator, Jump jump, Place target);
Passage *add_passage(Translator *translator, Passage passage);

/* code_memory.c: never writable and executable at once. */
#define CODE_BYTES (32u << 20) /* Only pages that are used take memory. */
uint8_t *map_code(void);
void unmap_code(uint8_t *bytes);
bool make_code_writable(uint8_t *bytes);
bool make_code_executable(uint8_t *bytes);

/* routines.c */
void write_routines(Cpu *cpu);

/* block.c */
void translate_block(Cpu *cpu, Place place);
