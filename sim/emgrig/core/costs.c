/* The core's decoder and its table of cycles, for Python. */
#include "costs.h"

#define OP_NAME(name) #name,

PyObject *describe_instruction(PyObject *module, PyObject *args) {
    static const char *const names[] = {FOR_EACH_OP(OP_NAME)};
    unsigned pc, multiply_cycles;
    unsigned short first, second;
    if (!PyArg_ParseTuple(args, "IHHI", &pc, &first, &second, &multiply_cycles))
        return NULL;
    Op op = {0};
    op.code = (uint8_t)decode(&op, pc, first, second);
    return Py_BuildValue("sIBBBII", names[op.code / 2], 2 * half_words_of(&op), op.d, op.n, op.m, op.imm,
                         instruction_cycles(op.code, &op, multiply_cycles));
}
