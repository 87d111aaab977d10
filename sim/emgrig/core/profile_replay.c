/* Profiles code that another simulator has run, from the list of its blocks. Nothing is executed here.
 * platforms/rig/Tracer.cs writes the list. */
#include "costs.h"
#include "profiler.h"

enum { BLOCK, LOOP, IOBUS, CODE, TIME, INTERRUPT, ENTER, LEAVE, RESUME, RESET, BEGIN_CALL, END_CALL };
#define TAKEN (1u << 16)

/* The kind is in the top byte of `what`. */
typedef struct {
    uint32_t what, first, second;
} Entry;

static void finish_jump(Cpu *cpu, uint32_t target) {
    if (cpu->replay.jumps)
        profile_jump(cpu, target, cpu->replay.calls);
    cpu->replay.jumps = false;
}

static bool uses_iobus(Replay *replay, uint32_t pc) {
    for (unsigned index = 0; index < replay->iobus_count; index++) {
        if (replay->iobus_pcs[index] == pc) {
            replay->iobus_pcs[index] = replay->iobus_pcs[--replay->iobus_count];
            return true;
        }
    }
    return false;
}

/* Returns the next address. */
static uint32_t replay_instruction(Cpu *cpu, Memory *memory, uint32_t pc, bool is_taken) {
    Op *op = &memory->ops[(pc - memory->base) / 2];
    uint16_t halves[2];
    memcpy(halves, memory->bytes + (pc - memory->base), sizeof halves);
    unsigned code = op->code ? op->code : decode(op, pc, halves[0], halves[1]);
    op->code = memory == &cpu->memories[FLASH] ? (uint8_t)code : 0;
    memory->decoded_ops = MAX(memory->decoded_ops, (pc - memory->base) / 2 + 1);
    if (op->scope != profile_scope(cpu))
        profile_flow(cpu, op->scope, pc);
    bool is_conditional = OP_BEQ <= code && code <= OP_BLE;
    op->executed++;
    op->taken += code == OP_B || (is_conditional && is_taken);
    cpu->cycles +=
        instruction_cycles(code, op, (unsigned)cpu->timing.multiply) - (is_conditional && !is_taken);
    cpu->cycles -= cpu->replay.iobus_count && uses_iobus(&cpu->replay, pc);
    pc += is_wide(halves[0]) ? 4 : 2;
    cpu->replay.calls = code == OP_BL || code == OP_BLX;
    cpu->replay.jumps = cpu->replay.calls || code == OP_BX || code == OP_POP_PC ||
                        ((code == OP_ADD_SPECIAL || code == OP_MOV_SPECIAL) && op->d == PC);
    if (cpu->replay.calls)
        cpu->now.r[LR] = pc | 1;
    return pc;
}

static void replay_block(Cpu *cpu, uint32_t pc, unsigned count, bool is_taken) {
    finish_jump(cpu, pc);
    for (Memory *memory; count-- && (memory = memory_at(cpu, pc, 2));)
        pc = replay_instruction(cpu, memory, pc, is_taken && !count);
}

static void replay_entry(Cpu *cpu, Entry entry) {
    unsigned detail = entry.what & 0xFFFF;
    Memory *memory;
    switch (entry.what >> 24) {
    case BLOCK:
        replay_block(cpu, entry.first & ~1u, detail, entry.what & TAKEN);
        cpu->cycles -= cpu->replay.iobus_count;
        cpu->replay.iobus_count = 0;
        cpu->now.r[SP] = entry.second;
        break;
    case LOOP:
        while (entry.second--)
            replay_block(cpu, entry.first & ~1u, detail, true);
        break;
    case IOBUS:
        if (cpu->replay.iobus_count < Py_ARRAY_LENGTH(cpu->replay.iobus_pcs))
            cpu->replay.iobus_pcs[cpu->replay.iobus_count++] = entry.first;
        else
            cpu->cycles--;
        break;
    case CODE:
        if ((memory = memory_at(cpu, entry.first, 2)))
            memcpy(memory->bytes + (entry.first - memory->base), &entry.second, 2);
        break;
    case TIME:
        cpu->timeline->now_ps = (int64_t)((uint64_t)entry.second << 32 | entry.first);
        break;
    case INTERRUPT:
        finish_jump(cpu, entry.first & ~1u);
        profile_interrupt(cpu, entry.second);
        break;
    case ENTER:
        cpu->depth += cpu->depth < EXCEPTIONS - 1;
        cpu->replay.jumps = false;
        profile_enter_handler(cpu, detail % EXCEPTIONS);
        break;
    case LEAVE:
        cpu->replay.jumps = false;
        profile_leave_handler(cpu);
        cpu->depth -= cpu->depth > 0;
        profile_activation_cost(cpu, detail % EXCEPTIONS, entry.first);
        break;
    case RESUME:
        profile_resume(cpu, entry.first);
        break;
    case RESET:
        cpu->replay = (Replay){0};
        cpu->depth = cpu->calling = 0;
        profile_reset(cpu);
        break;
    case BEGIN_CALL:
        finish_jump(cpu, entry.first & ~1u);
        cpu->calling = true, cpu->call_depth = cpu->depth;
        cpu->now.r[SP] = entry.second;
        profile_begin_call(cpu);
        break;
    case END_CALL:
        finish_jump(cpu, CALL_RETURN);
        cpu->calling = false, cpu->depth = MIN(cpu->depth, cpu->call_depth);
        profile_end_call(cpu);
    }
}

PyObject *core_replay(Cpu *cpu, PyObject *args) {
    const char *bytes;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(args, "y#", &bytes, &size))
        return NULL;
    if (!cpu->profiler || cpu->instructions || cpu->clock.hz || size % (Py_ssize_t)sizeof(Entry))
        return PyErr_Format(PyExc_ValueError,
                            "a replay needs whole entries, a profile, and a core that never runs");
    for (Entry entry; size; bytes += sizeof entry, size -= (Py_ssize_t)sizeof entry) {
        memcpy(&entry, bytes, sizeof entry);
        replay_entry(cpu, entry);
        if (cpu->cycles - cpu->profiler->carried_at_cycle >= CYCLES_BETWEEN_CARRIES)
            carry_tallies(cpu);
    }
    Py_RETURN_NONE;
}
