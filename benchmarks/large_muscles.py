"""A GRU for large muscles, scored off the DAC on each subject by a fit that left that subject out."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from emgrig.signals.labels import CONTRACTION
from emgrig.signals.mixing import at_pin_level
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig_tools.common.capacitive import ARTIFACT, CAPACITIVE, capacitive_records
from emgrig_tools.common.drive_score import SCORING_HZ, Score
from emgrig_tools.common.laboratories import load_laboratory
from emgrig_tools.common.public_data import data_folder
from emgrig_tools.common.tables import table_text
from emgrig_tools.gate.model import GateModel
from emgrig_tools.gate.recorded_signals import end_to_end, laboratory_signal
from emgrig_tools.gate.training.corpus import FOLDS
from emgrig_tools.gate.training.gru.job import GruDesign, fit_gru, mix_frames
from emgrig_tools.gate.training.gru.sets import wide_corpus
from emgrig_tools.gate.training.job import Job
from emgrig_tools.gate.training.scoring import score_firmware

SCORED_SETS = ("biopatrec-leg", "bitalino")
SETS = (*SCORED_SETS, "me736-foot", CAPACITIVE)
JOB = Job(minutes=400, variety=0.6, lowest=40, effort=1.5)
DESIGN = GruDesign(caution=0.25)


def held_out(folder: Path, fold: int) -> Iterator[tuple[str, str, Channel, int]]:
    """The set, the part of it, its signal and its mains frequency."""
    for name in SCORED_SETS:
        laboratory = load_laboratory(folder, name)
        for subject in np.unique(laboratory.subjects[laboratory.subjects % FOLDS == fold]):
            yield name, f"subject {subject}", laboratory_signal(folder, name, [subject]), laboratory.mains_hz
    yield "fatigue", f"fit {fold}", at_pin_level(open_recording("fatigue").channel()), 50
    records = capacitive_records(folder, ARTIFACT, "training")[fold::FOLDS]
    yield CAPACITIVE, f"fold {fold}", end_to_end(records), 50


def driven(scores: list[Score]) -> str:
    right, scored = np.sum(
        [(score.right(CONTRACTION), score.scored[CONTRACTION]) for score in scores], axis=0
    )
    return f"{100 * right / scored:.2f} %"


def main() -> None:
    folder = data_folder(needs=SETS)
    data = mix_frames(JOB, wide_corpus(folder, SETS))
    scores: dict[str, dict[str, Score]] = defaultdict(dict)
    with tempfile.TemporaryDirectory() as models:
        for fold in range(FOLDS):
            gru = fit_gru(JOB, DESIGN, data.streams(data.fold != fold))
            GateModel(n_slope=0, classifier=gru).save(path := Path(models) / f"{fold}.json")
            for name, part, signal, mains_hz in held_out(folder, fold):
                scores[name][part] = score_firmware(signal, {"model": path, "mains_hz": mains_hz})
    artifacts = scores.pop(CAPACITIVE).values()
    rows = []
    for name, parts in scores.items():
        rows.append((name, driven(list(parts.values()))))
        rows += [(f"  {part}", driven([score])) for part, score in sorted(parts.items())]
    print(table_text(rows, ["Left out", "Contraction time driven"]))
    minutes = sum(score.scored[ARTIFACT] for score in artifacts) / SCORING_HZ / 60
    starts = sum(score.false_activations for score in artifacts)
    print(f"Odd-numbered artifact records, left out: {starts / minutes:.1f} false starts a minute.")


if __name__ == "__main__":
    main()
