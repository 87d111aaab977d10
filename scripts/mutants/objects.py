"""Makes builds compile only the files that a mutant changes."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from unittest.mock import patch

from emgrig_tools.common import build
from emgrig_tools.common.toolchain import run_compiler

_INCLUDE = re.compile(rb'^#include "(.+)"', re.MULTILINE)
_NOT_FOR_COMPILING = ("-I", "-ffile-prefix-map", "-Wl,", "-r", "-nostdlib", "-nostartfiles", "-T", "-o")


def _texts(path: Path, includes: Sequence[Path], seen: set[Path]) -> Iterator[bytes]:
    """The file, and all that it may include."""
    seen.add(path)
    yield (text := path.read_bytes())
    for name in _INCLUDE.findall(text):
        candidates = (folder / name.decode() for folder in (path.parent, *includes))
        if (header := next(filter(Path.is_file, candidates), None)) and header not in seen:
            yield from _texts(header, includes, seen)


def reusing_objects(kept: Path, new: Path) -> AbstractContextManager[object]:
    """Within it, builds take the object files that they find in `kept`, and put the others in `new`."""

    def compile_and_link(compiler: Path, arguments: Sequence[str | Path], folder: Path, what: str) -> None:
        words = list(map(str, arguments))
        flags = [word for word in words if word.startswith("-") and not word.startswith(_NOT_FOR_COMPILING)]
        includes = [folder / word[2:] for word in words if word.startswith("-I")]

        def compiled(source: str) -> Path:
            texts = _texts(folder / source, includes, set())
            name = hashlib.sha256(repr([compiler.stat().st_mtime, flags, *texts]).encode()).hexdigest() + ".o"
            if (kept / name).exists():
                return kept / name
            if not (new / name).exists():
                search = [f"-I{path}" for path in includes]
                run_compiler(compiler, [*flags, *search, "-c", source, "-o", "part.o"], folder, what)
                new.mkdir(parents=True, exist_ok=True)
                (folder / "part.o").replace(new / name)
            return new / name

        run_compiler(
            compiler, [compiled(word) if word.endswith(".c") else word for word in words], folder, what
        )

    return patch.object(build, "run_compiler", compile_and_link)
