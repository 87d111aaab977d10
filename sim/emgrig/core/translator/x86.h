/* Just enough of an x86-64 assembler. Intel 64 Software Developer's Manual, volume 2, chapter 2. */
#pragma once

#include "../native.h"

typedef enum { RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15 } Register;

/* Flipping bit 0 gives the opposite. */
/* clang-format off */
typedef enum {
    IF_OVERFLOW, IF_NO_OVERFLOW, IF_BELOW, IF_NOT_BELOW, IF_EQUAL, IF_NOT_EQUAL, IF_NOT_ABOVE, IF_ABOVE,
    IF_SIGN, IF_NO_SIGN, IF_LESS = 12, IF_NOT_LESS, IF_NOT_GREATER, IF_GREATER, ALWAYS
} Condition;

/* Add one to an opcode or an operation. Without any, operands have 32 bits. */
enum { BITS_8 = 1 << 16, BITS_16 = 1 << 17, BITS_64 = 1 << 18 };

enum { X_ADD, X_OR, X_ADC, X_SBB, X_AND, X_SUB, X_XOR, X_CMP };
enum { X_ROR = 1, X_SHL = 4, X_SHR, X_SAR = 7 };

/* Opcodes that take a register and an operand. */
enum {
    X_LOAD = 0x8B, X_STORE = 0x89, X_STORE_8 = 0x88 | BITS_8, X_STORE_16 = 0x89 | BITS_16, X_LEA = 0x8D,
    X_LOAD_U8 = 0x0FB6 | BITS_8, X_LOAD_S8 = 0x0FBE | BITS_8, X_LOAD_U16 = 0x0FB7, X_LOAD_S16 = 0x0FBF,
    X_LOAD_S32 = 0x63 | BITS_64, X_TEST = 0x85, X_IMUL = 0x0FAF, X_MOVE_IF = 0x0F40
};
/* clang-format on */

typedef struct {
    uint8_t *bytes;
    uint32_t size, capacity;
    bool full; /* Something did not fit, so the latest code must not run. */
} Code;

typedef struct {
    bool in_memory;
    uint8_t base, index, index_shift; /* RSP as the index is none. */
    int32_t offset;
} Operand;

/* The end of a jump whose target comes later. */
typedef uint32_t Jump;

static inline Operand reg(Register number) {
    return (Operand){.base = (uint8_t)number};
}

static inline Operand indexed(Register base, Register index, unsigned index_shift, int32_t offset) {
    return (Operand){true, (uint8_t)base, (uint8_t)index, (uint8_t)index_shift, offset};
}

static inline Operand at(Register base, int32_t offset) {
    return indexed(base, RSP, 0, offset);
}

void x86(Code *code, unsigned opcode, Register first, Operand second);
void x86_move(Code *code, Operand to, Operand from); /* From memory to memory through RDX. */
void x86_set(Code *code, unsigned width, Operand to, uint32_t value);
void x86_set_pointer(Code *code, Register to, const void *pointer);
void x86_set_if(Code *code, Condition condition, Operand byte);
void x86_operate(Code *code, unsigned operation, Register to, Operand with);
void x86_operate_on(Code *code, unsigned operation, Operand to, Register with);
void x86_operate_imm(Code *code, unsigned operation, Operand to, int32_t with);
void x86_shift(Code *code, unsigned shift, Register what, unsigned bits);
void x86_shift_by_cl(Code *code, unsigned shift, Register what);
void x86_test_bit(Code *code, Register what, unsigned bit);
void x86_invert_carry(Code *code);
void x86_swap_bytes(Code *code, Register what);
void x86_push(Code *code, Register what);
void x86_pop(Code *code, Register what);

Jump x86_jump_if(Code *code, Condition condition);
void x86_aim(Code *code, Jump jump, uint32_t target);
void x86_land(Code *code, Jump jump); /* Aims it at what comes next. */
void x86_jump_to(Code *code, Register target);
void x86_call(Code *code, uint32_t target);
void x86_call_c(Code *code, void (*function)(void)); /* Through RAX. */
void x86_return(Code *code);
