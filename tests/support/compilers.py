"""Test programs from GCC or clang, in C or C++, on the start-up code of `programs`."""

import shutil
import subprocess

import pytest

from support.programs import build_asm

COMMANDS = {
    "gcc": ("arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb"),
    "clang": ("clang", "--target=thumbv6m-none-eabi", "-fshort-enums"),
}


def compile_with(compiler, source_path, *flags):
    if not shutil.which(COMMANDS[compiler][0]):
        pytest.skip(f"needs {compiler}")
    code = source_path.with_name(f"{source_path.stem}-{compiler}{''.join(flags)}.o")
    plain = ("-g", "-w", "-fno-exceptions", "-fno-unwind-tables")
    subprocess.run([*COMMANDS[compiler], *plain, *flags, "-c", source_path, "-o", code], check=True)
    return build_asm(f"/* {hash(code.read_bytes())} */", str(code))
