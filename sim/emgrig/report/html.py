"""report.html: one file that needs no network."""

import base64
from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from emgrig.budget.assessment import Budget
from emgrig.budget.figures import by_importance
from emgrig.formatting import megahertz
from emgrig.report.findings import findings_table
from emgrig.report.headlines import caveat, headlines, identity, verdict
from emgrig.report.lanes import Lane, lanes
from emgrig.report.speedscope import profiles
from emgrig.report.tables import checks_table, tables
from emgrig.report.text import printable
from emgrig.run.findings import unwaived
from emgrig.run.interrupts import InterruptStats
from emgrig.run.profile import CallPath
from emgrig.run.record import Run
from emgrig.run.sample_handler import is_timed, sample_handler
from emgrig.run.slowest_activation import call_tree
from emgrig.signals.labels import Stretch, cropped
from emgrig.units import format_seconds

# A point takes 8 bytes, and a third more as text: 3.7 MB in all, however long the run.
_MOST_POINTS = 350_000
_MOST_ROWS, _MOST_LABELS, _MOST_NOTES, _LONGEST_NAME = 300, 4000, 30, 120
_FLAME_DEPTH, _FLAME_BOXES = 24, 2000
_HISTOGRAM_BINS = 64
_TICKS = 2**32 - 1


def report_html(budget: Budget, labels: Iterable[Stretch] = ()) -> str:
    run, page = budget.run, files("emgrig.report") / "page"
    main = sample_handler(run)
    timed = filter(is_timed, by_importance(run).values())
    flames = list(profiles(run))
    span_s = max(run.simulated_s, 1e-9)
    data = {
        "start": run.start_s,
        "end": run.start_s + span_s,
        "lanes": [_packed(lane, whole, run.start_s, span_s) for lane, whole in _shared_out(run)],
        "labels": _labels(run, labels),
        "histograms": [_histogram(stats) for stats in timed],
        "flames": [_flame(title, paths, _FLAME_BOXES // len(flames)) for title, paths in flames],
    }
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["cell"] = _cell
    html = environment.from_string((page / "report.html").read_text("utf-8")).render(
        budget=budget,
        run=run,
        verdict=verdict(budget),
        subtitle=f"{format_seconds(run.simulated_s)} on {run.engine}, {run.chip} at {megahertz(run.cpu_hz)}",
        main=main if main and is_timed(main) else None,
        headlines=list(headlines(budget)),
        checks=checks_table(budget),
        tables=tables(budget),
        findings=findings_table(run),
        has_findings=bool(unwaived(run.findings)),
        most_rows=_MOST_ROWS,
        notes=[*(run.input.notes if run.input and not run.inputs else ()), *run.other_notes][:_MOST_NOTES],
        identity=identity(budget),
        caveat=caveat(budget),
        data=data,
        style=(page / "report.css").read_text("utf-8"),
        script="\n".join(
            (page / name).read_text("utf-8") for name in ("common.js", "timeline.js", "charts.js")
        ),
    )
    return html.encode(errors="replace").decode()


def _cell(text: str) -> str:
    words = text.lstrip("\N{NO-BREAK SPACE}")
    return text[: len(text) - len(words)] + printable(words[: 4 * _LONGEST_NAME])


def _shared_out(run: Run) -> Iterator[tuple[Lane, bool]]:
    """Each lane, and whether it is whole. What a sparse lane leaves of its share goes to the others."""
    counts = [int(np.count_nonzero(lane.changes())) for lane in lanes(run)]
    left = share = _MOST_POINTS
    for done, count in enumerate(sorted(counts)):
        share = left // (len(counts) - done)
        left -= min(count, share)
        if count > share:
            break
    for lane, count in zip(lanes(run), counts, strict=True):
        yield lane.without_repeats().thinned(share), count <= share


def _packed(lane: Lane, whole: bool, start_s: float, span_s: float) -> dict[str, Any]:
    """Times as fractions of the run, and values in the narrowest type that keeps them exact."""
    ticks = np.clip(np.rint((lane.times - start_s) / span_s * _TICKS), 0, _TICKS).astype("<u4")
    if lane.values.dtype.kind == "f":
        offset, values = 0, np.nan_to_num(lane.values.astype("<f4"))
    else:
        offset = int(lane.values.min())
        above = lane.values.astype(np.int64) - offset
        values = above.astype(np.min_scalar_type(above.max()).newbyteorder("<"))
    return {
        "name": _cell(lane.name),
        "kind": lane.kind,
        "unit": lane.unit,
        "holds": lane.holds,
        "whole": whole,
        "budget": lane.budget,
        "offset": offset,
        "type": values.dtype.name,
        "ticks": base64.b64encode(ticks.tobytes()).decode(),
        "values": base64.b64encode(values.tobytes()).decode(),
    }


def _labels(run: Run, labels: Iterable[Stretch]) -> dict[str, Any]:
    stretches = sorted(cropped(labels, run.start_s, run.end_s), key=lambda s: -s.duration_s)[:_MOST_LABELS]
    names: dict[str, int] = {}
    rows = [
        (round(start, 6), round(end, 6), names.setdefault(printable(label)[:40], len(names)))
        for start, end, label in sorted(stretches)
    ]
    return {"names": list(names), "stretches": rows}


def _histogram(stats: InterruptStats) -> dict[str, Any]:
    distribution = stats.distribution
    width = -(-(stats.max_cycles - stats.min_cycles + 1) // _HISTOGRAM_BINS)
    counts = np.bincount((distribution.values - stats.min_cycles) // width, distribution.counts)
    return {
        "name": _cell(stats.name),
        "min": stats.min_cycles,
        "mean": stats.mean_cycles,
        "p99": stats.p99_cycles,
        "max": stats.max_cycles,
        "worstTime": stats.worst_time_s,
        "budget": stats.budget_cycles,
        "width": width,
        "counts": counts.astype(np.int64).tolist(),
    }


def _flame(title: str, paths: tuple[CallPath, ...], most_boxes: int) -> dict[str, Any]:
    """Boxes of depth, name, cycles and stalls, each caller before its callees."""
    boxes = [
        (len(step.functions), printable(step.functions[-1])[:_LONGEST_NAME], step.cycles, step.stall_cycles)
        for step in call_tree(paths, _FLAME_DEPTH, most_boxes)
    ]
    return {"name": _cell(title), "cycles": sum(path.cycles for path in paths), "boxes": boxes}
