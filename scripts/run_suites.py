"""Runs the Robot suites on builtin and qemu, and on Renode when it is found, side by side."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from skipped import skipped_summary

from emgrig.engines.renode.locate import HOW_TO_GET, find_renode

LONG = "long"
"""The tag of tests that simulate minutes. The other engines take ten times as long over them."""


def _output(engine: str) -> Path:
    return Path("results", engine, "output.xml")


def run_suites(engine: str) -> int:
    _output(engine).unlink(missing_ok=True)
    options = ["--variable", f"ENGINE:{engine}", "--variable", "STRICT:True"]
    options += ["--outputdir", f"results/{engine}", "--console", "dotted"]
    options += ["--exclude", LONG] * (engine != "builtin")
    command = [sys.executable, "-m", "robot", *options, "robot_tests"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    print(f"Robot suites on {engine}\n{done.stdout}", flush=True)
    return done.returncode


def main() -> None:
    has_renode = find_renode() is not None
    engines = ["builtin", "qemu", *["renode"] * has_renode]
    print(f"Running the Robot suites on {', '.join(engines)}...", flush=True)
    with ThreadPoolExecutor() as pool:
        statuses = dict(zip(engines, pool.map(run_suites, engines), strict=True))
    failed = [engine for engine, status in statuses.items() if status]
    if failed:
        print(f"Robot suites failed on {', '.join(failed)}: see results/{failed[0]}/log.html")
    for engine in statuses:
        print(f"On {engine}: {skipped_summary(_output(engine))}")
    print(f"Tests tagged {LONG} ran on builtin alone. `make robot ENGINE=qemu` runs them there too.")
    if not has_renode:
        print(f"Renode was not found, so its suites were skipped. {HOW_TO_GET}")
    sys.exit(statuses[failed[0]] if failed else 0)


if __name__ == "__main__":
    main()
