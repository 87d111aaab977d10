/* Writes a block: its instructions in turn, the counting, and its ways out. */
#include "block.h"

Detour begin_detour(Block *block, Condition condition) {
    Code *detours = &block->cpu->translator->detours;
    Detour detour = {block->code, 0, block->known};
    if (block->code == detours)
        detour.skip = x86_jump_if(detours, condition ^ 1);
    else
        x86_aim(block->code, x86_jump_if(block->code, condition), detours->size);
    block->code = detours;
    return detour;
}

void end_detour(Block *block, const Detour *detour) {
    if (detour->skip)
        x86_land(block->code, detour->skip);
    block->code = detour->from;
    block->known = detour->known;
}

Jump end_detour_with_jump(Block *block, const Detour *detour) {
    Jump jump = x86_jump_if(block->code, ALWAYS);
    end_detour(block, detour);
    return jump;
}

void rejoin(Block *block, Jump jump) {
    x86_aim(&block->cpu->translator->detours, jump, block->code->size);
}

static void leave(Block *block, Place place, Exit exit) {
    x86_set(block->code, 0, reg(RAX), place << EXIT_BITS | exit);
    x86_aim(block->code, x86_jump_if(block->code, ALWAYS), block->cpu->translator->routines.leave);
}

static void leave_if(Block *block, Condition condition, Exit exit) {
    Ledger ledger = block->known.ledger;
    Detour detour = begin_detour(block, condition);
    finish_passage(block, false);
    leave(block, ledger.instructions ? place_of(ledger.pc, false) : block->start, exit);
    end_detour(block, &detour);
}

void interpret_if(Block *block, Condition condition) {
    leave_if(block, condition, INTERPRET_ONE);
}

static void add_to(Block *block, Operand counter, int32_t amount) {
    if (amount)
        x86_operate_imm(block->code, X_ADD | BITS_64, counter, amount);
}

void count_awake_cycles(Block *block, Register to, int32_t more) {
    more += block->known.ledger.core_cycles + block->known.ledger.stall_cycles;
    x86(block->code, X_LEA | BITS_64, to, indexed(CORE_CYCLES, STALL_CYCLES, 0, more));
}

void add_ledger_to_counters(Block *block, int32_t times) {
    add_to(block, reg(CORE_CYCLES), times * block->known.ledger.core_cycles);
    add_to(block, reg(STALL_CYCLES), times * block->known.ledger.stall_cycles);
}

void finish_passage(Block *block, bool ends_in_taken_branch) {
    Ledger *ledger = &block->known.ledger;
    add_ledger_to_counters(block, 1);
    ledger->core_cycles = ledger->stall_cycles = 0;
    add_to(block, CPU_FIELD(instructions), ledger->instructions);
    if (block->cpu->profiler && ledger->instructions) {
        Passage passage = {0, block->start & ~1u, ledger->pc, ends_in_taken_branch};
        x86_set_pointer(block->code, RDX, add_passage(block->cpu->translator, passage));
        add_to(block, at(RDX, offsetof(Passage, count)), 1);
    }
}

void go_to(Block *block, Place target) {
    Translator *translator = block->cpu->translator;
    if (translator->entries[target].code) {
        x86_aim(block->code, x86_jump_if(block->code, ALWAYS), translator->entries[target].code);
        return;
    }
    Detour detour = begin_detour(block, ALWAYS);
    link_jump(translator, detour.from->size, target);
    leave(block, target, NO_BLOCK);
    end_detour(block, &detour);
}

static void check_deadline(Block *block, unsigned reserved_cycles) {
    count_awake_cycles(block, RAX, (int32_t)reserved_cycles);
    x86_operate(block->code, X_CMP | BITS_64, RAX, CPU_FIELD(scratch.end_awake_cycle));
    leave_if(block, IF_NOT_LESS, INTERPRET_REST);
}

static void translate_step(Block *block, const Step *step) {
    if (step->reserved_cycles)
        check_deadline(block, step->reserved_cycles);
    if (step->kind == ARITHMETIC)
        translate_arithmetic(block, step);
    else if (step->kind == MEMORY_ACCESS)
        translate_memory_access(block, step);
    else if (step->kind == BRANCH)
        translate_branch(block, step);
    else /* Stopping between an instruction and the fault that it runs into would change that fault. */
        leave_if(block, ALWAYS, step->kind == LEAVING_FLASH ? INTERPRET_REST : INTERPRET_ONE);
}

void translate_block(Cpu *cpu, Place place) {
    Block block = {cpu, &cpu->translator->code, place, .known.ledger.pc = place & ~1u};
    forget_lines(&block);
    plan_block(&block);
    const Step *last = &block.steps[block.step_count - 1];
    for (const Step *step = block.steps; step <= last; step++) {
        translate_step(&block, block.step = step);
        if (!step->ends_block)
            flow_between(&block, step->op, block.known.ledger.pc);
    }
    if (!last->ends_block) {
        finish_passage(&block, false);
        go_to(&block, place_of(block.known.ledger.pc, false));
    }
}
