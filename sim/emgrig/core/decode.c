#include "cpu.h"

#define NTH_OP(first, index) ((first) + 2 * (index))

static uint32_t field(uint32_t bits, unsigned high, unsigned low) {
    return bits >> low & ((2u << (high - low)) - 1);
}

static uint32_t sign_extend(uint32_t value, unsigned width) {
    uint32_t sign = 1u << (width - 1);
    return (value ^ sign) - sign;
}

static unsigned with_list(Op *op, unsigned code, uint32_t registers) {
    op->imm = registers;
    for (op->m = 0; registers; registers &= registers - 1)
        op->m++;
    return op->m ? code : OP_UNDEFINED;
}

static unsigned decode_high_registers(Op *op, uint16_t bits) {
    op->d = op->n = (uint8_t)(field(bits, 7, 7) << 3 | field(bits, 2, 0));
    op->m = (uint8_t)field(bits, 6, 3);
    bool special = op->d == SP || op->d == PC || op->m == PC;
    switch (field(bits, 9, 8)) {
    case 0:
        return special ? OP_ADD_SPECIAL : OP_ADD_HIGH;
    case 1:
        return special ? OP_CMP_SPECIAL : OP_CMP_REG;
    case 2:
        return special ? OP_MOV_SPECIAL : OP_MOV_HIGH;
    default:
        return bits & 0x80 ? OP_BLX : OP_BX;
    }
}

static unsigned decode_miscellaneous(Op *op, uint16_t bits) {
    static const unsigned reversals[] = {OP_REV, OP_REV16, OP_UNDEFINED, OP_REVSH};
    static const unsigned hints[] = {OP_NOP, OP_NOP, OP_WFE, OP_WFI, OP_SEV};
    uint32_t low_byte = field(bits, 7, 0);
    op->m = op->n;
    switch (field(bits, 11, 8)) {
    case 0x0:
        op->imm = field(bits, 6, 0) * (bits & 0x80 ? (uint32_t)-4 : 4);
        return OP_ADJUST_SP;
    case 0x2:
        return NTH_OP(OP_SXTH, field(bits, 7, 6));
    case 0x4:
    case 0x5:
        return with_list(op, OP_PUSH, low_byte | field(bits, 8, 8) << LR);
    case 0x6:
        op->imm = field(bits, 4, 4);
        return field(bits, 7, 5) == 3 ? OP_CPS : OP_UNDEFINED;
    case 0xA:
        return reversals[field(bits, 7, 6)];
    case 0xC:
        return with_list(op, OP_POP, low_byte);
    case 0xD:
        return with_list(op, OP_POP_PC, low_byte | 1u << PC);
    case 0xE:
        return OP_BKPT;
    case 0xF: /* IT does not exist here; unallocated hints do nothing. */
        return low_byte & 0xF ? OP_UNDEFINED : low_byte <= 0x40 ? hints[low_byte >> 4] : OP_NOP;
    default:
        return OP_UNDEFINED;
    }
}

static unsigned decode_wide(Op *op, uint16_t first, uint16_t second) {
    if (field(first, 15, 11) != 0x1E || !(second & 0x8000))
        return OP_UNDEFINED;
    if ((second & 0x5000) == 0x5000) {
        uint32_t sign = field(first, 10, 10);
        uint32_t i1 = !(field(second, 13, 13) ^ sign), i2 = !(field(second, 11, 11) ^ sign);
        uint32_t offset = sign << 23 | i1 << 22 | i2 << 21 | field(first, 9, 0) << 11 | field(second, 10, 0);
        op->imm = op->pc + 4 + sign_extend(offset, 24) * 2;
        return OP_BL;
    }
    if (second & 0x5000)
        return OP_UNDEFINED;
    op->n = (uint8_t)field(first, 3, 0);
    op->d = (uint8_t)field(second, 11, 8);
    op->imm = field(second, 7, 0);
    if (field(first, 10, 5) == 0x1C)
        return op->n == SP || op->n == PC ? OP_UNDEFINED : OP_MSR;
    if (field(first, 10, 5) == 0x1F)
        return op->d == SP || op->d == PC ? OP_UNDEFINED : OP_MRS;
    bool is_barrier = field(first, 10, 4) == 0x3B && field(second, 7, 4) >= 4 && field(second, 7, 4) <= 6;
    return is_barrier ? OP_BARRIER : OP_UNDEFINED;
}

