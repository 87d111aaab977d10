/* Loads and stores. Each checks its address, and leaves all but aligned SRAM and flash to the interpreter. */
#include "block.h"

typedef struct {
    unsigned opcode, size_shift;
    bool by_register;
} Access;

/* clang-format off */
static const Access accesses[OP_COUNT] = {
    [OP_STR_IMM] = {X_STORE, 2},          [OP_STR_REG] = {X_STORE, 2, true},
    [OP_STRH_IMM] = {X_STORE_16, 1},      [OP_STRH_REG] = {X_STORE_16, 1, true},
    [OP_STRB_IMM] = {X_STORE_8, 0},       [OP_STRB_REG] = {X_STORE_8, 0, true},
    [OP_LDR_IMM] = {X_LOAD, 2},           [OP_LDR_REG] = {X_LOAD, 2, true},
    [OP_LDRH_IMM] = {X_LOAD_U16, 1},      [OP_LDRH_REG] = {X_LOAD_U16, 1, true},
    [OP_LDRB_IMM] = {X_LOAD_U8, 0},       [OP_LDRB_REG] = {X_LOAD_U8, 0, true},
    [OP_LDRSH_REG] = {X_LOAD_S16, 1, true}, [OP_LDRSB_REG] = {X_LOAD_S8, 0, true},
};
/* clang-format on */

/* Puts the index of the item at `address` in RCX; the host's flags say IF_BELOW if `count` items fit there.
 * Rotating makes an unaligned address far too large, so that one comparison checks both. */
static void find_items(Block *block, const Memory *memory, Operand address, unsigned size_shift,
                       unsigned count) {
    int32_t first_places = (int32_t)(memory->size >> size_shift) - (int32_t)count + 1;
    address.offset -= (int32_t)memory->base;
    x86(block->code, X_LEA, RCX, address);
    x86_shift(block->code, X_ROR, RCX, size_shift);
    x86_operate_imm(block->code, X_CMP, reg(RCX), MAX(first_places, 0));
}

static void check_in_sram(Block *block, Operand address, unsigned size_shift, unsigned count) {
    find_items(block, &block->cpu->memories[SRAM], address, size_shift, count);
    interpret_if(block, IF_NOT_BELOW);
}

/* May use RAX. */
static Operand address_of(Block *block, const Op *op, const Access *access) {
    if (op->n == SP) {
        x86_move(block->code, reg(RAX), guest(SP));
        return at(RAX, (int32_t)op->imm);
    }
    Register base = low_register(op->n);
    return access->by_register ? indexed(base, low_register(op->m), 0, 0) : at(base, (int32_t)op->imm);
}

/* The register that is loaded or stored. For LDM, the only one of its list. */
static Register moved_register(const Step *step) {
    return low_register(step->code == OP_LDM ? lowest_bit(step->op->imm) : step->op->d);
}

static void access_sram(Block *block, const Step *step, const Access *access, Operand address) {
    check_in_sram(block, address, access->size_shift, 1);
    fetch(block, step);
    x86(block->code, access->opcode, moved_register(step), indexed(SRAM_POINTER, RCX, access->size_shift, 0));
}

static void load_from_flash_or_sram(Block *block, const Step *step, const Access *access, Operand address) {
    const Memory *flash = &block->cpu->memories[FLASH];
    find_items(block, flash, address, access->size_shift, 1);
    Detour elsewhere = begin_detour(block, IF_NOT_BELOW);
    access_sram(block, step, access, address);
    Jump done = end_detour_with_jump(block, &elsewhere);
    Code *code = block->code;
    fetch(block, step);
    x86_move(code, reg(RAX), reg(RCX));
    x86_shift(code, X_SHR, RAX, 3 - access->size_shift);
    wait_for_flash_line(block);
    x86_set_pointer(code, RDX, flash->bytes);
    x86(code, access->opcode, moved_register(step), indexed(RDX, RCX, access->size_shift, 0));
    rejoin(block, done);
    forget_lines(block);
}

static void load_literal(Block *block, const Step *step) {
    const Memory *flash = &block->cpu->memories[FLASH];
    uint32_t address = step->op->imm, value;
    memcpy(&value, flash->bytes + address, sizeof value);
    flash->ops[address / 2].translated = flash->ops[address / 2 + 1].translated = true;
    fetch(block, step);
    wait_for_flash(block, address);
    x86_set(block->code, 0, guest(step->op->d), value);
}

/* From the word that RCX indexes on. PC is left to the caller. */
static void move_words(Block *block, uint32_t registers, bool storing) {
    Operand word = indexed(SRAM_POINTER, RCX, 2, 0);
    for (registers &= ~(1u << PC); registers; registers &= registers - 1, word.offset += 4) {
        Operand other = guest(lowest_bit(registers));
        x86_move(block->code, storing ? word : other, storing ? other : word);
    }
}

void check_popped_words(Block *block, const Op *op) {
    x86_move(block->code, reg(RAX), guest(SP));
    check_in_sram(block, at(RAX, 0), 2, op->m);
}

void pop_words(Block *block, const Op *op) {
    move_words(block, op->imm, false);
    x86_operate_imm(block->code, X_ADD, guest(SP), 4 * op->m);
}

/* The interpreter keeps the record of the deepest stack. */
void check_stack_depth(Block *block) {
    x86_operate(block->code, X_CMP, RAX, CPU_FIELD(scratch.stack_floor));
    interpret_if(block, IF_BELOW);
}

static void push_words(Block *block, const Step *step) {
    const Op *op = step->op;
    x86_move(block->code, reg(RAX), guest(SP));
    x86_operate_imm(block->code, X_SUB, reg(RAX), 4 * op->m);
    check_stack_depth(block);
    check_in_sram(block, at(RAX, 0), 2, op->m);
    fetch(block, step);
    move_words(block, op->imm, true);
    x86_move(block->code, guest(SP), reg(RAX));
}

static void transfer_multiple(Block *block, const Step *step, bool storing) {
    const Op *op = step->op;
    if (op->reads_flash && op->m == 1 && !storing) { /* As GCC walks a table of constants. */
        load_from_flash_or_sram(block, step, &accesses[OP_LDR_IMM], at(low_register(op->n), 0));
    } else {
        check_in_sram(block, at(low_register(op->n), 0), 2, op->m);
        fetch(block, step);
        move_words(block, op->imm, storing);
    }
    if (storing || !(op->imm >> op->n & 1))
        x86_operate_imm(block->code, X_ADD, guest(op->n), 4 * op->m);
}

void translate_memory_access(Block *block, const Step *step) {
    const Access *access = &accesses[step->code];
    switch (step->code) {
    case OP_LDR_LITERAL:
        load_literal(block, step);
        break;
    case OP_PUSH:
        push_words(block, step);
        break;
    case OP_POP:
        check_popped_words(block, step->op);
        fetch(block, step);
        pop_words(block, step->op);
        break;
    case OP_STM:
    case OP_LDM:
        transfer_multiple(block, step, step->code == OP_STM);
        break;
    default:
        (step->op->reads_flash ? load_from_flash_or_sram : access_sram)(block, step, access,
                                                                        address_of(block, step->op, access));
    }
}
