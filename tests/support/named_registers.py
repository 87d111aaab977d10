"""C programs that name the chip's registers."""

import re

from support.programs import build_c
from support.registers import register_map

TYPES = {1: "char", 2: "short", 4: "int"}


def build_with_registers(source, *flags):
    """`$TC0.CC0` is that register. The lines keep their numbers."""

    def register(match):
        address, layout = register_map()[match[1]]
        return f"(*(volatile unsigned {TYPES[layout.size]} *){address:#x})"

    macros = "-DISER=(*(volatile unsigned *)0xE000E100)", '-DWFI=__asm volatile("wfi")'
    return build_c(re.sub(r"\$([\w.]+)", register, source), *macros, *flags)
