"""What this installation has, and the cure for what it lacks."""

import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from dataclasses import astuple, dataclass
from functools import partial
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

from emgrig import Board, EmgrigError, SetupError, Timing
from emgrig.chip.shortcuts import wants_interpreter
from emgrig.core._native import Core, Timeline
from emgrig.engines.renode.locate import require_renode
from emgrig.extras import install_command
from emgrig_tools.common.build import cache_folder
from emgrig_tools.common.toolchain import find_compiler

EXTRAS = {
    "qemu": "the qemu engine",
    "formats": "MATLAB 7.3, HDF5, WFDB, C3D, Biopac and xlsx files",
    "train": "training and plots",
    "cluster": "sweeps on a Dask cluster",
}


@dataclass(frozen=True)
class Finding:
    subject: str
    is_fine: bool
    is_needed: bool
    detail: str


def examine() -> Iterator[Finding]:
    yield Finding("emgrig", True, True, f"{version('emgrig')} on Python {sys.version.split()[0]}")
    compiler = _finding("Arm toolchain", True, _compiler)
    yield compiler
    if compiler.is_fine:
        yield _finding("Build and run", True, _build_and_run)
    yield _finding("Translator", False, _translator)
    yield _finding("Renode", False, _renode)
    for extra in EXTRAS:
        yield _finding(f"Extra {extra}", False, partial(_extra, extra))


def _finding(subject: str, is_needed: bool, look: Callable[[], str]) -> Finding:
    try:
        return Finding(subject, True, is_needed, look())
    except EmgrigError as error:
        return Finding(subject, False, is_needed, str(error))


def _version_of(program: Path) -> str:
    try:
        answer = subprocess.run(
            [program, "--version"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=60,
            check=True,
        )
    except (OSError, subprocess.SubprocessError) as error:
        raise SetupError(f"{program} does not run ({error}). Install it again.") from error
    return answer.stdout.strip().partition("\n")[0]


def _compiler() -> str:
    return _version_of(find_compiler())


def _build_and_run() -> str:
    with Board("gate", "builtin") as board:
        run = board.run("20 ms")
    return f"gate ran {len(run.adc.results)} samples; builds are kept in {cache_folder()}"


def _translator() -> str:
    if wants_interpreter():
        raise SetupError("EMGRIG_INTERPRET is set, so the core interprets, which is slower. Unset it.")
    if not Core(Timeline(), (8, 0, 0, 0), astuple(Timing())).start_translating():
        raise SetupError(
            "The core interprets here, with the same results but more slowly. To translate, "
            "it needs x86-64 Linux, macOS or FreeBSD, and permission to make memory executable."
        )
    return "often run code becomes x86-64 code"


def _renode() -> str:
    from emgrig.engines.renode.process import shared_process

    program = require_renode()
    found = (
        shared_process().version
    )  # Starting it also compiles our platform, which proves more than a number.
    return f"{'.'.join(map(str, found)) if found else 'unknown version'}, {program}"


def _extra(extra: str) -> str:
    lines = [line for line in requires("emgrig") or [] if line.endswith(f'extra == "{extra}"')]
    packages = [re.split(r"[^\w-]", line)[0] for line in lines]
    try:
        return ", ".join(f"{package} {version(package)}" for package in packages)
    except PackageNotFoundError as error:
        raise SetupError(f"For {EXTRAS[extra]}; {error.name} is missing. {install_command(extra)}") from error
