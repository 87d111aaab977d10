"""Runs the Robot suites on builtin and qemu, and on Renode when it is found."""

import os
import subprocess
import sys
from pathlib import Path

from skipped import skipped_summary

from emgrig.engines.renode.locate import HOW_TO_GET, find_renode


def _output(engine: str) -> Path:
    return Path("results", engine, "output.xml")


def run_suites(engine: str) -> int:
    print(f"Robot suites on {engine}", flush=True)
    _output(engine).unlink(missing_ok=True)
    tools = Path(sys.executable).parent
    # Renode takes seconds to start, so it keeps one process; pabot would start one for each suite.
    runner = [tools / "robot"] if engine == "renode" else [tools / "pabot", "--no-pabotlib"]
    options = ["--variable", f"ENGINE:{engine}", "--outputdir", f"results/{engine}", "--console", "dotted"]
    path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run([*runner, *options, "robot_tests"], env={**os.environ, "PATH": path}).returncode


def main() -> None:
    has_renode = find_renode() is not None
    statuses = {engine: run_suites(engine) for engine in ["builtin", "qemu", *["renode"] * has_renode]}
    failed = [engine for engine, status in statuses.items() if status]
    if failed:
        print(f"Robot suites failed on {', '.join(failed)}: see results/{failed[0]}/log.html")
    for engine in statuses:
        print(f"On {engine}: {skipped_summary(_output(engine))}")
    if not has_renode:
        print(f"Renode was not found, so its suites were skipped. {HOW_TO_GET}")
    sys.exit(statuses[failed[0]] if failed else 0)


if __name__ == "__main__":
    main()
