/* The cycles of each instruction, without waits (Cortex-M0+ Technical Reference Manual, table 3-1).
 * The translator and the static analysis both count with these. */
#pragma once

#include "ops.h"

/* A conditional branch counts as taken; otherwise it takes one cycle less. */
static inline unsigned instruction_cycles(unsigned code, const Op *op, unsigned multiply_cycles) {
    if ((OP_STR_REG <= code && code <= OP_LDRSH_REG) || (OP_BEQ <= code && code <= OP_LDR_LITERAL))
        return 2;
    switch (code) {
    case OP_MUL:
        return multiply_cycles;
    case OP_PUSH:
    case OP_POP:
    case OP_STM:
    case OP_LDM:
        return 1u + op->m;
    case OP_POP_PC:
        return 3u + op->m;
    case OP_ADD_SPECIAL:
    case OP_MOV_SPECIAL:
        return op->d == 15 ? 2 : 1;
    case OP_B:
    case OP_BX:
    case OP_BLX:
    case OP_WFE:
    case OP_WFI:
        return 2;
    case OP_BL:
    case OP_MRS:
    case OP_MSR:
    case OP_BARRIER:
        return 3;
    default:
        return 1;
    }
}

PyObject *describe_instruction(PyObject *module, PyObject *args);
