"""A whole training job for a GRU: the data to mix, the fit, and the model file that records both."""

import shlex
from dataclasses import dataclass, replace

import numpy as np

from emgrig.errors import InputError
from emgrig.signals.generate import CONTACT_ARTIFACTS
from emgrig.signals.labels import CONTRACTION
from emgrig_tools.common.settings import split_assignments
from emgrig_tools.gate.gru_model import FRONT_UNITS, HIDDEN_UNITS, Gru
from emgrig_tools.gate.model import GateModel
from emgrig_tools.gate.reference.gru import gru_scores
from emgrig_tools.gate.settings import GateSettings
from emgrig_tools.gate.training.corpus import Corpus
from emgrig_tools.gate.training.dataset import GENERATED_KINDS
from emgrig_tools.gate.training.gru.fit import fit
from emgrig_tools.gate.training.gru.frames import Frames, make_frames
from emgrig_tools.gate.training.gru.quantise import quantise
from emgrig_tools.gate.training.job import Job, options_of
from emgrig_tools.gate.training.mixer import Variety

_UPDATES = 4000
_VALIDATION_EFFORT = 0.1
_MOST_VALIDATED = 400


@dataclass(frozen=True)
class GruDesign:
    """The fields are named after the options of `emgrig train gate`."""

    hidden: int = 40
    caution: float = 1
    hysteresis: float = 1.5
    leave_out: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.hidden not in HIDDEN_UNITS:
            raise InputError(
                f"A GRU cannot have {self.hidden} units. Give a multiple of 4 up to {HIDDEN_UNITS[-1]}."
            )


def gru_kinds(job: Job, corpus: Corpus) -> list[str]:
    return job.kinds(corpus, (*GENERATED_KINDS, *CONTACT_ARTIFACTS))


def mix_frames(job: Job, corpus: Corpus) -> Frames:
    settings = GateSettings.parse(split_assignments(list(job.assignments)))
    variety = Variety(job.variety, job.lowest)
    return make_frames(corpus, gru_kinds(job, corpus), job.minutes, variety, job.seed, settings, job.reaction)


def fit_gru(job: Job, design: GruDesign, data: Frames) -> Gru:
    """To every stream that the design does not leave out."""
    kept = data.streams(~np.isin(data.source, design.leave_out))
    if not len(kept.fold):
        raise InputError("No stream is left to train on. Leave out fewer sets, or give more --minutes.")
    updates = max(1, round(_UPDATES * job.effort))
    return quantise(
        fit(kept, FRONT_UNITS, design.hidden, updates, design.caution, job.seed), design.hysteresis
    )


def train_gru(job: Job, design: GruDesign, corpus: Corpus, arguments: list[str]) -> GateModel:
    """Validates by short fits, and then fits to all folds. `arguments` name the corpus."""
    sources = sorted({one.source for one in corpus.excerpts if one.label == CONTRACTION} - {""})
    if unknown := [name for name in design.leave_out if name not in sources]:
        raise InputError(
            f"--leave-out cannot take {unknown[0]}. The sets in use are: {', '.join(sources) or 'none'}."
        )
    data = mix_frames(job, corpus)
    short = replace(job, effort=job.effort * _VALIDATION_EFFORT)
    error, accuracy = np.mean(
        [
            _error_and_accuracy(fit_gru(short, design, data.streams(data.fold != fold)), data, fold)
            for fold in range(job.folds)
        ],
        axis=0,
    )
    command = [
        "emgrig",
        "train",
        "gate",
        "--family",
        "gru",
        *arguments,
        *options_of(design),
        *options_of(job),
    ]
    provenance = job.provenance(corpus, gru_kinds(job, corpus), shlex.join(command), accuracy, error)
    return GateModel(provenance=provenance, n_slope=0, classifier=fit_gru(job, design, data))


def _error_and_accuracy(gru: Gru, data: Frames, fold: int) -> tuple[float, float]:
    """As for a Dataset. The reference answers for a frame when the next one ends."""
    held_out = data.streams((data.fold == fold) & (np.cumsum(data.fold == fold) <= _MOST_VALIDATED))
    wrong = (gru_scores(gru, held_out.levels)[:, 1:] > 0) != held_out.contraction[:, :-1]
    scored = held_out.scored[:, :-1]
    return float(np.average(wrong, weights=held_out.weight[:, :-1])), 1 - wrong[scored].sum() / max(
        1, scored.sum()
    )
