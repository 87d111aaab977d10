"""What a budget and its files cost, against the run that they describe.

python benchmarks/report.py [MINUTES]
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

from emgrig.budget.checks import budget_of
from emgrig.report.output import write_budget
from emgrig.report.vcd import write_vcd
from emgrig.rig import Rig
from emgrig.signals.read import open_recording


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(minutes: float) -> None:
    rig = Rig("builtin")
    rig.boot("gate", profile="full", model="tree")
    rig.feed(open_recording("bursts").channel().repeated(60 * minutes))
    started_s = time.process_time()
    run = rig.run_to_end()
    run_s = time.process_time() - started_s
    print(f"{run.interrupts['TC0_Handler'].count:,} samples: {run_s:.1f} s of CPU, peak {peak_mb():.0f} MB")

    def report(what: str, path: Path, since_s: float) -> None:
        share = (time.process_time() - since_s) / run_s
        print(f"{what}: {share:.2f} of the run, peak {peak_mb():.0f} MB; {path.stat().st_size / 1e6:.1f} MB")

    with tempfile.TemporaryDirectory() as folder:
        started_s = time.process_time()
        report(
            "All but the VCD; report.html",
            write_budget(budget_of(run), folder, rig.labels, vcd=False),
            started_s,
        )
        if minutes > 10:
            return
        started_s = time.process_time()
        with (Path(folder) / "run.vcd").open("wb") as stream:
            write_vcd(run, stream)
        report("run.vcd", Path(folder) / "run.vcd", started_s)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 10)
