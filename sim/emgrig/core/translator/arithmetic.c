/* Instructions that touch only registers and flags. instructions.h is the reference. */
#include "block.h"

static void keep_nz(Block *block, const Step *step, Register result) {
    if (step->needed_flags & FLAGS_NZ)
        x86_move(block->code, CPU_FIELD(scratch.nz), reg(result));
}

static void keep_c(Block *block, const Step *step, Condition set_if) {
    if (step->needed_flags & FLAG_C)
        x86_set_if(block->code, set_if, CPU_FIELD(scratch.c));
}

/* Arm's carry after a subtraction is the opposite of the host's borrow. */
static void keep_flags(Block *block, const Step *step, unsigned operation, Register result) {
    keep_nz(block, step, result);
    if (operation == X_AND || operation == X_OR || operation == X_XOR)
        return;
    keep_c(block, step, operation == X_SUB || operation == X_SBB ? IF_NOT_BELOW : IF_BELOW);
    if (step->needed_flags & FLAG_V)
        x86_set_if(block->code, IF_OVERFLOW, CPU_FIELD(scratch.v));
    if (operation == X_SUB)
        block->flags_fresh_at = block->code->size;
}

/* `result` is RAX if only the flags count. */
static void operate(Block *block, const Step *step, unsigned operation, Register result, Operand second) {
    Operand first = guest(step->op->n);
    bool would_clobber = !second.in_memory && second.base == result && first.base != result;
    Register work = would_clobber ? RAX : result;
    x86_move(block->code, reg(work), first);
    x86_operate(block->code, operation, work, second);
    keep_flags(block, step, operation, work);
    x86_move(block->code, reg(result), reg(work));
}

static void operate_imm(Block *block, const Step *step, unsigned operation, Register result) {
    x86_move(block->code, reg(result), guest(step->op->n));
    x86_operate_imm(block->code, operation, reg(result), (int32_t)step->op->imm);
    keep_flags(block, step, operation, result);
}

static void shift_by_constant(Block *block, const Step *step, unsigned shift, Register result) {
    bool whole_word = step->op->imm == 32; /* The host can do that only in 64 bits. */
    if (whole_word)
        x86(block->code, shift == X_SAR ? X_LOAD_S32 : X_LOAD, result, guest(step->op->n));
    else
        x86_move(block->code, reg(result), guest(step->op->n));
    x86_shift(block->code, shift | (whole_word ? BITS_64 : 0), result, step->op->imm);
    keep_c(block, step, IF_BELOW);
    keep_nz(block, step, result);
    if (whole_word)
        x86(block->code, X_LOAD, result, reg(result));
}

static void shift_by_register(Block *block, const Step *step, unsigned shift, Register result) {
    Code *code = block->code;
    x86(code, X_LOAD_U8, RCX, guest(step->op->m));
    x86(code, shift == X_SAR ? X_LOAD_S32 : X_LOAD, RAX, reg(result));
    if (shift != X_ROR) {
        x86_set(code, 0, reg(RDX), 33);
        x86_operate(code, X_CMP, RCX, reg(RDX));
        x86(code, X_MOVE_IF | IF_ABOVE, RCX, reg(RDX));
    }
    x86(code, X_TEST, RCX, reg(RCX));
    Jump no_bits = x86_jump_if(code, IF_EQUAL);
    x86_shift_by_cl(code, shift | (shift == X_ROR ? 0 : BITS_64), RAX);
    if (shift == X_SHL || shift == X_ROR)
        x86_test_bit(code, RAX, shift == X_SHL ? 32 : 31);
    keep_c(block, step, IF_BELOW);
    x86_move(code, reg(result), reg(RAX));
    x86_land(code, no_bits);
    keep_nz(block, step, result);
}

static void invert(Code *code, Register result, Operand value) {
    x86_move(code, reg(result), value);
    x86_operate_imm(code, X_XOR, reg(result), -1);
}

static void reverse(Code *code, Register result, Operand value, unsigned shift, unsigned bits) {
    x86_move(code, reg(result), value);
    x86_swap_bytes(code, result);
    x86_shift(code, shift, result, bits);
}