/* Forms with one register in bits 10:8 and a byte. */
static unsigned with_byte(Op *op, uint16_t bits, unsigned code, uint32_t scale) {
    op->d = op->n = (uint8_t)field(bits, 10, 8);
    op->imm = field(bits, 7, 0) * scale;
    return code;
}

static unsigned with_base(Op *op, uint16_t bits, unsigned code, uint8_t base) {
    with_byte(op, bits, code, 4);
    op->n = base;
    if (base == PC)
        op->imm += (op->pc + 4) & ~3u;
    return code;
}

unsigned decode(Op *op, uint32_t pc, uint16_t bits, uint16_t second) {
    op->pc = pc;
    op->reads_flash = false; /* Another instruction may have been here. */
    op->d = (uint8_t)field(bits, 2, 0);
    op->n = (uint8_t)field(bits, 5, 3);
    op->m = (uint8_t)field(bits, 8, 6);
    op->imm = field(bits, 10, 6);
    bool is_load = bits & 0x800;
    switch (bits >> 11) {
    case 0x00:
        return op->imm ? OP_LSL_IMM : OP_MOVS_REG;
    case 0x01:
    case 0x02:
        op->imm = op->imm ? op->imm : 32;
        return bits & 0x800 ? OP_LSR_IMM : OP_ASR_IMM;
    case 0x03:
        op->imm = op->m;
        return NTH_OP(OP_ADD_REG, field(bits, 10, 9));
    case 0x04:
        return with_byte(op, bits, OP_MOVS_IMM, 1);
    case 0x05:
        return with_byte(op, bits, OP_CMP_IMM, 1);
    case 0x06:
        return with_byte(op, bits, OP_ADD_IMM, 1);
    case 0x07:
        return with_byte(op, bits, OP_SUB_IMM, 1);
    case 0x08:
        if (bits & 0x400)
            return decode_high_registers(op, bits);
        op->m = op->n;
        op->n = op->d;
        return NTH_OP(OP_AND, field(bits, 9, 6));
    case 0x09:
        return with_base(op, bits, OP_LDR_LITERAL, PC);
    case 0x0A:
    case 0x0B:
        return NTH_OP(OP_STR_REG, field(bits, 11, 9));
    case 0x0C:
    case 0x0D:
        op->imm *= 4;
        return is_load ? OP_LDR_IMM : OP_STR_IMM;
    case 0x0E:
    case 0x0F:
        return is_load ? OP_LDRB_IMM : OP_STRB_IMM;
    case 0x10:
    case 0x11:
        op->imm *= 2;
        return is_load ? OP_LDRH_IMM : OP_STRH_IMM;
    case 0x12:
    case 0x13:
        return with_base(op, bits, is_load ? OP_LDR_IMM : OP_STR_IMM, SP);
    case 0x14:
        return with_base(op, bits, OP_ADR, PC);
    case 0x15:
        return with_base(op, bits, OP_ADD_SP, SP);
    case 0x16:
    case 0x17:
        return decode_miscellaneous(op, bits);
    case 0x18:
    case 0x19:
        op->n = (uint8_t)field(bits, 10, 8);
        return with_list(op, is_load ? OP_LDM : OP_STM, field(bits, 7, 0));
    case 0x1A:
    case 0x1B: { /* Near branches keep their distance in half-words. */
        uint32_t condition = field(bits, 11, 8);
        op->imm = sign_extend(field(bits, 7, 0), 8) + 2;
        return condition == 15 ? OP_SVC : condition == 14 ? OP_UNDEFINED : NTH_OP(OP_BEQ, condition);
    }
    case 0x1C:
        op->imm = sign_extend(field(bits, 10, 0), 11) + 2;
        return OP_B;
    default:
        return decode_wide(op, bits, second);
    }
}
