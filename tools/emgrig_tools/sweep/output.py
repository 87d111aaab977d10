"""A sweep's results as CSV, as a page and for the terminal."""

import csv
import io
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2

from emgrig.files import write_whole
from emgrig.report.text import Table
from emgrig.signals.cells import not_a_formula
from emgrig_tools.sweep.measure import Measurement
from emgrig_tools.sweep.results import Result
from emgrig_tools.sweep.scatter import scatter

FIGURES = {
    "accuracy_percent": ("Accuracy, %", 2),
    "false_activations_per_minute": ("False starts a minute", 2),
    "latency_ms": ("Latency, ms", 1),
    "mean_cycles": ("Mean cycles", 0),
    "worst_cycles": ("Worst cycles", 0),
    "missed_deadlines": ("Missed", 0),
    "cpu_load_percent": ("Load, %", 2),
    "estimated_power_mw": ("Power (estimate), mW", 2),
}
"""Headings and decimals, by column name."""
PLOTS = (
    ("estimated_power_mw", "accuracy_percent"),
    ("latency_ms", "false_activations_per_minute"),
    ("worst_cycles", "accuracy_percent"),
    ("cpu_load_percent", "estimated_power_mw"),
)
"""The page shows the first three for which there are figures."""


def write_sweep(results: Sequence[Result], folder: Path) -> Path:
    """sweep.csv with a row for each build, runs.csv with one for each run, and sweep.html."""
    keys = _setting_names(results)
    builds = [["firmware", *keys, *FIGURES, "best_trade_off", "failure"]]
    runs = [["firmware", *keys, "recording", *FIGURES, "failure"]]
    for result in results:
        identity = [not_a_formula(text) for text in _identity(result, keys)]
        best, failure = "yes" if result.best_trade_off else "no", not_a_formula(result.overall.failure or "")
        builds.append([*identity, *_figures(result.overall), best, failure])
        for name, part in result.by_recording.items():
            runs.append([*identity, not_a_formula(name), *_figures(part), not_a_formula(part.failure or "")])
    for name, rows in ("sweep.csv", builds), ("runs.csv", runs):
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        write_whole(folder / name, text.getvalue().encode(errors="replace"))
    write_whole(folder / "sweep.html", _page(results).encode(errors="replace"))
    return folder / "sweep.html"


def ranked(results: Sequence[Result]) -> list[Result]:
    return sorted(
        results, key=lambda r: (not r.best_trade_off, not r.is_sound, -(r.overall.accuracy_percent or 0))
    )


def table(results: Sequence[Result]) -> Table:
    keys = _setting_names(results)
    headings = ("<", "Firmware<", *(f"{key}<" for key in keys), *(heading for heading, _ in FIGURES.values()))
    rows = [("*" * r.best_trade_off, *_identity(r, keys), *_figures(r.overall)) for r in results]
    return Table("", headings, rows)


def describe(result: Result) -> str:
    return " ".join(
        [result.build.firmware, *(f"{key}={value}" for key, value in result.build.settings.items())]
    )


def findings_of(results: Sequence[Result]) -> dict[str, list[str]]:
    """The builds that have each."""
    builds: dict[str, list[str]] = {}
    for result in results:
        for finding in result.overall.findings:
            builds.setdefault(finding, []).append(describe(result))
    return builds


def _setting_names(results: Sequence[Result]) -> list[str]:
    return list(dict.fromkeys(key for result in results for key in result.build.settings))


def _identity(result: Result, keys: Sequence[str]) -> list[str]:
    return [result.build.firmware, *(result.build.settings.get(key, "") for key in keys)]


def _figures(measurement: Measurement) -> list[str]:
    values = ((getattr(measurement, name), decimals) for name, (_, decimals) in FIGURES.items())
    return ["" if value is None else f"{value:.{decimals}f}" for value, decimals in values]


def _page(results: Sequence[Result]) -> str:
    ordered = ranked(results)
    plots = []
    for across, up in PLOTS:
        points = [(row, getattr(r.overall, across), getattr(r.overall, up)) for row, r in enumerate(ordered)]
        if known := [point for point in points if None not in point]:
            plots.append((FIGURES[across][0], FIGURES[up][0], scatter(known)))
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string(Path(__file__).with_name("sweep.html").read_text(encoding="utf-8"))
    style = (files("emgrig.report") / "page" / "report.css").read_text("utf-8")
    return template.render(
        results=ordered,
        table=table(ordered),
        plots=plots[:3],
        describe=describe,
        findings=findings_of(ordered),
        style=style,
    )