/* Those that can write only to r0 to r7. */
static void translate_low(Block *block, const Step *step) {
    Code *code = block->code;
    const Op *op = step->op;
    Register d = low_register(op->d & 7);
    Operand m = guest(op->m);
    /* clang-format off */
    switch (step->code) {
    case OP_MOVS_IMM: x86_set(code, 0, reg(d), op->imm); keep_nz(block, step, d); break;
    case OP_MOVS_REG: x86_move(code, reg(d), guest(op->n)); keep_nz(block, step, d); break;
    case OP_ADR:      x86_set(code, 0, reg(d), op->imm); break;
    case OP_ADD_SP:   x86_move(code, reg(d), guest(SP)); x86_operate_imm(code, X_ADD, reg(d), (int32_t)op->imm); break;

    case OP_ADD_REG: operate(block, step, X_ADD, d, m); break;
    case OP_SUB_REG: operate(block, step, X_SUB, d, m); break;
    case OP_CMN:     operate(block, step, X_ADD, RAX, m); break;
    case OP_CMP_REG: operate(block, step, X_SUB, RAX, m); break;
    case OP_ADD_IMM: operate_imm(block, step, X_ADD, d); break;
    case OP_SUB_IMM: operate_imm(block, step, X_SUB, d); break;
    case OP_CMP_IMM: operate_imm(block, step, X_SUB, RAX); break;
    case OP_ADC:
    case OP_SBC:
        x86_operate_imm(code, X_CMP | BITS_8, CPU_FIELD(scratch.c), 1); /* Borrows if C is clear. */
        if (step->code == OP_ADC)
            x86_invert_carry(code);
        operate(block, step, step->code == OP_ADC ? X_ADC : X_SBB, d, m);
        break;
    case OP_RSB:
        x86_set(code, 0, reg(RAX), 0);
        x86_operate(code, X_SUB, RAX, m);
        keep_flags(block, step, X_SUB, RAX);
        x86_move(code, reg(d), reg(RAX));
        break;
    case OP_MUL: x86(code, X_IMUL, d, m); keep_nz(block, step, d); break;

    case OP_AND: operate(block, step, X_AND, d, m); break;
    case OP_EOR: operate(block, step, X_XOR, d, m); break;
    case OP_ORR: operate(block, step, X_OR, d, m); break;
    case OP_TST: operate(block, step, X_AND, RAX, m); break;
    case OP_BIC: invert(code, RCX, m); operate(block, step, X_AND, d, reg(RCX)); break;
    case OP_MVN: invert(code, d, m); keep_nz(block, step, d); break;

    case OP_LSL_IMM: shift_by_constant(block, step, X_SHL, d); break;
    case OP_LSR_IMM: shift_by_constant(block, step, X_SHR, d); break;
    case OP_ASR_IMM: shift_by_constant(block, step, X_SAR, d); break;
    case OP_LSL_REG: shift_by_register(block, step, X_SHL, d); break;
    case OP_LSR_REG: shift_by_register(block, step, X_SHR, d); break;
    case OP_ASR_REG: shift_by_register(block, step, X_SAR, d); break;
    case OP_ROR:     shift_by_register(block, step, X_ROR, d); break;

    case OP_SXTH:  x86(code, X_LOAD_S16, d, m); break;
    case OP_SXTB:  x86(code, X_LOAD_S8, d, m); break;
    case OP_UXTH:  x86(code, X_LOAD_U16, d, m); break;
    case OP_UXTB:  x86(code, X_LOAD_U8, d, m); break;
    case OP_REV:   reverse(code, d, m, X_ROR, 0); break;
    case OP_REV16: reverse(code, d, m, X_ROR, 16); break;
    case OP_REVSH: reverse(code, d, m, X_SAR, 16); break;
    }
    /* clang-format on */
}

void read_register(Block *block, Register to, const Op *op, unsigned number) {
    if (number == PC)
        x86_set(block->code, 0, reg(to), op->pc + 4);
    else
        x86_move(block->code, reg(to), guest(number));
}

void special_result(Block *block, const Step *step) {
    read_register(block, RAX, step->op, step->op->m);
    if (step->code == OP_ADD_SPECIAL) {
        read_register(block, RCX, step->op, step->op->n);
        x86_operate(block->code, X_ADD, RAX, reg(RCX));
    }
}

/* From RAX. */
static void write_any_register(Block *block, const Step *step, unsigned number) {
    if (number == SP) {
        x86_operate_imm(block->code, X_AND, reg(RAX), ~3);
        check_stack_depth(block);
    }
    if (number == SP && step->code == OP_MOV_SPECIAL) { /* It may go to another stack. */
        x86_operate(block->code, X_CMP, RAX, CPU_FIELD(scratch.stack_ceiling));
        interpret_if(block, IF_ABOVE);
    }
    fetch(block, step);
    x86_move(block->code, guest(number), reg(RAX));
}

void translate_arithmetic(Block *block, const Step *step) {
    Code *code = block->code;
    const Op *op = step->op;
    switch (step->code) {
    case OP_ADJUST_SP:
        x86_move(code, reg(RAX), guest(SP));
        x86_operate_imm(code, X_ADD, reg(RAX), (int32_t)op->imm);
        write_any_register(block, step, SP);
        break;
    case OP_ADD_SPECIAL:
    case OP_MOV_SPECIAL:
        special_result(block, step);
        write_any_register(block, step, op->d);
        break;
    case OP_MRS:
        x86(code, X_LOAD_U8, RAX, CPU_FIELD(now.primask));
        write_any_register(block, step, op->d);
        break;
    case OP_ADD_HIGH:
        x86_move(code, reg(RAX), guest(op->d));
        x86_operate(code, X_ADD, RAX, guest(op->m));
        write_any_register(block, step, op->d);
        break;
    case OP_MOV_HIGH:
        fetch(block, step);
        x86_move(code, guest(op->d), guest(op->m));
        break;
    case OP_CPS:
        x86_operate_imm(code, X_CMP | BITS_64, CPU_FIELD(pending), 0);
        interpret_if(block, IF_NOT_EQUAL);
        fetch(block, step);
        x86_set(code, BITS_8, CPU_FIELD(now.primask), op->imm);
        break;
    case OP_NOP:
    case OP_BARRIER:
        fetch(block, step);
        break;
    default:
        fetch(block, step);
        translate_low(block, step);
    }
}
