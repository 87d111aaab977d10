/* flash_wait, in host code. Once a block has read a cache line, it knows the outcome of the next read. */
#include "block.h"

void forget_lines(Block *block) {
    memset(block->known.lines, 0xFF, sizeof block->known.lines);
}

static void stall_for_miss(Block *block) {
    x86_operate_imm(block->code, X_ADD | BITS_64, reg(STALL_CYCLES), (int32_t)block->cpu->flash.miss_cycles);
}

/* Follows a comparison with the tag, without a branch. */
static void stall_if_not_equal(Block *block) {
    x86(block->code, X_LEA | BITS_64, RDX, at(STALL_CYCLES, (int32_t)block->cpu->flash.miss_cycles));
    x86(block->code, X_MOVE_IF | IF_NOT_EQUAL | BITS_64, STALL_CYCLES, reg(RDX));
}

void wait_for_flash(Block *block, uint32_t address) {
    const Cpu *cpu = block->cpu;
    uint32_t line = address >> 3, set = line & (uint32_t)(cpu->timing.cache_lines - 1);
    Operand tag = moved_by(CPU_FIELD(flash.tags), 4 * set);
    if (block->known.lines[set] == line)
        return;
    if (cpu->flash.never_hit) {
        block->known.ledger.stall_cycles += (int32_t)cpu->flash.miss_cycles;
        return;
    }
    if (block->known.lines[set] != UNKNOWN_LINE) {
        block->known.ledger.stall_cycles += (int32_t)cpu->flash.miss_cycles;
        x86_set(block->code, 0, tag, line);
    } else if (block->step->usually_hits) {
        x86_operate_imm(block->code, X_CMP, tag, (int32_t)line);
        Detour miss = begin_detour(block, IF_NOT_EQUAL);
        stall_for_miss(block);
        x86_set(block->code, 0, tag, line);
        rejoin(block, end_detour_with_jump(block, &miss));
    } else {
        x86_operate_imm(block->code, X_CMP, tag, (int32_t)line);
        stall_if_not_equal(block);
        x86_set(block->code, 0, tag, line);
    }
    block->known.lines[set] = line;
}

void wait_for_flash_line(Block *block) {
    if (block->cpu->flash.never_hit) {
        stall_for_miss(block);
        return;
    }
    Operand tag = indexed(CPU_POINTER, RDX, 2, CPU_FIELD(flash.tags).offset);
    x86_move(block->code, reg(RDX), reg(RAX));
    x86_operate_imm(block->code, X_AND, reg(RDX), block->cpu->timing.cache_lines - 1);
    x86_operate(block->code, X_CMP, RAX, tag);
    x86_move(block->code, tag, reg(RAX));
    stall_if_not_equal(block);
}

/* Also enters the instruction in the ledger. */
void fetch(Block *block, const Step *step) {
    Ledger *ledger = &block->known.ledger;
    uint32_t pc = step->op->pc, half_words = half_words_of(step->op);
    if (!(pc & 2) || pc == block->start)
        wait_for_flash(block, pc);
    if (pc & 2 && half_words > 1)
        wait_for_flash(block, pc + 2);
    ledger->pc += 2 * half_words;
    ledger->instructions++;
    ledger->core_cycles += (int32_t)step->cycles;
}
