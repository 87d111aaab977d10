/* The special registers. Armv6-M Architecture Reference Manual, B1.4 and B4.2. */
#include "cpu.h"

uint32_t read_xpsr(const Cpu *cpu) {
    const Context *now = &cpu->now;
    return (uint32_t)(now->nz < 0) << 31 | (uint32_t)((uint32_t)now->nz == 0) << 30 | now->c << 29 |
           now->v >> 31 << 28 | (uint32_t)now->thumb << 24 | current_exception(cpu);
}

void write_flags(Cpu *cpu, uint32_t xpsr) {
    cpu->now.nz = (xpsr >> 31 ? INT64_MIN : 0) | !(xpsr >> 30 & 1);
    cpu->now.c = xpsr >> 29 & 1;
    cpu->now.v = xpsr << 3;
}

void select_stack(Cpu *cpu, bool process) {
    cpu->stacks[cpu->now.on_process_stack].pointer = cpu->now.r[SP];
    cpu->now.on_process_stack = process;
    cpu->now.r[SP] = cpu->stacks[process].pointer;
}

uint32_t read_special(const Cpu *cpu, unsigned number) {
    if (number <= LAST_PSR) /* Bit 0 adds IPSR, bit 2 leaves APSR out; EPSR reads as 0. */
        return read_xpsr(cpu) & ((number & 1 ? 0x3Fu : 0) | (number & 4 ? 0 : 0xF0000000u));
    if (number == MSP || number == PSP)
        return cpu->now.on_process_stack == (number == PSP) ? cpu->now.r[SP]
                                                            : cpu->stacks[number - MSP].pointer;
    if (number == PRIMASK)
        return cpu->now.primask;
    return number == CONTROL ? (uint32_t)cpu->now.on_process_stack << 1 : 0;
}

/* A process stack pointer outside the extent so far is another thread's, with an extent of its own. */
static void follow_thread(Cpu *cpu, uint32_t pointer) {
    Stack *now = &cpu->stacks[1], left = *now, *parked = cpu->parked_stacks;
    Stack *end = parked + cpu->parked_stack_count;
    if (left.lowest <= pointer && pointer <= left.top)
        return;
    while (parked < end && (pointer < parked->lowest || pointer > parked->top))
        parked++;
    *now = parked < end ? *parked : (Stack){.lowest = UINT32_MAX};
    now->pointer = left.pointer;
    if (parked < end)
        *parked = left;
    else if (left.top && cpu->parked_stack_count < sizeof cpu->parked_stacks / sizeof left)
        cpu->parked_stacks[cpu->parked_stack_count++] = left;
}

void write_special(Cpu *cpu, unsigned number, uint32_t value) {
    if (number <= LAST_PSR && !(number & 4)) {
        write_flags(cpu, value);
    } else if (number == MSP || number == PSP) {
        bool selected = cpu->now.on_process_stack;
        if (number == PSP)
            follow_thread(cpu, value & ~3u);
        select_stack(cpu, number == PSP);
        set_stack_pointer(cpu, value & ~3u, cpu->now.r[PC]);
        cpu->stacks[number - MSP].top = MAX(cpu->stacks[number - MSP].top, value & ~3u);
        select_stack(cpu, selected);
    } else if (number == PRIMASK) {
        cpu->now.primask = value & 1;
    } else if (number == CONTROL && !cpu->depth) {
        select_stack(cpu, value & 2);
    }
}
