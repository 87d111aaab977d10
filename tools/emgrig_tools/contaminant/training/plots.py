"""Hit rate against SNR, and confusion matrices, beside the paper's."""

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from emgrig.files import write_whole
from emgrig_tools.contaminant.model import CLASSES
from emgrig_tools.contaminant.training.paper import RANGE_B_CONFUSION, RANGE_C_MEAN
from emgrig_tools.contaminant.training.scoring import STATES, Evaluation
from emgrig_tools.contaminant.training.trainer import RANGES

_COLOURS = ("#009e73", "#7f7f7f", "#d55e00", "#0072b2", "#cc79a7")


def _save(figure: Figure, path: Path) -> None:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=72)
    write_whole(path, image.getvalue())


def _hit_rate_panel(axes: Axes, result: Evaluation, state: str | None) -> None:
    levels = result.fixed.snr_db
    rates = np.array([result.fixed.hit_rates([level], state) for level in levels])
    axes.axvspan(min(result.snr_db), max(result.snr_db), color="#f0eedf", label="training range")
    for name, colour, rate in zip(CLASSES, _COLOURS, rates.T, strict=True):
        axes.plot(levels, rate, ".-", color=colour, label=name)
    if state is None and result.snr_db == RANGES["B"]:
        published = np.array([np.diagonal(matrix) for matrix in RANGE_B_CONFUSION.values()])
        for colour, rate in zip(_COLOURS, published.T, strict=True):
            axes.plot(list(RANGE_B_CONFUSION), rate, "o", color=colour, fillstyle="none", markersize=8)
        axes.plot([], [], "ko", fillstyle="none", label="paper, each class")
    if state is None and result.snr_db == RANGES["C"]:
        axes.plot(levels, rates.mean(axis=1), "k--", label="mean of classes")
        axes.plot(
            list(RANGE_C_MEAN), list(RANGE_C_MEAN.values()), "ks", fillstyle="none", label="paper, mean"
        )
    axes.set_title(f"{result.name}: {state or 'all votes'}", parse_math=False)
    axes.set_ylim(-4, 104)
    axes.grid(alpha=0.3)


def plot_hit_rates(results: Sequence[Evaluation], path: Path) -> None:
    """A row for each model."""
    figure = Figure((12, 0.8 + 2.7 * len(results)), layout="constrained")
    grid = figure.subplots(len(results), 1 + len(STATES), sharex=True, sharey=True, squeeze=False)
    legend: dict[str, Artist] = {}
    for row, result in zip(grid, results, strict=True):
        for axes, state in zip(row, (None, *STATES), strict=True):
            _hit_rate_panel(axes, result, state)
        row[0].set_ylabel("Hit rate (%)")
        handles, labels = row[0].get_legend_handles_labels()
        legend |= zip(labels, handles, strict=True)
    for axes in grid[-1]:
        axes.set_xlabel("SNR (dB)")
    figure.legend(
        list(legend.values()), list(legend), loc="outside lower center", ncols=len(legend), frameon=False
    )
    _save(figure, path)


def _matrix_panel(axes: Axes, percent: ArrayLike, title: str) -> None:
    axes.imshow(percent, cmap="Blues", vmin=0, vmax=100, aspect="auto")
    for (row, column), value in np.ndenumerate(np.asarray(percent)):
        axes.text(column, row, f"{value:.1f}", ha="center", va="center", color="w" if value > 60 else "k")
    axes.set_xticks(range(len(CLASSES)), CLASSES)
    axes.set_yticks(range(len(CLASSES)), CLASSES)
    axes.set_title(title, parse_math=False)


def plot_confusions(results: Sequence[Evaluation], path: Path) -> None:
    """A row for each model, and one for the paper, at the SNRs of its Table 7."""
    rows = [(one.name, [one.fixed.confusion([level]) for level in RANGE_B_CONFUSION]) for one in results]
    rows.append(("paper, range B", [np.array(matrix) for matrix in RANGE_B_CONFUSION.values()]))
    figure = Figure((12, 0.4 + 2 * len(rows)), layout="constrained")
    grid = figure.subplots(len(rows), len(RANGE_B_CONFUSION), sharex=True, sharey=True)
    for row, (name, matrices) in zip(grid, rows, strict=True):
        for axes, level, matrix in zip(row, RANGE_B_CONFUSION, matrices, strict=True):
            _matrix_panel(axes, matrix, f"{name}, {level:g} dB")
    figure.supxlabel("Voted for (%)")
    figure.supylabel("True class")
    _save(figure, path)
