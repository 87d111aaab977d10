#include "x86.h"

#define WIDTHS (BITS_8 | BITS_16 | BITS_64)

static void put(Code *code, uint64_t value, unsigned size) {
    if (code->size + size > code->capacity) {
        code->full = true;
        return;
    }
    memcpy(code->bytes + code->size, &value, size);
    code->size += size;
}

static bool fits_byte(int32_t value) {
    return value == (int8_t)value;
}

/* `field` is a register, or for some opcodes more of the opcode. */
static void encode(Code *code, unsigned opcode, unsigned field, Operand operand) {
    unsigned rex = (opcode & BITS_64 ? 8 : 0) | field >> 3 << 2 | operand.index >> 3 << 1 | operand.base >> 3;
    if (opcode & BITS_16)
        put(code, 0x66, 1);
    if (rex || opcode & BITS_8) /* Without a prefix, the low bytes of RSI and RDI would mean DH and BH. */
        put(code, 0x40 | rex, 1);
    if (opcode & 0xFF00)
        put(code, opcode >> 8, 1);
    put(code, opcode, 1);
    unsigned mode = !operand.in_memory ? 3 : fits_byte(operand.offset) ? 1 : 2, base = operand.base & 7;
    bool has_index_byte = operand.in_memory && (operand.index != RSP || base == RSP);
    put(code, mode << 6 | (field & 7) << 3 | (has_index_byte ? RSP : base), 1);
    if (has_index_byte)
        put(code, operand.index_shift << 6 | (operand.index & 7) << 3 | base, 1);
    if (operand.in_memory)
        put(code, (uint32_t)operand.offset, mode == 1 ? 1 : 4);
}

/* For opcodes that hold their register in their low bits. */
static void encode_short(Code *code, unsigned opcode, Register what) {
    if (what >= R8 || opcode & BITS_64)
        put(code, 0x40 | (opcode & BITS_64 ? 8 : 0) | what >> 3, 1);
    if (opcode & 0xFF00)
        put(code, opcode >> 8, 1);
    put(code, opcode | (what & 7), 1);
}

void x86(Code *code, unsigned opcode, Register first, Operand second) {
    encode(code, opcode, first, second);
}

void x86_move(Code *code, Operand to, Operand from) {
    if (to.in_memory && from.in_memory) {
        x86(code, X_LOAD, RDX, from);
        x86(code, X_STORE, RDX, to);
    } else if (to.in_memory) {
        x86(code, X_STORE, from.base, to);
    } else if (from.in_memory || from.base != to.base) {
        x86(code, X_LOAD, to.base, from);
    }
}

void x86_set(Code *code, unsigned width, Operand to, uint32_t value) {
    if (to.in_memory)
        encode(code, width == BITS_8 ? 0xC6 : 0xC7, 0, to);
    else
        encode_short(code, 0xB8, to.base);
    put(code, value, width == BITS_8 ? 1 : 4);
}

void x86_set_pointer(Code *code, Register to, const void *pointer) {
    encode_short(code, 0xB8 | BITS_64, to);
    put(code, (uintptr_t)pointer, 8);
}

void x86_set_if(Code *code, Condition condition, Operand byte) {
    encode(code, 0x0F90 | condition, 0, byte);
}

static unsigned operation_opcode(unsigned operation) {
    return (operation & WIDTHS) | (operation & 7) << 3 | !(operation & BITS_8);
}

void x86_operate(Code *code, unsigned operation, Register to, Operand with) {
    encode(code, operation_opcode(operation) | 2, to, with);
}

void x86_operate_on(Code *code, unsigned operation, Operand to, Register with) {
    encode(code, operation_opcode(operation), with, to);
}

void x86_operate_imm(Code *code, unsigned operation, Operand to, int32_t with) {
    unsigned opcode = operation & BITS_8 ? 0x80 : fits_byte(with) ? 0x83 : 0x81;
    encode(code, opcode | (operation & WIDTHS), operation & 7, to);
    put(code, (uint32_t)with, opcode == 0x81 ? 4 : 1);
}

void x86_shift(Code *code, unsigned shift, Register what, unsigned bits) {
    if (!bits)
        return;
    encode(code, 0xC1 | (shift & WIDTHS), shift & 7, reg(what));
    put(code, bits, 1);
}

void x86_shift_by_cl(Code *code, unsigned shift, Register what) {
    encode(code, 0xD3 | (shift & WIDTHS), shift & 7, reg(what));
}

void x86_test_bit(Code *code, Register what, unsigned bit) {
    encode(code, 0x0FBA | BITS_64, 4, reg(what));
    put(code, bit, 1);
}

void x86_invert_carry(Code *code) {
    put(code, 0xF5, 1);
}

void x86_swap_bytes(Code *code, Register what) {
    encode_short(code, 0x0FC8, what);
}

void x86_push(Code *code, Register what) {
    encode_short(code, 0x50, what);
}

void x86_pop(Code *code, Register what) {
    encode_short(code, 0x58, what);
}

Jump x86_jump_if(Code *code, Condition condition) {
    if (condition != ALWAYS)
        put(code, 0x0F, 1);
    put(code, condition == ALWAYS ? 0xE9 : 0x80 | condition, 1);
    put(code, 0, 4);
    return code->size;
}

void x86_aim(Code *code, Jump jump, uint32_t target) {
    uint32_t distance = target - jump;
    if (!code->full)
        memcpy(code->bytes + jump - 4, &distance, 4);
}

void x86_land(Code *code, Jump jump) {
    x86_aim(code, jump, code->size);
}

void x86_jump_to(Code *code, Register target) {
    encode(code, 0xFF, 4, reg(target));
}

void x86_call(Code *code, uint32_t target) {
    put(code, 0xE8, 1);
    put(code, target - (code->size + 4), 4);
}

void x86_call_c(Code *code, void (*function)(void)) {
    encode_short(code, 0xB8 | BITS_64, RAX);
    put(code, (uintptr_t)function, 8);
    encode(code, 0xFF, 2, reg(RAX));
}

void x86_return(Code *code) {
    put(code, 0xC3, 1);
}
