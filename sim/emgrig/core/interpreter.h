/* The vocabulary of instructions.h. The macros use its local variables. */
#pragma once

#include "cpu.h"
#include "profiler.h"
#include "translator/translator.h"

#if defined(__GNUC__) && !defined(EMGRIG_PLAIN_SWITCH)
#define LABEL_ADDRESSES(name) &&label_##name, &&label_##name##_FETCHED,
#define DISPATCH_TABLE        static const void *const labels[] = {FOR_EACH_OP(LABEL_ADDRESSES)}
#define BEGIN_INSTRUCTIONS
#define CASE(name) label_##name:
#define FALL_THROUGH
#define JUMP_TO(which) goto *labels[which]
#else
#define DISPATCH_TABLE (void)0
#define BEGIN_INSTRUCTIONS                                                                                   \
    dispatch:                                                                                                \
    switch (code)
#define CASE(name) case OP_##name:
#ifdef __GNUC__
#define FALL_THROUGH __attribute__((fallthrough));
#else
#define FALL_THROUGH
#endif
#define JUMP_TO(which)                                                                                       \
    do {                                                                                                     \
        code = (which);                                                                                      \
        goto dispatch;                                                                                       \
    } while (0)
#endif

#define R   (cpu->now.r)
#define RD  R[op->d]
#define RN  R[op->n]
#define RM  R[op->m]
#define IMM (op->imm)

#define PC_OF(op) (memory->base + (uint32_t)(((op) - memory->ops) * 2))

#define WAIT_FOR_FLASH(address)                                                                              \
    do {                                                                                                     \
        uint32_t wait = flash_wait(cpu, address);                                                            \
        left -= wait;                                                                                        \
        stalls += wait;                                                                                      \
    } while (0)

/* For fetches that the instruction's code does not cover: 32-bit instructions, and code outside the main
 * array. */
#define FETCH_WORD(address)                                                                                  \
    do {                                                                                                     \
        if (memory == &cpu->memories[FLASH]) {                                                               \
            WAIT_FOR_FLASH(address);                                                                         \
        } else {                                                                                             \
            int64_t wait =                                                                                   \
                memory == &cpu->memories[RWWEE] ? (int)cpu->flash.miss_cycles : memory->read_stall;          \
            left -= wait;                                                                                    \
            stalls += wait;                                                                                  \
        }                                                                                                    \
    } while (0)

#define FETCH_SECOND_HALF()                                                                                  \
    do {                                                                                                     \
        if (op->pc & 2)                                                                                      \
            FETCH_WORD(op->pc + 2);                                                                          \
    } while (0)

