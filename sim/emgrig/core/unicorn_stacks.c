/* Follows the stack pointers for the qemu engine. A hook for every push would be slow, so the pushes of a
 * block are added up as it starts. Only the few instructions that set a pointer from a register have a hook.
 */
#include "unicorn_hooks.h"

enum { MSR_MSP = 8, MSR_PSP = 9, MSR_CONTROL = 20, PROCESS_STACK = 2, IN_HANDLER = 0x3F };

static Moment moment(const Hooks *hooks, uint32_t pc) {
    return (Moment){pc, hooks->start_ps + hooks->steps_before_block * hooks->step_ps};
}

static uint16_t half_word(const Hooks *hooks, uint32_t address) {
    uint16_t bits = 0;
    const uint8_t *bytes = stack_bytes(hooks->stacks, address, 2);
    if (bytes)
        memcpy(&bits, bytes, 2);
    return bits;
}

static int32_t list_bytes(unsigned list) {
    return list ? 4 + list_bytes(list & (list - 1)) : 0;
}

/* Up to the end of the block, or to an ADD or MOV to SP. */
static Dip dip_from(const Hooks *hooks, uint32_t start) {
    Dip dip = {.start = start, .end = hooks->block_end};
    int32_t depth = 0;
    for (uint32_t pc = start; pc < dip.end; pc += half_word(hooks, pc) >= 0xE800 ? 4 : 2) {
        uint16_t bits = half_word(hooks, pc);
        if ((bits & 0xFD87) == 0x4485)
            break;
        if ((bits & 0xF600) == 0xB400) /* POP, PUSH */
            depth += bits & 0x800 ? -list_bytes(bits & 0x1FFu) : list_bytes(bits & 0x1FFu);
        else if ((bits & 0xFF00) == 0xB000) /* SUB, ADD */
            depth += (bits & 0x80 ? 4 : -4) * (bits & 0x7F);
        if (depth > (int32_t)dip.bytes)
            dip.bytes = (uint32_t)depth, dip.pc = pc;
    }
    return dip;
}

void follow_pushes(Hooks *hooks, void *uc, Dip *known, uint32_t start) {
    if (known->start != start || known->end != hooks->block_end || start >> 29) /* Code in RAM may change. */
        *known = dip_from(hooks, start);
    uint32_t lowest = known->bytes ? register_of(hooks, uc, ID_SP) - known->bytes : UINT32_MAX;
    if (lowest < hooks->stacks->floor)
        stacks_lower(hooks->stacks, lowest, moment(hooks, known->pc));
}

/* It ends its block. */
static void follow_msr(Hooks *hooks, void *uc, uint32_t pc, uint32_t from) {
    Stacks *stacks = hooks->stacks;
    uint32_t value = register_of(hooks, uc, half_word(hooks, pc) & 15);
    unsigned special = half_word(hooks, pc + 2) & 0xFF;
    bool process = value & PROCESS_STACK;
    if (special == (stacks->on_process ? MSR_PSP : MSR_MSP))
        stacks_select(stacks, from, stacks->on_process, value & ~3u, moment(hooks, pc));
    else if (special == MSR_CONTROL && process != stacks->on_process &&
             !(register_of(hooks, uc, ID_XPSR) & IN_HANDLER))
        stacks_select(stacks, from, process, register_of(hooks, uc, ID_MSP + process), moment(hooks, pc));
}

/* Before an MSR, or an ADD or MOV to SP. */
Py_EXPORTED_SYMBOL void unicorn_on_stack_write(void *uc, uint64_t address, uint32_t size, Hooks *hooks) {
    Stacks *stacks = hooks->stacks;
    uint32_t pc = (uint32_t)address, from = register_of(hooks, uc, ID_SP);
    uint16_t bits = half_word(hooks, pc);
    if (hooks->stopped)
        return;
    if ((bits & 0xFFF0) == 0xF380)
        follow_msr(hooks, uc, pc, from);
    if ((bits & 0xFD87) != 0x4485)
        return;
    uint32_t to = (register_of(hooks, uc, bits >> 3 & 15) + (bits & 0x200 ? 0 : from)) & ~3u;
    if (to < stacks->floor || to > stacks->ceiling)
        stacks_move(stacks, from, to, moment(hooks, pc));
    Dip rest = dip_from(hooks, pc + 2);
    if (rest.bytes)
        stacks_lower(stacks, to - rest.bytes, moment(hooks, rest.pc));
}

static void read_saved(Hooks *hooks, void *uc, uint32_t *saved) {
    for (unsigned number = 0; number < SAVED_REGISTERS; number++)
        saved[number] = register_of(hooks, uc, 4 + number);
}

/* The rest are called from Python. */
Py_EXPORTED_SYMBOL void unicorn_on_memory(Hooks *hooks, int index, uint32_t base, uint32_t size,
                                          uint8_t *bytes) {
    hooks->stacks->memories[index] = (Bytes){base, size, bytes};
}

Py_EXPORTED_SYMBOL void unicorn_on_reset(Hooks *hooks, uint32_t pointer, uint32_t pc, int64_t time_ps) {
    stacks_reset(hooks->stacks, pointer, (Moment){pc, time_ps});
}

Py_EXPORTED_SYMBOL void unicorn_on_entry(void *uc, Hooks *hooks, uint32_t frame, uint32_t pc,
                                         int64_t time_ps) {
    uint32_t saved[SAVED_REGISTERS];
    if (!hooks->stacks->on_process) {
        stacks_lower(hooks->stacks, frame, (Moment){pc, time_ps});
        return;
    }
    read_saved(hooks, uc, saved);
    stacks_leave_thread(hooks->stacks, frame, register_of(hooks, uc, ID_MSP), saved, (Moment){pc, time_ps});
}

Py_EXPORTED_SYMBOL void unicorn_on_resume(void *uc, Hooks *hooks, uint32_t frame, uint32_t msp,
                                          int64_t time_ps) {
    uint32_t saved[SAVED_REGISTERS];
    read_saved(hooks, uc, saved);
    stacks_resume_thread(hooks->stacks, frame, msp, saved, time_ps);
}
