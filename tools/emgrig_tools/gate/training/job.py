"""A whole training job: the data to mix, the design, and the model file that records both."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING

from emgrig.errors import InputError
from emgrig.signals.generate import ALL_ARTIFACTS
from emgrig_tools.common.model_file import Provenance
from emgrig_tools.common.public_data import CREDITS
from emgrig_tools.common.settings import split_assignments
from emgrig_tools.gate.model import GateModel
from emgrig_tools.gate.settings import GateSettings
from emgrig_tools.gate.training.corpus import ELECTRODE_MOTION, FOLDS, Corpus
from emgrig_tools.gate.training.dataset import FEATURE_SETS, GENERATED_KINDS, REACTION_MS, make_dataset
from emgrig_tools.gate.training.interference import INTERFERENCE
from emgrig_tools.gate.training.mixer import Variety
from emgrig_tools.gate.training.trainer import Trained, Trainer

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_N_SLOPE, _RNN_N_SLOPE = 20, 3


@dataclass(frozen=True)
class Job:
    """The fields are named after the options of `emgrig train gate`."""

    minutes: float = 120
    variety: float = 0.7
    lowest: float = 70
    artifacts: tuple[str, ...] | None = None
    without: tuple[str, ...] = ()
    reaction: float = REACTION_MS
    correlation: float = 0.9
    effort: float = 1
    folds: int = FOLDS
    seed: int = 0
    assignments: tuple[str, ...] = field(default=(), metadata={"option": "set"})

    def kinds(self, corpus: Corpus, generated: Sequence[str] = GENERATED_KINDS) -> list[str]:
        known = list(dict.fromkeys([*ALL_ARTIFACTS, *INTERFERENCE, *corpus.artifact_kinds]))
        for kind in (*(self.artifacts or ()), *self.without):
            if kind not in known:
                raise InputError(f"There is no kind of artifact {kind!r}. Choose from: {', '.join(known)}.")
        wanted = self.artifacts or dict.fromkeys([*generated, *corpus.artifact_kinds])
        return [kind for kind in wanted if kind not in self.without]

    def trainer(self, corpus: Corpus) -> Trainer:
        settings = GateSettings.parse(split_assignments(list(self.assignments)))
        data = make_dataset(
            corpus,
            self.kinds(corpus),
            self.minutes,
            Variety(self.variety, self.lowest),
            self.seed,
            settings,
            self.reaction,
        )
        return Trainer(data, self.seed, self.correlation, self.effort, self.folds)

    def model(self, corpus: Corpus, trained: Trained, arguments: list[str]) -> GateModel:
        """`arguments` are those of the command besides this job's own."""
        command = shlex.join(["emgrig", "train", "gate", *arguments, *options_of(self)])
        provenance = self.provenance(corpus, self.kinds(corpus), command, trained.accuracy, trained.error)
        n_slope = _RNN_N_SLOPE if trained.classifier.family == "rnn" else _N_SLOPE
        return GateModel(provenance=provenance, n_slope=n_slope, classifier=trained.classifier)

    def provenance(
        self, corpus: Corpus, kinds: Sequence[str], command: str, accuracy: float, error: float
    ) -> Provenance:
        recorded = [kind for kind in kinds if kind in corpus.artifact_kinds]
        generated = [kind for kind in kinds if kind not in recorded]
        return Provenance(
            command=command,
            seed=self.seed,
            data=[
                one
                for one in corpus.credits
                if one != CREDITS[ELECTRODE_MOTION] or ELECTRODE_MOTION in recorded
            ],
            notes=f"Synthetic artifacts: {', '.join(generated) or 'none'}. "
            f"Recorded artifacts: {', '.join(recorded) or 'none'}.",
            validation={"accuracy": round(float(accuracy), 5), "weighted_error": round(float(error), 5)},
        )


def options_of(values: "DataclassInstance") -> list[str]:
    """The command line for what differs from the defaults."""
    options = []
    for one in fields(values):
        value = getattr(values, one.name)
        if "option" in one.metadata:
            options += [word for entry in value for word in (f"--{one.metadata['option']}", entry)]
        elif sets := [name for name, names in FEATURE_SETS.items() if names == value]:
            options += [f"--{one.name}", sets[0]]
        elif value != one.default:
            text = ",".join(value) if isinstance(value, tuple) else str(value).removesuffix(".0")
            options += [f"--{one.name.replace('_', '-')}", text]
    return options
