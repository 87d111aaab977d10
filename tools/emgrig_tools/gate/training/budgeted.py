"""The most accurate classifier that fits a budget of cycles."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from emgrig.errors import InputError
from emgrig_tools.common.progress import say
from emgrig_tools.gate.model import GateModel
from emgrig_tools.gate.training.cost import measure_cycles, network_cycles, tree_cycles
from emgrig_tools.gate.training.trainer import Design, Family, Trained, Trainer

_LADDERS: dict[Family, list[Design]] = {
    "tree": [Design("tree", splits=splits) for splits in (1, 4, 16, 48)],
    "forest": [
        Design("forest", trees=trees, splits=splits) for trees, splits in ((3, 16), (7, 32), (15, 48))
    ],
    "logistic": [Design("logistic")],
    "nn": [Design("nn", hidden=hidden) for hidden in (2, 3, 6, 9, 16)],
    "rnn": [Design("rnn", hidden=hidden) for hidden in (2, 3, 6, 9, 12, 16)],
}
_RUNGS_TRIED = 2
_FEW_FEATURES = ("ZCR2", "MCR1", "SSC2", "SSC3", "SSC5", "VARS")


def estimated_cycles(design: Design, names: Sequence[str]) -> int:
    if design.family in ("tree", "forest"):
        splits = design.splits or 48
        depth = min(splits, round(1.7 * math.log2(splits + 1)))
        return tree_cycles(names[:splits], depth * (design.trees if design.family == "forest" else 1))
    return network_cycles(names, 0 if design.family == "logistic" else design.hidden, design.family == "rnn")


def _rungs(family: Family, budget_cycles: int) -> list[Design]:
    """The largest sizes that leave room for a handful of features, or else the smallest."""
    ladder = _LADDERS[family]
    roomy = [design for design in ladder if estimated_cycles(design, _FEW_FEATURES) <= budget_cycles]
    return roomy[-_RUNGS_TRIED:] or ladder[:_RUNGS_TRIED]


def _attempts(trainer: Trainer, design: Design, budget_cycles: int) -> Iterator[Design]:
    """With as many features as the estimate allows, and then with fewer, in case it was too low."""
    if estimated_cycles(design, ["ZCR1"]) > budget_cycles:
        return
    names: list[str] = []
    for name in trainer.ranking(design, by_cycles=True):
        if estimated_cycles(design, [*names, name]) <= budget_cycles:
            names.append(name)
    yield from (replace(design, features=tuple(names[:count])) for count in range(len(names), 0, -1))


def train_within(trainer: Trainer, budget_cycles: int, wish: Design, any_family: bool) -> tuple[Trained, int]:
    """The best by validation, and its measured cycles. `wish` gives the features and the optimiser."""
    found = []
    for family in _LADDERS if any_family else [wish.family]:
        for rung in _rungs(family, budget_cycles):
            size = replace(rung, features=wish.features, optimiser=wish.optimiser)
            for design in _attempts(trainer, size, budget_cycles):
                trained = trainer.train(design)
                cycles = measure_cycles(GateModel(n_slope=0, classifier=trained.classifier)).classifier
                say(f"{trained.classifier}: {100 * trained.accuracy:.2f} % in validation, {cycles} cycles.")
                if cycles <= budget_cycles:
                    found.append((trained, cycles))
                    break
    if not found:
        smallest = estimated_cycles(_LADDERS["tree" if any_family else wish.family][0], ["ZCR2"])
        raise InputError(
            f"No {'model' if any_family else wish.family} fits {budget_cycles} cycles. "
            f"The smallest takes about {smallest}: raise --cycles."
        )
    return min(found, key=lambda entry: entry[0].error)
