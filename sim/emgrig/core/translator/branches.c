/* Branches, calls and returns. Those that leave the flash or end an exception go to the interpreter. */
#include "block.h"

/* Sets the host's flags, and says what in them means that the branch is taken. */
static Condition test_condition(Block *block, const Step *step) {
    static const Condition after_comparison[] = {IF_EQUAL, IF_NOT_BELOW, IF_SIGN,   IF_OVERFLOW,
                                                 IF_ABOVE, IF_NOT_LESS,  IF_GREATER};
    Code *code = block->code;
    Operand nz = CPU_FIELD(scratch.nz), c = CPU_FIELD(scratch.c), v = CPU_FIELD(scratch.v);
    unsigned index = (step->code - OP_BEQ) / 2, negated = index & 1;
    if (block->flags_fresh_at == code->size)
        return after_comparison[index / 2] ^ negated;
    switch (step->code - 2 * negated) {
    case OP_BEQ:
    case OP_BMI:
        x86_operate_imm(code, X_CMP, nz, 0);
        return after_comparison[index / 2] ^ negated;
    case OP_BCS:
    case OP_BVS:
        x86_operate_imm(code, X_CMP | BITS_8, step->code <= OP_BCC ? c : v, 0);
        return IF_NOT_EQUAL ^ negated;
    case OP_BHI: /* C - Z > 0 */
        x86(code, X_LOAD_U8, RAX, c);
        x86_operate_imm(code, X_CMP, nz, 1);
        x86_operate_imm(code, X_SBB, reg(RAX), 0);
        return IF_GREATER ^ negated;
    case OP_BGE:
        x86_move(code, reg(RAX), nz);
        x86_shift(code, X_SHR, RAX, 31);
        x86_operate(code, X_CMP | BITS_8, RAX, v);
        return IF_EQUAL ^ negated;
    default: /* BGT: the result, negated after an overflow, is above 0. */
        x86(code, X_LOAD_U8, RAX, v);
        x86(code, X_LOAD_S32, RCX, nz);
        x86_operate(code, X_ADD, RAX, reg(RAX));
        x86_operate_imm(code, X_SUB | BITS_64, reg(RAX), 1);
        x86(code, X_IMUL | BITS_64, RAX, reg(RCX));
        x86(code, X_TEST | BITS_64, RAX, reg(RAX));
        return IF_SIGN ^ negated;
    }
}

static void take_near_branch(Block *block, const Op *op) {
    finish_passage(block, true);
    flow_between(block, op, near_target(op));
    go_to(block, near_target(op));
}

static void branch_if(Block *block, const Step *step) {
    fetch(block, step);
    Jump not_taken = x86_jump_if(block->code, test_condition(block, step) ^ 1);
    Ledger ledger = block->known.ledger;
    take_near_branch(block, step->op);
    x86_land(block->code, not_taken);
    block->known.ledger = ledger;
    block->known.ledger.core_cycles--;
}

static void set_return_address(Block *block) {
    x86_set(block->code, 0, guest(LR), block->known.ledger.pc | 1);
}

/* Takes the Thumb bit off RAX. */
static void check_target(Block *block) {
    x86_operate_imm(block->code, X_SUB, reg(RAX), 1);
    x86_move(block->code, reg(RDX), reg(RAX));
    x86_shift(block->code, X_ROR, RDX, 1);
    x86_operate_imm(block->code, X_CMP, reg(RDX), (int32_t)block->cpu->memories[FLASH].size / 2);
    interpret_if(block, IF_NOT_BELOW);
}

static void jump_through_table(Block *block) {
    _Static_assert(sizeof(Entry) == 3 * 4 && offsetof(Entry, code) == 0,
                   "the index is scaled by 3, then by 4");
    Code *code = block->code;
    x86(code, X_LEA, RCX, indexed(RAX, RAX, 1, 0));
    x86_set_pointer(code, RDX, block->cpu->translator->entries);
    x86(code, X_LOAD, RCX, indexed(RDX, RCX, 2, 0));
    x86_set_pointer(code, RDX, code->bytes);
    x86_operate(code, X_ADD | BITS_64, RDX, reg(RCX));
    x86_jump_to(code, RDX);
}

static void jump_to_computed_target(Block *block, const Step *step) {
    const Op *op = step->op;
    if (step->code == OP_POP_PC) {
        check_popped_words(block, op);
        x86_move(block->code, reg(RAX), indexed(SRAM_POINTER, RCX, 2, 4 * (op->m - 1)));
    } else if (step->code == OP_BX || step->code == OP_BLX) {
        read_register(block, RAX, op, op->m);
    } else {
        special_result(block, step);
        x86_operate_imm(block->code, X_OR, reg(RAX), 1);
    }
    check_target(block);
    fetch(block, step);
    if (step->code == OP_POP_PC)
        pop_words(block, op);
    else if (step->code == OP_BLX)
        set_return_address(block);
    finish_passage(block, false);
    follow_jump(block, op, step->code == OP_BLX);
    jump_through_table(block);
}

void translate_branch(Block *block, const Step *step) {
    if (step->code == OP_B) {
        fetch(block, step);
        take_near_branch(block, step->op);
    } else if (step->code == OP_BL) {
        fetch(block, step);
        set_return_address(block);
        finish_passage(block, false);
        x86_set(block->code, 0, reg(RAX), step->op->imm);
        follow_jump(block, step->op, true);
        go_to(block, step->op->imm);
    } else if (step->ends_block) {
        jump_to_computed_target(block, step);
    } else {
        branch_if(block, step);
    }
}