#define INSTRUCTION(name)                                                                                    \
    CASE(name##_FETCHED) WAIT_FOR_FLASH(op->pc);                                                             \
    FALL_THROUGH CASE(name)

#define PUBLISH_CYCLES() (cpu->cycles = end_cycle - left, cpu->stall_cycles = stalls)
#define LEAVE_SOON()     (cpu->leave = true, end_cycle -= left, left = 0)

/* Only a value from a register can be another stack's, and so rise above this one. */
#define SET_SP(to, may_rise)                                                                                 \
    do {                                                                                                     \
        uint32_t pointer = (to);                                                                             \
        if (UNLIKELY(pointer < cpu->stacks->floor || ((may_rise) && pointer > cpu->stacks->ceiling))) {      \
            PUBLISH_CYCLES();                                                                                \
            stacks_move(cpu->stacks, R[SP], pointer, moment_at(cpu, op->pc));                                \
        }                                                                                                    \
        R[SP] = pointer;                                                                                     \
    } while (0)

/* Runs C that may fault, add cycles or call Python. */
#define SLOWLY(call)                                                                                         \
    do {                                                                                                     \
        PUBLISH_CYCLES();                                                                                    \
        R[PC] = op->pc;                                                                                      \
        bool succeeded = (call);                                                                             \
        stalls = cpu->stall_cycles;                                                                          \
        end_cycle = cpu->leave ? cpu->cycles : end_cycle;                                                    \
        left = end_cycle - cpu->cycles;                                                                      \
        if (!succeeded)                                                                                      \
            goto failed;                                                                                     \
    } while (0)

#define DISPATCH(which)                                                                                      \
    do {                                                                                                     \
        if (PROFILING) {                                                                                     \
            op->executed++;                                                                                  \
            if (UNLIKELY(op->scope != scope)) {                                                              \
                code = (which);                                                                              \
                goto scope_changed;                                                                          \
            }                                                                                                \
        }                                                                                                    \
        JUMP_TO(which);                                                                                      \
    } while (0)

#define NEXT(cycles)                                                                                         \
    do {                                                                                                     \
        left -= (cycles);                                                                                    \
        op++;                                                                                                \
        instructions++;                                                                                      \
        if (UNLIKELY(left <= 0))                                                                             \
            goto leave;                                                                                      \
        DISPATCH(op->code);                                                                                  \
    } while (0)

#define BRANCH_IF(condition)                                                                                 \
    do {                                                                                                     \
        if (!(condition))                                                                                    \
            NEXT(1);                                                                                         \
        if (PROFILING)                                                                                       \
            op->taken++;                                                                                     \
        op += (int32_t)IMM;                                                                                  \
        instructions++;                                                                                      \
        if (UNLIKELY((left -= 2) <= left_at_pause))                                                          \
            goto leave_after_branch;                                                                         \
        DISPATCH(op->code | FETCHED);                                                                        \
    } while (0)

#define N_FLAG (nz < 0)
#define Z_FLAG ((uint32_t)nz == 0)
#define V_FLAG ((int32_t)v < 0)

#define SET_NZ(result) (nz = (int32_t)(result))
#define RESULT(result) SET_NZ(RD = (result))

/* Subtraction is x + ~y + 1, as the architecture defines it. Leaves the sum in `value`. */
#define ADD_WITH_CARRY(first, second, carry)                                                                 \
    do {                                                                                                     \
        uint32_t x = (first), y = (second);                                                                  \
        uint64_t sum = (uint64_t)x + y + (carry);                                                            \
        SET_NZ(value = (uint32_t)sum);                                                                       \
        c = (uint32_t)(sum >> 32);                                                                           \
        v = (x ^ value) & (y ^ value);                                                                       \
    } while (0)

/* By 1 to 33 bits, with the last bit out as the carry. */
#define SHIFT_LEFT(operand, bits)                                                                            \
    do {                                                                                                     \
        uint64_t shifted = (uint64_t)(operand) << (bits);                                                    \
        c = shifted >> 32 & 1;                                                                               \
        RESULT((uint32_t)shifted);                                                                           \
    } while (0)

#define SHIFT_RIGHT(extended, bits)                                                                          \
    do {                                                                                                     \
        int64_t shifted = (int64_t)(extended) >> ((bits) - 1);                                               \
        c = shifted & 1;                                                                                     \
        RESULT((uint32_t)(shifted >> 1));                                                                    \
    } while (0)

#define IS_DIRECT(offset, limit, type) ((offset) < (limit) && !((offset) & (sizeof(type) - 1)))

#define LOAD(type, where)                                                                                    \
    do {                                                                                                     \
        uint32_t address = (where);                                                                          \
        type loaded;                                                                                         \
        if (LIKELY(IS_DIRECT(address - SRAM_BASE, cpu->direct_sram_size, type))) {                           \
            memcpy(&loaded, cpu->memories[SRAM].bytes + (address - SRAM_BASE), sizeof loaded);               \
        } else if (IS_DIRECT(address, cpu->direct_flash_size, type)) {                                       \
            if (UNLIKELY(!op->reads_flash))                                                                  \
                note_flash_read(cpu, op);                                                                    \
            WAIT_FOR_FLASH(address);                                                                         \
            memcpy(&loaded, cpu->memories[FLASH].bytes + address, sizeof loaded);                            \
        } else {                                                                                             \
            uint32_t word;                                                                                   \
            SLOWLY(load(cpu, address, sizeof loaded, &word));                                                \
            loaded = (type)word;                                                                             \
        }                                                                                                    \
        RD = (uint32_t)loaded;                                                                               \
        NEXT(2);                                                                                             \
    } while (0)

#define STORE(type, where)                                                                                   \
    do {                                                                                                     \
        uint32_t address = (where);                                                                          \
        type stored = (type)RD;                                                                              \
        if (LIKELY(IS_DIRECT(address - SRAM_BASE, cpu->direct_sram_size, type)))                             \
            memcpy(cpu->memories[SRAM].bytes + (address - SRAM_BASE), &stored, sizeof stored);               \
        else                                                                                                 \
            SLOWLY(store(cpu, address, sizeof stored, stored));                                              \
        NEXT(2);                                                                                             \
    } while (0)

/* Moves the registers of the instruction's list. A loaded PC is left in R[PC]. */
#define TRANSFER_LIST(start, storing)                                                                        \
    do {                                                                                                     \
        uint32_t offset = (start) - SRAM_BASE;                                                               \
        if (LIKELY((uint64_t)offset + 4 * op->m <= cpu->direct_sram_size && !(offset & 3))) {                \
            uint8_t *word = cpu->memories[SRAM].bytes + offset;                                              \
            for (uint32_t list = IMM; list; list &= list - 1, word += 4)                                     \
                storing ? memcpy(word, &R[lowest_bit(list)], 4) : memcpy(&R[lowest_bit(list)], word, 4);     \
        } else {                                                                                             \
            SLOWLY(transfer_list(cpu, offset + SRAM_BASE, IMM, storing));                                    \
        }                                                                                                    \
    } while (0)

static void note_flash_read(Cpu *cpu, Op *op) {
    op->reads_flash = true;
    if (op->translated) /* As a load from RAM. */
        forget_translations(cpu);
}

static bool transfer_list(Cpu *cpu, uint32_t address, uint32_t registers, bool storing) {
    uint32_t values[16];
    for (uint32_t list = registers, words = 0; list; list &= list - 1, address += 4, words++) {
        unsigned index = lowest_bit(list);
        int64_t bridge_cycles = address >> 28 == 6; /* Only single accesses are quicker on the IOBUS. */
        if (!(storing ? store(cpu, address, 4, R[index]) : load(cpu, address, 4, &values[index])))
            return false;
        cpu->cycles += bridge_cycles;
        if (storing)
            stall_for_full_bridge(cpu, address, words);
    }
    for (uint32_t list = storing ? 0 : registers; list; list &= list - 1)
        R[lowest_bit(list)] = values[lowest_bit(list)];
    return true;
}

static uint16_t half_word(const Memory *memory, uint32_t address) {
    uint16_t bits;
    memcpy(&bits, memory->bytes + (address - memory->base), sizeof bits);
    return bits;
}

static bool is_breakpoint(const Cpu *cpu, uint32_t pc) {
    for (unsigned index = 0; index < cpu->breakpoint_count; index++)
        if (cpu->breakpoints[index] == pc)
            return true;
    return false;
}

/* Whether there is one at `pc`. */
static bool pass_landmark(Cpu *cpu, uint32_t pc) {
    PyObject *address = PyLong_FromUnsignedLong(pc);
    PyObject *call = address ? PyDict_GetItemWithError(cpu->landmarks, address) : NULL;
    Py_XDECREF(call ? PyObject_CallFunction(call, "OI", address, R[SP]) : NULL);
    Py_XDECREF(address);
    if (PyErr_Occurred())
        PyErr_WriteUnraisable(call);
    return call != NULL;
}

static uint32_t swap_bytes_in_halves(uint32_t x) {
    return (x >> 8 & 0x00FF00FFu) | (x << 8 & 0xFF00FF00u);
}

static uint32_t rotate_right(uint32_t x, uint32_t bits) {
    return x >> (bits & 31) | x << (-bits & 31);
}
