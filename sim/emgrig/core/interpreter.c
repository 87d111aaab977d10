/* The interpreter, compiled twice: profiling costs nothing when it is off. */
#if defined(__GNUC__) && !defined(__clang__)
/* These passes merge the jumps at the end of each instruction, which defeats the host's branch predictor. */
#pragma GCC optimize("no-gcse", "no-crossjumping", "no-tree-vectorize")
#endif

#include "interpreter.h"

#define INTERPRETER interpret_plain
#define PROFILING   false
#include "instructions.h"
#undef INTERPRETER
#undef PROFILING

#define INTERPRETER interpret_profiled
#define PROFILING   true
#include "instructions.h"

void interpret(Cpu *cpu, int64_t end_cycle, int64_t pause_cycle) {
    uint32_t pc = cpu->now.r[PC];
    Memory *memory = memory_at(cpu, pc, 2);
    if (!cpu->now.thumb)
        fault(cpu, "jump to 0x%08X without the Thumb bit: a null or damaged function pointer or vector", pc);
    else if (!memory)
        fault(cpu, "jump to 0x%08X, where no code can run", pc);
    else
        (cpu->profiler ? interpret_profiled : interpret_plain)(cpu, memory, end_cycle, pause_cycle);
}
