"""Finding and running arm-none-eabi-gcc."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from emgrig.errors import SetupError

COMPILER = "arm-none-eabi-gcc"
_INSTALL = (
    "Install it with `sudo apt install gcc-arm-none-eabi libnewlib-arm-none-eabi` (Debian, Ubuntu) "
    "or `brew install --cask gcc-arm-embedded` (macOS)"
)
_NEWLIB_FILES = ("stdint.h: No such file", "nano.specs", "-lc_nano")
_LINES_SHOWN = 30


def find_compiler() -> Path:
    found = shutil.which(COMPILER)
    if found is None:
        raise SetupError(f"Building firmware needs {COMPILER}, which is not on the PATH. {_INSTALL}.")
    return Path(found).absolute()


def run_compiler(compiler: Path, arguments: Sequence[str | Path], folder: Path, what: str) -> None:
    try:
        result = subprocess.run(
            [compiler, *arguments],
            cwd=folder,
            env=os.environ | {"LC_ALL": "C", "PWD": str(folder)},
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise SetupError(f"Cannot run {compiler}: {error.strerror}. {_INSTALL}.") from error
    if result.returncode == 0:
        return
    if any(name in result.stderr for name in _NEWLIB_FILES):
        raise SetupError(f"{compiler} lacks its C library, newlib. {_INSTALL}.")
    output = "\n".join(result.stderr.splitlines()[:_LINES_SHOWN])
    raise SetupError(f"{what} does not build. {compiler.name} says:\n{output}")
