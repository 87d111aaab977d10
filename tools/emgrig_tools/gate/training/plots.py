"""Accuracy against cycles, ours beside the paper's."""

import io
from collections.abc import Mapping

from emgrig.extras import require
from emgrig_tools.gate.training import paper
from emgrig_tools.gate.training.tables import OTHERS, Result
from emgrig_tools.gate.training.zoo import ROWS

_STYLES = {
    "tree": ("Tree", "#009e73", "^"),
    "logistic": ("Logistic regression", "#e69f00", "s"),
    "nn": ("NN", "#0072b2", "o"),
    "rnn": ("RNN", "#cc79a7", "D"),
    "forest": ("Forest", "#333333", "*"),
}
_FEWEST_ERRORS_PERCENT = 0.01
_ACCURACY_TICKS = (0, 50, 80, 90, 95, 98, 99, 99.5, 99.8, 99.9, 99.95, 99.99)


def accuracy_plot(results: Mapping[str, Result], signal: str) -> bytes:
    """A PNG. The vertical axis is the logarithm of the errors, labelled with the accuracy."""

    def errors(result: Result) -> float:
        return max(100 - 100 * result.score.accuracy, _FEWEST_ERRORS_PERCENT)

    figure = require("matplotlib.figure", "train", "Plotting").Figure((11, 4.6), layout="constrained")
    ours, theirs = figure.subplots(1, 2, sharex=True, sharey=True)
    for family, (label, colour, marker) in _STYLES.items():
        points = [
            (one.cycles.model, errors(one))
            for one in results.values()
            if one.model.classifier.family == family
        ]
        ours.scatter(*zip(*points, strict=True), color=colour, marker=marker, label=label)
    for name in OTHERS:
        place = results[name].cycles.model, errors(results[name])
        ours.annotate(name, place, (0, 7), textcoords="offset points", ha="center", fontsize=8)
    for prefix, design in ROWS.items():
        _, colour, marker = _STYLES[design.family]
        cycles = [microseconds * paper.CPU_MHZ for microseconds in paper.MODEL_US[prefix]]
        theirs.scatter(
            cycles, [100 - one for one in paper.ACCURACY_PERCENT[prefix]], color=colour, marker=marker
        )
    ours.set(xscale="log", yscale="log", ylabel="Accuracy (%)")
    ours.set_title(f"emgrig, simulated: {signal}, mostly synthetic artifacts", fontsize=10)
    theirs.set_title("Roland 2020, on silicon: one subject, recorded artifacts", fontsize=10)
    fewest, most = ours.get_ylim()
    ours.set_yticks([100 - tick for tick in _ACCURACY_TICKS], [f"{tick:g}" for tick in _ACCURACY_TICKS])
    ours.set_ylim(most, fewest / 1.2)
    ours.xaxis.set_major_formatter("{x:,.0f}")
    for axes in (ours, theirs):
        axes.set_xlabel("Cycles of one decision, without the features")
        axes.tick_params(axis="y", which="minor", left=False, labelleft=False)
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=len(_STYLES), frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=100, metadata={"Software": None})
    return picture.getvalue()
