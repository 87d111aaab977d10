"""The files of `--out`. Each is written whole or not at all."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from emgrig.budget.assessment import Budget, assess, with_corners
from emgrig.budget.corners import CornerVerdict
from emgrig.files import write_whole, writing_whole
from emgrig.report.html import report_html
from emgrig.run.record import Run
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
    if run.console:
        write_whole(folder / "console.log", run.console)
    _write_table(folder / "dac.csv", "time_s,code", "{:.9f},{}", run.dac.times, run.dac.codes)
    for pin, pulses in (
        (each.pin, run.pulses[each.pin]) for each in run.pwm_drives if each.pin in run.pulses
    ):
        columns = pulses.times, pulses.duty, pulses.width_s
        _write_table(folder / f"pwm-{pin}.csv", "time_s,duty,width_s", "{:.9f},{:.6g},{:.6g}", *columns)
    write_whole(folder / "run.json", json.dumps(budget.document(), indent=1) + "\n")
    write_whole(folder / "report.html", report_html(budget, labels))
    return folder / "report.html"


def _write_table(path: Path, heading: str, row: str, *columns: NDArray[Any]) -> None:
    with writing_whole(path) as stream:
        stream.write(f"{heading}\n".encode())
        for first in range(0, len(columns[0]), _CHUNK):
            chunks = (column[first : first + _CHUNK].tolist() for column in columns)
            stream.write("".join(map(f"{row}\n".format, *chunks)).encode())
