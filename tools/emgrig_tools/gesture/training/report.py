"""The analysis as one HTML page that needs no other file."""

import base64
import io
from pathlib import Path

import jinja2
import numpy as np

from emgrig.extras import require
from emgrig_tools.gesture.features import FEATURE_SETS
from emgrig_tools.gesture.training.analysis import Analysis, Groups

# Okabe and Ito's colours, which most colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#999999", "#b8a800")
_MEANINGS = {
    "IEMG": "integrated EMG",
    "MAV": "mean absolute value",
    "MMAV1": "MAV, ends at half weight",
    "MMAV2": "MAV, ends tapered",
    "SSI": "simple square integral",
    "VAR": "variance",
    "RMS": "root mean square",
    "WL": "waveform length",
    "ZC": "zero crossings",
    "SSC": "slope sign changes",
    "WAMP": "Willison amplitude",
}


def require_plots() -> None:
    require("matplotlib.figure", "train", "The report")


def _violins(groups: Groups) -> str:
    """A data URL. Movements go by number, so that a name in any script is left to the browser."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(3.4, 2.3))
    axes = figure.add_axes((0.15, 0.11, 0.83, 0.8))
    for place, (values, colour) in enumerate(zip(groups, _COLOURS, strict=False), start=1):
        if np.ptp(values) > 0:
            shapes = axes.violinplot([values], [place], widths=0.85, points=40, showextrema=False)
            for body in np.ravel(np.array(shapes["bodies"], object)):
                body.set(facecolor=colour, edgecolor=colour, alpha=0.45)
        spread = np.linspace(-0.12, 0.12, len(values))
        axes.plot(place + spread, values, ".", color=colour, markersize=3.5)
        axes.hlines(values.mean(), place - 0.25, place + 0.25, color="#222", linewidth=1.2)
    axes.set(xticks=range(1, len(groups) + 1), xlim=(0.4, len(groups) + 0.6))
    axes.ticklabel_format(axis="y", scilimits=(-3, 5))
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=9)
    drawing = io.BytesIO()
    with rc_context({"svg.hashsalt": "emgrig"}):
        figure.savefig(drawing, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(drawing.getvalue()).decode()}"


def render_report(analysis: Analysis, title: str) -> str:
    require_plots()
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("report.html").render(
        title=title,
        analysis=analysis,
        movements=analysis.trials.movements,
        splits=list(analysis.scores["full"]),
        violins={name: _violins(analysis.values[name]) for name in analysis.separability},
        colours=_COLOURS,
        meanings=_MEANINGS,
        feature_sets=FEATURE_SETS,
    )
