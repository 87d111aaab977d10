"""The files of `--out`. Each is written whole or not at all."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.budget.assessment import Budget, assess, with_corners
from emgrig.budget.corners import CornerVerdict
from emgrig.files import write_whole, writing_whole
from emgrig.report.html import report_html
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.signals.labels import Stretch

WORST_INPUT = "worst-input.csv"
LONGEST_VCD_S = 180

_CHUNK = 1 << 16


def write_run(
    run: Run, folder: Path | str, labels: Iterable[Stretch] = (), corners: Sequence[CornerVerdict] = ()
) -> Path:
    """Write report.html, uart.log, dac.csv and run.json. Returns the report's path.

    Args:
        run: What happened on the board.
        folder: Made if need be.
        labels: Stretches to mark on the report's time axis.
        corners: How its repetitions in other corners went.
    """
    return _write_common(with_corners(assess(run, with_coverage=False), corners), Path(folder), labels)


def write_budget(
    budget: Budget, folder: Path | str, labels: Iterable[Stretch] = (), vcd: bool | None = None
) -> Path:
    """Write all the files of `emgrig budget --out`. Returns the report's path.

    Args:
        budget: From `budget_of` or `budget_holds`.
        folder: Made if need be.
        labels: Stretches to mark on the report's time axis.
        vcd: Whether to write run.vcd; else only for a run of up to 3 minutes.
    """
    from emgrig.report.junit import budget_junit
    from emgrig.report.lcov import lcov_text
    from emgrig.report.markdown import budget_markdown
    from emgrig.report.speedscope import speedscope_json
    from emgrig.report.vcd import write_vcd

    run, folder = budget.run, Path(folder)
    report = _write_common(budget, folder, labels)
    write_whole(folder / "budget.md", budget_markdown(budget))
    write_whole(folder / "junit.xml", budget_junit(budget))
    if run.profile:
        write_whole(folder / "profile.speedscope.json", speedscope_json(run))
        write_whole(folder / "coverage.lcov", lcov_text(run.firmware, run.profile))
    if budget.search and budget.search.run.input:
        rate_hz = budget.search.run.input.rate_hz
        rows = (f"{index / rate_hz:.9f},{code}\n" for index, code in enumerate(budget.search.codes.tolist()))
        write_whole(folder / WORST_INPUT, "time_s,input (adc12)\n" + "".join(rows))
    if vcd or (vcd is None and run.simulated_s <= LONGEST_VCD_S):
        with writing_whole(folder / "run.vcd") as stream:
            write_vcd(run, stream)
    return report


def _write_common(budget: Budget, folder: Path, labels: Iterable[Stretch]) -> Path:
    run = budget.run
    write_whole(folder / "uart.log", run.uart)
    _write_dac(folder / "dac.csv", run.dac.times, run.dac.codes)
    write_whole(folder / "run.json", json.dumps(budget.document(), indent=1) + "\n")
    write_whole(folder / "report.html", report_html(budget, labels))
    return folder / "report.html"


def _write_dac(path: Path, times: Times, codes: NDArray[np.int32]) -> None:
    with writing_whole(path) as stream:
        stream.write(b"time_s,code\n")
        for first in range(0, len(times), _CHUNK):
            columns = (column[first : first + _CHUNK].tolist() for column in (times, codes))
            stream.write("".join(map("{:.9f},{}\n".format, *columns)).encode())
