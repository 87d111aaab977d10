"""How each shipped model on the paper's features is trained."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from emgrig_tools.common.progress import say
from emgrig_tools.gate.features import FEATURE_NAMES
from emgrig_tools.gate.training.corpus import Corpus
from emgrig_tools.gate.training.dataset import FEATURE_SETS
from emgrig_tools.gate.training.job import Job, options_of
from emgrig_tools.gate.training.trainer import Design

FEATURE_COUNTS = (3, 6, 9, 12)
ROWS = {
    **{f"nn-{hidden}x": Design("nn", hidden=hidden) for hidden in (3, 6, 9)},
    **{f"rnn-{hidden}x": Design("rnn", hidden=hidden) for hidden in (3, 6, 9)},
    "tree-": Design("tree"),
    "logistic-": Design("logistic"),
}
TABLE_8 = {
    f"{prefix}{count}": replace(design, features=count)
    for prefix, design in ROWS.items()
    for count in FEATURE_COUNTS
}

# Four splits cannot learn every disturbance, so they are spent on the commonest.
_SMALL_TREES = Job(
    minutes=60, variety=0.25, folds=2, artifacts=("tap", "lift-off", "vibration", "rub", "electrode-motion")
)
_TABLE = Job(folds=2)

RECIPES: dict[str, tuple[Job, Design]] = {
    "tree": (_SMALL_TREES, Design("tree", ("SSC3", "ZCR2", "VARS"), splits=4)),
    "tree-4-splits": (_SMALL_TREES, Design("tree", FEATURE_NAMES, splits=4)),
    **{name: (_TABLE, design) for name, design in TABLE_8.items()},
    "forest": (_TABLE, Design("forest")),
    "rnn-21x40": (
        Job(minutes=600, lowest=48, effort=30, folds=1),
        Design("rnn", FEATURE_SETS["extended"], hidden=21),
    ),
    "rnn-forearm": (
        Job(minutes=600, lowest=65, without=("electrode-motion",), effort=25, folds=1),
        Design("rnn", FEATURE_SETS["extended"], hidden=21),
    ),
    "rnn-low-latency": (
        Job(minutes=180, lowest=48, reaction=50, effort=6, folds=1, assignments=("preset=low-latency",)),
        Design("rnn", FEATURE_SETS["extended"], hidden=14),
    ),
    "rnn-500hz": (
        Job(minutes=60, lowest=48, correlation=1, effort=2, folds=1, assignments=("sample_hz=500",)),
        Design("rnn", 12, hidden=9),
    ),
}


def train_zoo(corpus: Corpus, names: Sequence[str], folder: Path) -> None:
    """Writes NAME.json for each name, as the command in its provenance would."""
    for job in dict.fromkeys(RECIPES[name][0] for name in names):
        trainer = job.trainer(corpus)
        for name in names:
            if RECIPES[name][0] == job:
                trained = trainer.train(design := RECIPES[name][1])
                job.model(corpus, trained, options_of(design)).save(folder / f"{name}.json")
                say(f"{name}: {trained.classifier}: {100 * trained.accuracy:.2f} % in validation.")
