/* Decoded instructions. Armv6-M Architecture Reference Manual, chapter A5. */
#pragma once

#include "native.h"

/* clang-format off */
#define FOR_EACH_OP(X)                                                                              \
    X(UNDECODED)                                                                                    \
    X(LSL_IMM) X(LSR_IMM) X(ASR_IMM) X(MOVS_REG) X(MOVS_IMM)                                        \
    X(ADD_REG) X(SUB_REG) X(ADD_IMM) X(SUB_IMM) X(CMP_IMM)                                          \
    /* In the order of their encodings: */                                                          \
    X(AND) X(EOR) X(LSL_REG) X(LSR_REG) X(ASR_REG) X(ADC) X(SBC) X(ROR)                             \
    X(TST) X(RSB) X(CMP_REG) X(CMN) X(ORR) X(MUL) X(BIC) X(MVN)                                     \
    X(STR_REG) X(STRH_REG) X(STRB_REG) X(LDRSB_REG) X(LDR_REG) X(LDRH_REG) X(LDRB_REG) X(LDRSH_REG) \
    X(SXTH) X(SXTB) X(UXTH) X(UXTB)                                                                 \
    X(BEQ) X(BNE) X(BCS) X(BCC) X(BMI) X(BPL) X(BVS) X(BVC)                                         \
    X(BHI) X(BLS) X(BGE) X(BLT) X(BGT) X(BLE)                                                       \
    /* The rest: */                                                                                 \
    X(STR_IMM) X(LDR_IMM) X(STRB_IMM) X(LDRB_IMM) X(STRH_IMM) X(LDRH_IMM) X(LDR_LITERAL)            \
    X(ADD_HIGH) X(MOV_HIGH) X(ADD_SPECIAL) X(MOV_SPECIAL) X(CMP_SPECIAL)                            \
    X(ADR) X(ADD_SP) X(ADJUST_SP) X(REV) X(REV16) X(REVSH)                                          \
    X(PUSH) X(POP) X(POP_PC) X(STM) X(LDM) X(B) X(BL) X(BX) X(BLX)                                  \
    X(NOP) X(SEV) X(WFE) X(WFI) X(CPS) X(MRS) X(MSR) X(BARRIER) X(SVC) X(BKPT) X(UNDEFINED)
/* clang-format on */

/* Each has two codes. The odd one first fetches its word from the flash. */
#define DECLARE_OP(name) OP_##name, OP_##name##_FETCHED,
enum { FOR_EACH_OP(DECLARE_OP) OP_COUNT };
#define FETCHED 1

/* One for each half-word of a memory. */
typedef struct {
    uint8_t code;
    uint8_t d, n, m; /* Registers; with a register list, m is its length. */
    uint32_t imm;
    uint32_t pc;
    uint32_t scope; /* The function, inlined or not, that it belongs to. */
    uint64_t executed;
    uint64_t taken : 62;
    uint64_t reads_flash : 1; /* It is a load that has been seen to. */
    uint64_t translated : 1;  /* Host code may rely on this half-word. */
} Op;

static inline bool is_wide(uint16_t first) {
    return first >= 0xE800;
}

/* These two are for a decoded instruction. */
static inline unsigned half_words_of(const Op *op) {
    unsigned code = op->code & ~(unsigned)FETCHED;
    return code == OP_BL || code == OP_MRS || code == OP_MSR || code == OP_BARRIER ? 2 : 1;
}

static inline uint32_t near_target(const Op *op) {
    return op->pc + 2 * op->imm;
}

/* Fills in the operands and returns the even code. */
unsigned decode(Op *op, uint32_t pc, uint16_t first, uint16_t second);
