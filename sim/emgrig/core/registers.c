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
    cpu->stack_pointers[cpu->now.on_process_stack] = cpu->now.r[SP];
    cpu->now.on_process_stack = process;
    cpu->now.r[SP] = cpu->stack_pointers[process];
}

uint32_t read_special(const Cpu *cpu, unsigned number) {
    if (number <= LAST_PSR) /* Bit 0 adds IPSR, bit 2 leaves APSR out; EPSR reads as 0. */
        return read_xpsr(cpu) & ((number & 1 ? 0x3Fu : 0) | (number & 4 ? 0 : 0xF0000000u));
    if (number == MSP || number == PSP)
        return cpu->now.on_process_stack == (number == PSP) ? cpu->now.r[SP]
                                                            : cpu->stack_pointers[number - MSP];
    if (number == PRIMASK)
        return cpu->now.primask;
    return number == CONTROL ? (uint32_t)cpu->now.on_process_stack << 1 : 0;
}

void write_special(Cpu *cpu, unsigned number, uint32_t value) {
    if (number <= LAST_PSR && !(number & 4)) {
        write_flags(cpu, value);
    } else if (number == MSP || number == PSP) {
        bool is_selected = cpu->now.on_process_stack == (number == PSP);
        *(is_selected ? &cpu->now.r[SP] : &cpu->stack_pointers[number - MSP]) = value & ~3u;
    } else if (number == PRIMASK) {
        cpu->now.primask = value & 1;
    } else if (number == CONTROL && !cpu->depth) {
        select_stack(cpu, value & 2);
    }
}

void execute_msr(Cpu *cpu, unsigned number, uint32_t value, uint32_t pc) {
    uint32_t from = cpu->now.r[SP];
    bool was_on_process_stack = cpu->now.on_process_stack;
    write_special(cpu, number, value);
    if (cpu->now.r[SP] != from || cpu->now.on_process_stack != was_on_process_stack)
        stacks_select(cpu->stacks, from, cpu->now.on_process_stack, cpu->now.r[SP], moment_at(cpu, pc));
}
