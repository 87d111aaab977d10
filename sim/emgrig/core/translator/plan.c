/* Chooses a block's instructions, where it checks the deadline, and which flags it need not compute. */
#include "../costs.h"
#include "block.h"

#define CYCLES_BETWEEN_CHECKS 96 /* Up to so many before each deadline are left to the interpreter. */
#define MANY_LOOK_UPS         8

static bool is_between(unsigned code, unsigned first, unsigned last) {
    return first <= code && code <= last;
}

static bool is_near_branch(unsigned code) {
    return code == OP_B || is_between(code, OP_BEQ, OP_BLE);
}

static Step step_of(Op *op, Kind kind, unsigned cycles, bool ends_block) {
    return (Step){op, op->code & ~(unsigned)FETCHED, kind, cycles, .ends_block = ends_block};
}

static Step describe(const Cpu *cpu, Op *op) {
    uint32_t flash_size = cpu->memories[FLASH].size;
    Step untranslated = step_of(op, UNTRANSLATED, 0, true);
    unsigned code = untranslated.code, cycles = instruction_cycles(code, op, (unsigned)cpu->timing.multiply);
    if (op->pc + 4 >= flash_size || (is_near_branch(code) && near_target(op) >= flash_size))
        return step_of(op, LEAVING_FLASH, 0, true);
    if (is_near_branch(code))
        return step_of(op, BRANCH, cycles, code == OP_B);
    if (is_between(code, OP_STR_REG, OP_LDRSH_REG) || is_between(code, OP_STR_IMM, OP_LDRH_IMM))
        return step_of(op, MEMORY_ACCESS, cycles, false);
    switch (code) {
    case OP_LDR_LITERAL:
        return op->imm < flash_size ? step_of(op, MEMORY_ACCESS, cycles, false) : untranslated;
    case OP_PUSH:
    case OP_POP:
    case OP_STM:
    case OP_LDM:
        return step_of(op, MEMORY_ACCESS, cycles, false);
    case OP_POP_PC:
        return step_of(op, BRANCH, cycles, true);
    case OP_BL:
        return op->imm < flash_size ? step_of(op, BRANCH, cycles, true) : untranslated;
    case OP_BX:
    case OP_BLX:
        return step_of(op, BRANCH, cycles, true);
    case OP_ADD_SPECIAL:
    case OP_MOV_SPECIAL:
        return op->d == PC ? step_of(op, BRANCH, cycles, true) : step_of(op, ARITHMETIC, cycles, false);
    case OP_MRS:
        return op->imm == PRIMASK ? step_of(op, ARITHMETIC, cycles, false) : untranslated;
    case OP_CMP_SPECIAL:
    case OP_SEV:
    case OP_WFE:
    case OP_WFI:
    case OP_MSR:
    case OP_SVC:
    case OP_BKPT:
    case OP_UNDEFINED:
        return untranslated;
    default:
        return step_of(op, ARITHMETIC, cycles, false);
    }
}

/* Shifts by a register are left out for C, which they may keep. */
static unsigned flags_replaced(unsigned code) {
    if (is_between(code, OP_ADD_REG, OP_CMP_IMM) || is_between(code, OP_RSB, OP_CMN) || code == OP_ADC ||
        code == OP_SBC)
        return ALL_FLAGS;
    if (is_between(code, OP_LSL_IMM, OP_ASR_IMM))
        return FLAGS_NZ | FLAG_C;
    return code == OP_MOVS_REG || code == OP_MOVS_IMM || is_between(code, OP_AND, OP_MVN) ? FLAGS_NZ : 0;
}

static bool may_leave_before(const Step *step) {
    if (step->reserved_cycles || step->code == OP_ADJUST_SP || step->code == OP_CPS)
        return true;
    if (step->code == OP_ADD_SPECIAL || step->code == OP_MOV_SPECIAL)
        return step->op->d == SP || step->op->d == PC;
    return step->kind != ARITHMETIC && step->code != OP_LDR_LITERAL;
}

static unsigned most_cycles(const Block *block, const Step *step) {
    bool fetches_own_word = step == block->steps || !(step->op->pc & 2);
    unsigned reads = fetches_own_word + (half_words_of(step->op) > 1) + (step->kind == MEMORY_ACCESS);
    return step->cycles + reads * block->cpu->flash.miss_cycles;
}

static void place_deadline_checks(Block *block) {
    Step *check = block->steps;
    for (Step *step = block->steps; step < block->steps + block->step_count; step++) {
        if (check->reserved_cycles + most_cycles(block, step) > CYCLES_BETWEEN_CHECKS)
            check = step;
        check->reserved_cycles += most_cycles(block, step);
    }
}

static void find_needed_flags(Block *block) {
    unsigned needed = ALL_FLAGS;
    for (unsigned index = block->step_count; index--;) {
        Step *step = &block->steps[index];
        step->needed_flags = needed;
        needed &= ~flags_replaced(step->code);
        needed |= may_leave_before(step)                         ? ALL_FLAGS
                  : step->code == OP_ADC || step->code == OP_SBC ? FLAG_C
                                                                 : 0;
    }
}

/* A block is translated in the midst of its work, so what the cache holds now is what it usually does. But
 * many look-ups in flash evict code at random. */
static void foresee_hits(Block *block) {
    const Cpu *cpu = block->cpu;
    unsigned look_ups = 0;
    for (const Step *step = block->steps; step < block->steps + block->step_count; step++)
        look_ups += step->op->reads_flash && step->code != OP_LDR_LITERAL;
    for (Step *step = block->steps; step < block->steps + block->step_count; step++) {
        uint32_t line = step->op->pc >> 3;
        bool is_held = cpu->flash.tags[line & (uint32_t)(cpu->timing.cache_lines - 1)] == line;
        step->usually_hits = is_held && look_ups < MANY_LOOK_UPS;
    }
}

/* Only instructions that have run are decoded, which keeps data and cold paths out. */
void plan_block(Block *block) {
    Op *ops = block->cpu->memories[FLASH].ops,
       *end = ops + (block->start / BLOCK_BYTES + 1) * (BLOCK_BYTES / 2);
    for (Op *op = ops + block->start / 2; op < end && op->code; op += half_words_of(op)) {
        op->translated = true;
        block->steps[block->step_count] = describe(block->cpu, op);
        if (block->steps[block->step_count++].ends_block)
            break;
    }
    place_deadline_checks(block);
    find_needed_flags(block);
    foresee_hits(block);
}
