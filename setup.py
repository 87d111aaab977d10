"""What pyproject.toml cannot say: the C extension, and the folders that travel inside the packages."""

import shutil
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_py import build_py

CORE = Path("sim/emgrig/core")
BUNDLED = {"firmware": "emgrig_tools/firmware", "platforms": "emgrig/platforms"}


class BuildWithSources(build_py):
    def run(self) -> None:
        super().run()
        for source, destination in BUNDLED.items():
            if not self.editable_mode:
                shutil.rmtree(Path(self.build_lib, destination), ignore_errors=True)
                shutil.copytree(source, Path(self.build_lib, destination))


setup(
    cmdclass={"build_py": BuildWithSources},
    ext_modules=[
        Extension(
            "emgrig.core._native",
            sources=sorted(path.as_posix() for path in CORE.rglob("*.c")),
            depends=sorted(path.as_posix() for path in CORE.rglob("*.h")),
            extra_compile_args=["/std:c11"]
            if sys.platform == "win32"
            else ["-std=c11", "-O2", "-fvisibility=hidden"],
        )
    ],
)
