/* Takes turns between translated code and the interpreter. */
#include "../profiler.h"
#include "cache.h"

#define WORTHWHILE_INSTRUCTIONS 16 /* Fewer do not pay for entering and leaving translated code. */
#define STEPPING_PATIENCE       8
#define MOST_PATIENCE           1024

typedef uint32_t (*Enter)(Cpu *cpu, const uint8_t *block);

static bool can_run_translated(const Cpu *cpu) {
    /* The direct size is 0 while the flash is busy or anything is watched. Blocks count no stall in SRAM. */
    return cpu->translator && cpu->now.r[PC] < cpu->direct_flash_size && cpu->now.thumb &&
           !cpu->breakpoint_count && !cpu->memories[SRAM].read_stall;
}

static Exit run_block(Cpu *cpu, uint32_t block, int64_t end_cycle) {
    Context *now = &cpu->now;
    Op *ops = cpu->memories[FLASH].ops;
    cpu->scratch = (Scratch){
        .nz = (uint32_t)now->nz | (uint32_t)(now->nz < 0) << 31,
        .c = (uint8_t)now->c,
        .v = (uint8_t)(now->v >> 31),
        .stack_floor = cpu->stacks->floor,
        .stack_ceiling = cpu->stacks->ceiling,
        .end_awake_cycle = end_cycle - cpu->slept_cycles,
    };
    if (cpu->profiler) {
        uint32_t scope = ops[now->r[PC] / 2].scope;
        if (profile_scope(cpu) != scope)
            profile_flow(cpu, scope, now->r[PC]);
        profile_share_tallies(cpu);
    }
    const uint8_t *code = cpu->translator->code.bytes;
    cpu->translated_instructions -= cpu->instructions;
    uint32_t outcome = ((Enter)(uintptr_t)(code + cpu->translator->routines.enter))(cpu, code + block);
    cpu->translated_instructions += cpu->instructions;
    Place place = outcome >> EXIT_BITS;
    now->r[PC] = place & ~1u;
    now->refetch = !(place & 1);
    now->nz = (int32_t)cpu->scratch.nz;
    now->c = cpu->scratch.c;
    now->v = (uint32_t)cpu->scratch.v << 31;
    if (cpu->profiler)
        profile_set_scope(cpu, ops[place / 2].scope);
    return outcome % (1u << EXIT_BITS);
}

/* Stops short of `end_cycle`, and may run nothing at all. */
static Exit run_translated(Cpu *cpu, int64_t end_cycle) {
    if (cpu->now.nz < 0 &&
        !(uint32_t)cpu->now.nz) /* No result gives both N and Z, so blocks cannot hold that. */
        return NO_BLOCK;
    Exit exit = NO_BLOCK;
    for (uint32_t block; exit == NO_BLOCK && can_run_translated(cpu) &&
                         (block = visit_place(cpu, place_of(cpu->now.r[PC], cpu->now.refetch)));)
        exit = run_block(cpu, block, end_cycle);
    return exit;
}

void execute(Cpu *cpu, int64_t end_cycle) {
    if (!can_run_translated(cpu)) {
        interpret(cpu, end_cycle, end_cycle);
        return;
    }
    /* The cycles to interpret before trying again. They grow in cold code, and in loops that poll a register.
     */
    int64_t patience = 0;
    do {
        int64_t before = cpu->instructions;
        Exit exit = run_translated(cpu, end_cycle);
        bool worthwhile = cpu->instructions - before >= WORTHWHILE_INSTRUCTIONS;
        patience = worthwhile ? 0 : MIN(2 * patience + 1, MOST_PATIENCE);
        if (exit == INTERPRET_ONE && patience < STEPPING_PATIENCE)
            interpret(cpu, cpu->cycles + 1, cpu->cycles);
        else
            interpret(cpu, end_cycle, exit == INTERPRET_REST ? end_cycle : cpu->cycles + patience);
    } while (cpu->cycles < end_cycle && !cpu->leave && !cpu->event && !cpu->stop && can_run_translated(cpu));
}
