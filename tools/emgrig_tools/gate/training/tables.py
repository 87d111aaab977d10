"""Our Tables 8 to 12 beside the paper's, as Markdown."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from emgrig.signals.recording import Channel
from emgrig_tools.common.drive_score import Score
from emgrig_tools.common.progress import track
from emgrig_tools.gate.features import FEATURE_NAMES
from emgrig_tools.gate.model import GateModel, Input, Network, Unit, load_gate_model
from emgrig_tools.gate.training import paper
from emgrig_tools.gate.training.cost import Cycles, measure_cycles
from emgrig_tools.gate.training.scoring import score_firmware
from emgrig_tools.gate.training.zoo import FEATURE_COUNTS, ROWS, TABLE_8

OTHERS = ("tree", "tree-4-splits", "forest", "rnn-9x9", "rnn-forearm", "rnn-21x40")
COMPARED = tuple(dict.fromkeys([*TABLE_8, *OTHERS]))
ALL_FEATURES = "All 26"

_PAGE = """\
# The gate's models beside the paper's

Written by `emgrig evaluate tables`. Figures in brackets are those of T. Roland, *Sensors* 2020, 20(4), 1031.
**The data differ, so the accuracies do not rank the two works.** The paper trains and tests on one subject
and on recorded artifacts. Our artifacts are mostly synthetic, and our cycles are simulated.
[gate-capacitive.md](gate-capacitive.md) compares like with like.

Test signal: {signal}.

![Accuracy against cycles]({plot})

## Selected models

{summary}

## Table 8: accuracy in %

Read off the DAC of the compiled firmware. In `nn-HxN` and `rnn-HxN`, H is the number of hidden units.

{accuracy}

## Table 9: cycles of the features

The slowest `features_step` seen with that feature alone, at 48 MHz with flash wait states. Features that are
compiled together share work.

{features}

## Table 10: cycles of one decision

The slowest `model_score` seen. Ours include the scaling of the inputs, which costs the paper a further 25
cycles a feature. Our trees take their number of splits from validation, up to 48, and so are deeper.

{cycles}

## Table 11: confusion matrix of `rnn-9x9`

Ours count instants at 2 kHz. The paper's count decisions: at 250 Hz here, and at 40 Hz in Table 12.

{rnn}

## Table 12: confusion matrix of `tree`

{tree}
"""


@dataclass(frozen=True)
class Result:
    model: GateModel
    score: Score
    cycles: Cycles


def measure_models(paths: Mapping[str, Path], signal: Channel) -> dict[str, Result]:
    results = {}
    for name in track(list(paths), f"Scoring {len(paths)} models on the firmware"):
        model = load_gate_model(paths[name])
        results[name] = Result(model, score_firmware(signal, {"model": paths[name]}), measure_cycles(model))
    return results


def model_using(names: Sequence[str]) -> GateModel:
    """A model whose only purpose is to have these features compiled in."""
    inputs = [Input(feature=name, exponent=0) for name in names]
    output = Unit(bias=-1000 * len(names), weights=[1] * len(names))
    return GateModel(
        n_slope=20, classifier=Network(family="logistic", inputs=inputs, hidden=[], output=output)
    )


def measure_features() -> dict[str, int]:
    sets = {name: [name] for name in FEATURE_NAMES} | {ALL_FEATURES: list(FEATURE_NAMES)}
    return {
        name: measure_cycles(model_using(sets[name])).features
        for name in track(list(sets), "Timing features")
    }


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [heading, ["---"] * len(heading), *rows])


def _cycles(microseconds: float) -> str:
    return f"{round(microseconds * paper.CPU_MHZ):,}"


def grid(cell: Callable[[str, str, int], str]) -> str:
    rows = [
        [
            f"`{prefix}N`",
            *(cell(f"{prefix}{count}", prefix, place) for place, count in enumerate(FEATURE_COUNTS)),
        ]
        for prefix in ROWS
    ]
    return _table(["Model", *(f"N = {count} features" for count in FEATURE_COUNTS)], rows)


def _features(cycles: Mapping[str, int]) -> str:
    published = paper.FEATURE_US | {ALL_FEATURES: sum(paper.FEATURE_US.values())}
    cells = [[name, f"{count:,} ({_cycles(published[name])})"] for name, count in cycles.items()]
    rows = [[text for cell in cells[start : start + 3] for text in cell] for start in range(0, len(cells), 3)]
    return _table(["Feature", "Cycles"] * 3, rows)


def _confusion(name: str, score: Score) -> str:
    rows = [
        [label, *(f"{ours:,} ({theirs:,})" for ours, theirs in zip(our_row, their_row, strict=True))]
        for label, our_row, their_row in zip(
            ("Contraction", "Artifact"), score.confusion, paper.CONFUSION[name], strict=True
        )
    ]
    return _table(["Actual", "Drive on", "Drive off"], rows)


def _summary(results: Mapping[str, Result]) -> str:
    names = OTHERS
    scores = [results[name].score for name in names]
    rows = [["Accuracy, %", *(f"{100 * score.accuracy:.2f}" for score in scores)]]
    for label in scores[0].scored:
        rows.append([f"{label}, %", *(f"{100 * score.accuracy_of(label):.2f}" for score in scores)])
    rates = [f"{score.false_activations_per_minute:.1f}" for score in scores]
    rows.append(["False activations a minute of artifacts", *rates])
    rows.append(["Cycles in the slowest sample", *(f"{results[name].cycles.classifier:,}" for name in names)])
    return _table(["", *(f"`{name}`" for name in names)], rows)


def tables_markdown(
    results: Mapping[str, Result], feature_cycles: Mapping[str, int], signal: str, plot: str
) -> str:
    def accuracy(name: str, row: str, column: int) -> str:
        return f"{100 * results[name].score.accuracy:.2f} ({paper.ACCURACY_PERCENT[row][column]:.2f})"

    def cycles(name: str, row: str, column: int) -> str:
        return f"{results[name].cycles.model:,} ({_cycles(paper.MODEL_US[row][column])})"

    return _PAGE.format(
        signal=signal,
        plot=plot,
        summary=_summary(results),
        accuracy=grid(accuracy),
        features=_features(feature_cycles),
        cycles=grid(cycles),
        rnn=_confusion("rnn-9x9", results["rnn-9x9"].score),
        tree=_confusion("tree", results["tree"].score),
    )
