/* The host code that all blocks share. It follows the System V calling convention towards C. */
#include "../profiler.h"
#include "block.h"

#define COUNT(array) (sizeof array / sizeof *array)

/* With the return address, each list fills a multiple of 16 bytes; that is all RDX is there for. */
static const Register kept_for_c[] = {RBX, RBP, R12, R13, R14, R15, RDX};
static const Register kept_from_c[] = {RAX, RSI, RDI, R8, R9, R10, R11};

static void push_all(Code *code, const Register *registers, size_t count) {
    for (size_t index = 0; index < count; index++)
        x86_push(code, registers[index]);
}

static void pop_all(Code *code, const Register *registers, size_t count) {
    while (count--)
        x86_pop(code, registers[count]);
}

static void publish_cycles(Code *code) {
    x86(code, X_LEA | BITS_64, RCX, indexed(CORE_CYCLES, STALL_CYCLES, 0, 0));
    x86_operate(code, X_ADD | BITS_64, RCX, CPU_FIELD(slept_cycles));
    x86(code, X_STORE | BITS_64, RCX, CPU_FIELD(cycles));
    x86(code, X_STORE | BITS_64, STALL_CYCLES, CPU_FIELD(stall_cycles));
}

/* Returns RAX to C. */
static void write_leave(Code *code) {
    for (unsigned number = 0; number < 8; number++)
        x86_move(code, register_in_memory(number), guest(number));
    publish_cycles(code);
    pop_all(code, kept_for_c, COUNT(kept_for_c));
    x86_return(code);
}

/* An Enter function, as in dispatch.c. */
static void write_enter(Code *code, const Cpu *cpu) {
    push_all(code, kept_for_c, COUNT(kept_for_c));
    x86(code, X_LEA | BITS_64, CPU_POINTER, at(RDI, CPU_BIAS));
    x86(code, X_LOAD | BITS_64, RAX, reg(RSI));
    x86(code, X_LOAD | BITS_64, STALL_CYCLES, CPU_FIELD(stall_cycles));
    x86(code, X_LOAD | BITS_64, CORE_CYCLES, CPU_FIELD(cycles));
    x86_operate(code, X_SUB | BITS_64, CORE_CYCLES, CPU_FIELD(slept_cycles));
    x86_operate(code, X_SUB | BITS_64, CORE_CYCLES, reg(STALL_CYCLES));
    x86_set_pointer(code, SRAM_POINTER, cpu->memories[SRAM].bytes);
    for (unsigned number = 0; number < 8; number++)
        x86_move(code, guest(number), register_in_memory(number));
    x86_jump_to(code, RAX);
}

/* Tells the profiler the address in RAX, and the scope that was left in RDX. */
static uint32_t write_report(Code *code, void (*report)(Cpu *, uint32_t pc, uint32_t from)) {
    uint32_t start = code->size;
    push_all(code, kept_from_c, COUNT(kept_from_c));
    publish_cycles(code);
    x86(code, X_LEA | BITS_64, RDI, at(CPU_POINTER, -CPU_BIAS));
    x86(code, X_LOAD, RSI, reg(RAX));
    x86_call_c(code, (void (*)(void))report);
    pop_all(code, kept_from_c, COUNT(kept_from_c));
    x86_return(code);
    return start;
}

void write_routines(Cpu *cpu) {
    Code *code = &cpu->translator->code;
    Routines *routines = &cpu->translator->routines;
    x86_shift(code, X_SHL, RAX, EXIT_BITS); /* A jump to RAX, where there is NO_BLOCK, lands here. */
    routines->leave = code->size;
    write_leave(code);
    routines->enter = code->size;
    write_enter(code, cpu);
    routines->flow = write_report(code, profile_translated_flow);
    routines->jump = write_report(code, profile_translated_jump);
    routines->call = write_report(code, profile_translated_call);
    routines->end = code->size;
}
