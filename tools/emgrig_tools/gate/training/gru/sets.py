"""Every public set that a GRU trains on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from scipy.signal import butter, lfilter

from emgrig.errors import InputError
from emgrig.signals.front_end import SENSOR_LOW_PASS_HZ
from emgrig.signals.labels import CONTRACTION, REST
from emgrig_tools.common.capacitive import ARTIFACT, CAPACITIVE, LEAD_FAULT, RATE_HZ, capacitive_records
from emgrig_tools.common.laboratories import LABORATORIES, load_laboratory, without_hum
from emgrig_tools.common.public_data import CREDITS
from emgrig_tools.gate.training.corpus import FOLDS, PUBLIC_CORPUS_SETS, Corpus, Excerpt, public_corpus

SETS = (*PUBLIC_CORPUS_SETS, CAPACITIVE, *LABORATORIES)
_THINNING = 5


def wide_corpus(folder: Path, names: Sequence[str] = SETS) -> Corpus:
    """A subject, or a capacitive record, lies in one fold. No test record or test subject is opened."""
    if unknown := [name for name in names if name not in SETS]:
        raise InputError(f"There is no public set {unknown[0]!r}. Choose from: {', '.join(SETS)}.")
    corpus = Corpus()
    if set(names) & set(PUBLIC_CORPUS_SETS):
        first = public_corpus(folder)
        credits = [
            credit for name, credit in zip(PUBLIC_CORPUS_SETS, first.credits, strict=True) if name in names
        ]
        corpus += Corpus([excerpt for excerpt in first.excerpts if excerpt.source in names], credits)
    if CAPACITIVE in names:
        corpus += Corpus(list(_capacitive(folder)), [f"{CREDITS[CAPACITIVE]}, odd-numbered records"])
    for name in (name for name in LABORATORIES if name in names):
        corpus += Corpus(list(_laboratory(folder, name)), [CREDITS[name]])
    return corpus


def sensor_corpus(folder: Path) -> Corpus:
    """The capacitive set as if it were a user's own recordings, which keep their level and spectrum."""
    corpus = wide_corpus(folder, [CAPACITIVE])
    return Corpus([replace(excerpt, own=True) for excerpt in corpus.excerpts], corpus.credits)


def _capacitive(folder: Path) -> Iterator[Excerpt]:
    """Thinned as the ADC does it, with all the noise that folds into the band past the sensor's low-pass."""
    low_pass = butter(1, SENSOR_LOW_PASS_HZ, fs=RATE_HZ)
    for label, kind in ((CONTRACTION, CONTRACTION), (ARTIFACT, CAPACITIVE), (LEAD_FAULT, LEAD_FAULT)):
        for index, record in enumerate(capacitive_records(folder, label, "training")):
            samples = lfilter(*low_pass, record.samples)[::_THINNING]
            yield Excerpt(samples, RATE_HZ / _THINNING, kind, index % FOLDS, source=CAPACITIVE)


def _laboratory(folder: Path, name: str) -> Iterator[Excerpt]:
    """Without its hum, which stretching would turn into a tone that is labelled a contraction."""
    one = load_laboratory(folder, name)
    for label, rows, subjects in (
        (CONTRACTION, one.contractions, one.subjects),
        (REST, one.rests, one.rest_subjects),
    ):
        for row, subject in zip(without_hum(rows, one.rate_hz, one.mains_hz), subjects, strict=True):
            yield Excerpt(row, one.rate_hz, label, int(subject) % FOLDS, source=name)
