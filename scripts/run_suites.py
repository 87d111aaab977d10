"""Runs the Robot suites on builtin and qemu, and on Renode when it is found."""

import os
import subprocess
import sys
from pathlib import Path

from emgrig.engines.renode.locate import HOW_TO_GET, find_renode


def run_suites(engine: str) -> int:
    print(f"Robot suites on {engine}", flush=True)
    tools = Path(sys.executable).parent
    # Renode takes seconds to start, so it keeps one process; pabot would start one for each suite.
    runner = [tools / "robot"] if engine == "renode" else [tools / "pabot", "--no-pabotlib"]
    options = ["--variable", f"ENGINE:{engine}", "--outputdir", f"results/{engine}", "--console", "dotted"]
    path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run([*runner, *options, "robot_tests"], env={**os.environ, "PATH": path}).returncode


def main() -> None:
    has_renode = find_renode() is not None
    failed = [engine for engine in ["builtin", "qemu", *["renode"] * has_renode] if run_suites(engine)]
    if not has_renode:
        print(f"Renode was not found, so its suites were skipped. {HOW_TO_GET}")
    if failed:
        sys.exit(f"Robot suites failed on {', '.join(failed)}: see results/{failed[0]}/log.html")


if __name__ == "__main__":
    main()
