"""Small test programs, built once and kept by content.

A C program gets a vector table with the CMSIS handler names and start-up code that calls main(), then sleeps.
An assembly program gets the same if it defines `main`; `function NAME` and `end NAME` bracket a function.
Line 1 of the source is line 1 of program.c or program.S.
"""

import hashlib
import os
import subprocess
import tempfile
from pathlib import Path

from emgrig.image.vectors import standard_handler_name

FOLDER = Path(tempfile.gettempdir()) / f"emgrig-test-programs-{os.getuid()}"
HANDLERS = [standard_handler_name(exception) for exception in range(2, 45)]

LINKER_SCRIPT = """
MEMORY { flash (rx) : ORIGIN = 0, LENGTH = 512K   ram (rwx) : ORIGIN = 0x20000000, LENGTH = 32K }
ENTRY(Reset_Handler)
SECTIONS {
    .text : { KEEP(*(.vectors)) . = ALIGN(256); *(.text*) *(.rodata*) . = ALIGN(4); } > flash
    .ARM.exidx : { *(.ARM.exidx*) } > flash
    .data : { _sdata = .; *(.ramfunc*) *(.data*) . = ALIGN(4); _edata = .; } > ram AT > flash
    _sidata = LOADADDR(.data);
    .bss (NOLOAD) : { _sbss = .; *(.bss*) *(COMMON) . = ALIGN(4); _ebss = .; } > ram
    _estack = ORIGIN(ram) + LENGTH(ram);
}
"""

PRELUDE = """
.syntax unified
.thumb
.macro function name
.text
.balign 8
.global \\name
.type \\name, %function
\\name:
.endm
.macro end name
.ltorg
.size \\name, . - \\name
.endm
"""

START_UP = (
    PRELUDE
    + '.section .vectors, "a"\n.word _estack, Reset_Handler\n'
    + "".join(f".word {name}\n.weak {name}\n.thumb_set {name}, Default_Handler\n" for name in HANDLERS)
    + """
.weak main
function Reset_Handler
    ldr r0, =_sdata; ldr r1, =_edata; ldr r2, =_sidata
1:  cmp r0, r1; bhs 2f; ldm r2!, {r3}; stm r0!, {r3}; b 1b
2:  ldr r0, =_sbss; ldr r1, =_ebss; movs r3, #0
3:  cmp r0, r1; bhs 4f; stm r0!, {r3}; b 3b
4:  ldr r0, =main; cmp r0, #0; beq 5f; blx r0
5:  wfi; b 5b
end Reset_Handler
function Default_Handler
    b .
end Default_Handler
"""
)


def build_c(source, *flags):
    return _build("program.c", source, flags)


def build_asm(source, *flags):
    return _build("program.S", source, ("-include", "prelude.inc", *flags))


def _build(name, source, flags):
    files = {name: source, "prelude.inc": PRELUDE, "start.s": START_UP, "link.ld": LINKER_SCRIPT}
    folder = FOLDER / hashlib.sha256(repr((files, flags)).encode()).hexdigest()[:20]
    elf = folder / "program.elf"
    if not elf.exists():
        FOLDER.mkdir(exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=FOLDER))
        for file_name, text in files.items():
            (draft / file_name).write_text(text + "\n")
        command = ["arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb", "-O2", "-g", "-nostartfiles"]
        command += ["--specs=nano.specs", f"-fdebug-prefix-map={draft}={folder}", "-Tlink.ld", *flags]
        result = subprocess.run(
            [*command, name, "start.s", "-o", elf.name], cwd=draft, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr
        try:
            draft.rename(folder)
        except OSError:  # Another worker built it first.
            assert elf.exists()
    return elf
