"""Run seeded random images and damaged files under AddressSanitizer and UndefinedBehaviorSanitizer.

    python tests/fuzz/run.py [--seed N] [--scale X] [--seconds S] [--only KIND:NUMBER]

It builds a sanitised copy of the package in a temporary folder, so the installed one is not touched.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]
PACKAGE = TESTS.parent / "sim" / "emgrig"
COMPILER = shlex.split(os.environ.get("CC", "cc"))
FLAGS = ["-std=c11", "-O0", "-g1", "-fPIC", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def sanitiser_library():
    for name in "libasan.so", f"libclang_rt.asan-{os.uname().machine}.so":
        found = subprocess.run([*COMPILER, f"-print-file-name={name}"], capture_output=True, text=True)
        if Path(found.stdout.strip()).is_absolute():
            return found.stdout.strip()
    return None


def build(folder):
    shutil.copytree(PACKAGE, folder / "emgrig", ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    core = folder / "emgrig" / "core"
    sources = sorted(
        core.rglob("*.c"), key=lambda source: source.name != "interpreter.c"
    )  # The slowest first.
    command = [*COMPILER, *FLAGS, f"-I{sysconfig.get_path('include')}", "-c"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda source: subprocess.run([*command, source], cwd=core, check=True), sources))
    library = core / f"_native{sysconfig.get_config_var('EXT_SUFFIX')}"
    subprocess.run([*COMPILER, *FLAGS, "-shared", *core.glob("*.o"), "-lm", "-o", library], check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--scale", type=float, default=1, help="times the usual number of cases")
    parser.add_argument("--seconds", type=float, default=40, help="start no case after this, build included")
    parser.add_argument("--only", metavar="KIND:NUMBER", help="repeat one case")
    options = parser.parse_args()
    started_s = time.time()
    if sys.platform != "linux":
        print("Fuzzing skipped: it needs Linux.")
        return 0
    if not shutil.which(COMPILER[0]) or not (preloaded := sanitiser_library()):
        print(
            f"Fuzzing needs {COMPILER[0]} with AddressSanitizer. On Debian: apt install gcc", file=sys.stderr
        )
        return 2
    with tempfile.TemporaryDirectory(prefix="emgrig-fuzz-") as name:
        folder = Path(name)
        build(folder)
        print(f"Built with the sanitisers in {time.time() - started_s:.0f} s.", flush=True)
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join((name, str(TESTS))),
            "PYTHONMALLOC": "malloc",
            "LD_PRELOAD": preloaded,
            "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
            "UBSAN_OPTIONS": "print_stacktrace=1",
            "OPENBLAS_NUM_THREADS": "1",
        }
        arguments = [name, options.seed, options.scale, started_s + options.seconds, options.only or ""]
        command = [sys.executable, Path(__file__).with_name("cases.py"), *map(str, arguments)]
        status = subprocess.run(command, env=environment).returncode
        if status and (folder / "case").exists():
            case = (folder / "case").read_text()
            print(f"FAILED. Repeat it with: --seed {options.seed} --only {case}", file=sys.stderr)
    return int(status != 0)


if __name__ == "__main__":
    sys.exit(main())
