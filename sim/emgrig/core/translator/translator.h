/* Turns code in flash that runs often into x86-64 code, which leaves every register, counter and table
 * just as the interpreter would. Whatever is rare, calls Python or is near a deadline goes back to that. */
#pragma once

#include "../cpu.h"

#define VISITS_BEFORE_TRANSLATING 32

/* dispatch.c: runs at least one instruction, until `end_cycle` or an event. */
void execute(Cpu *cpu, int64_t end_cycle);

/* cache.c */
bool start_translating(Cpu *cpu, unsigned after_visits); /* False if this host cannot. */
void stop_translating(Cpu *cpu);
void forget_translations(Cpu *cpu);
void collect_coverage(Cpu *cpu); /* Moves what translated code has counted into the Ops. */
