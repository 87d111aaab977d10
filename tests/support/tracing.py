"""C programs that note words in a trace, with the core's registers by name."""

import struct

from support.programs import build_c

HEADER = """
#include <stdint.h>
#define REG8(address) (*(volatile uint8_t *)(address))
#define REG16(address) (*(volatile uint16_t *)(address))
#define REG(address) (*(volatile uint32_t *)(address))
#define SYST_CSR REG(0xE000E010)
#define SYST_RVR REG(0xE000E014)
#define SYST_CVR REG(0xE000E018)
#define ISER REG(0xE000E100)
#define ICER REG(0xE000E180)
#define ISPR REG(0xE000E200)
#define ICPR REG(0xE000E280)
#define IPR(word) REG(0xE000E400 + 4 * (word))
#define ICSR REG(0xE000ED04)
#define VTOR REG(0xE000ED08)
#define AIRCR REG(0xE000ED0C)
#define SCR REG(0xE000ED10)
#define SHPR2 REG(0xE000ED1C)
#define SHPR3 REG(0xE000ED20)
#define DO(code) __asm__ volatile(".syntax unified\\n" code ::: "memory")
#define SET(target, value) do { target = (value); DO("dsb; isb"); } while (0)
#define SPECIAL(name) ({ uint32_t value; __asm__ volatile("mrs %0, " #name : "=r"(value)); value; })
#define EXC_RETURN ((uint32_t)__builtin_return_address(0))
#define TICK_EVERY(cycles) (SYST_RVR = (cycles) - 1, SYST_CVR = 0, SYST_CSR = 7)
volatile uint32_t trace[64], traced;
void note(uint32_t word) { if (traced < 64) trace[traced++] = word; }
#line 1
"""


def build_traced(source):
    return build_c(HEADER + source)


def trace_of(board):
    count = board.read_variable("traced")
    return list(struct.unpack(f"<{count}I", board.read("trace", 4 * count)))
