"""Hit rates and confusion matrices of votes, for rest and contraction apart."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.contaminate import contaminant
from emgrig.signals.front_end import FrontEnd, to_pin
from emgrig.signals.labels import CONTRACTION, REST
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.reference import adc_results, results_of_volts
from emgrig_tools.common.progress import track
from emgrig_tools.contaminant.model import CLASSES, VOTERS, ContaminantModel
from emgrig_tools.contaminant.reference.bands import (
    REST_MV,
    SAMPLE_HZ,
    Bands,
    in_windows,
    split_bands,
    window_inputs,
)
from emgrig_tools.contaminant.reference.classifier import majority, window_scores
from emgrig_tools.contaminant.training.corpus import SPARSE, Corpus, Wave
from emgrig_tools.contaminant.training.trainer import in_floating_point

Scorer = Callable[[NDArray[np.int16]], NDArray[np.int32] | NDArray[np.float32]]
Flags = NDArray[np.bool_]

SNRS_DB = tuple(float(level) for level in range(-40, 41, 10))
STATES = (REST, CONTRACTION)

_EMPTY_BELOW = 0.1
_ACTIVE_OVER_REST = 2.5


class Trial(NamedTuple):
    """What turns `window_inputs` into scores, and the SNRs to try it at."""

    scorer: Scorer
    snr_db: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Tally:
    """Counts of votes. Clean signal is the same at every SNR."""

    snr_db: tuple[float, ...]
    votes: NDArray[np.int64]
    """[SNR, true class, state, whether there is something to find, class voted for]"""

    def counts(self, snr_db: Sequence[float], state: str | None = None, findable: bool = False) -> Wave:
        """[true class, class voted for]"""
        votes = self.votes[[self.snr_db.index(level) for level in snr_db]].sum(axis=0)
        votes = votes.sum(axis=1) if state is None else votes[:, STATES.index(state)]
        return np.asarray(votes[:, 1] if findable else votes.sum(axis=1), np.float64)

    def confusion(self, snr_db: Sequence[float], state: str | None = None, findable: bool = False) -> Wave:
        """Each row in per cent; not a number where there was no vote."""
        counts = self.counts(snr_db, state, findable)
        totals = counts.sum(axis=1, keepdims=True)
        return np.asarray(100 * counts / np.where(totals, totals, np.nan))

    def hit_rates(self, snr_db: Sequence[float], state: str | None = None, findable: bool = False) -> Wave:
        return self.confusion(snr_db, state, findable).diagonal()


@dataclass(frozen=True, eq=False)
class Evaluation:
    name: str
    snr_db: tuple[float, ...]
    """Those that the model was trained on."""
    fixed: Tally
    floating: Tally
    """The same weights in floating-point arithmetic, at the trained SNRs only."""

    def as_dict(self) -> dict[str, object]:
        def matrices(state: str, findable: bool) -> object:
            return [
                self.fixed.counts([level], state, findable).astype(int).tolist()
                for level in self.fixed.snr_db
            ]

        return {
            "name": self.name,
            "trained_snr_db": self.snr_db,
            "hit_rate_percent": headline(self.fixed, self.snr_db),
            "floating_point_hit_rate_percent": headline(self.floating, self.snr_db),
            "classes": CLASSES,
            "snr_db": self.fixed.snr_db,
            "votes": {state: matrices(state, False) for state in STATES},
            "votes_not_empty": {state: matrices(state, True) for state in STATES},
        }


def headline(tally: Tally, snr_db: Sequence[float]) -> dict[str, float]:
    """Hit rates over every vote. Each contaminant counts alike. What had no vote is left out."""
    rates = {"clean": tally.hit_rates(snr_db)[0], "contaminants": tally.hit_rates(snr_db)[1:].mean()}
    rates |= {f"contaminants in {state}": tally.hit_rates(snr_db, state)[1:].mean() for state in STATES}
    return {name: round(float(rate), 2) for name, rate in rates.items() if not np.isnan(rate)}


def vote_states(electrode: Channel, length: int) -> NDArray[np.int64]:
    """For each vote an index into STATES, or -1 if it is not scored.

    A vote must lie inside one label. A contraction counts if the muscle under this electrode takes part.
    Without labels, each vote goes by its own level.
    """
    span, active_v = length * VOTERS, _ACTIVE_OVER_REST * REST_MV / 1000
    states = np.full(len(electrode.samples) // span, -1)
    if not any(label in STATES for *_, label in electrode.labels):
        return np.asarray(in_windows(electrode.samples, span).std(axis=1) > active_v, np.int64)
    for start_s, end_s, label in electrode.labels:
        start, end = round(start_s * SAMPLE_HZ), round(end_s * SAMPLE_HZ)
        if label not in STATES or len(stretch := electrode.samples[start:end]) < span:
            continue
        if label == REST or stretch.std() > active_v:
            states[-(-start // span) : end // span] = STATES.index(label)
    return states


def require_votes(corpus: Corpus, length: int, where: str = "") -> None:
    if not any((vote_states(electrode, length) >= 0).any() for electrode in corpus.electrodes):
        raise InputError(
            f"No stretch labelled rest or contraction{where} is long enough for a vote. "
            f"Label stretches of {2 * VOTERS * length / SAMPLE_HZ:g} s or more."
        )


def findable_votes(wave: Wave, length: int) -> Flags:
    """Whether most windows of a vote hold a tenth or more of the contaminant's mean power in the band."""
    band = split_bands(results_of_volts(0.1 * wave / wave.std())).band
    power = in_windows(band.astype(np.float64) ** 2, length).mean(axis=1)
    return np.asarray(in_windows(power >= _EMPTY_BELOW * power.mean(), VOTERS).sum(axis=1) > VOTERS // 2)


def _conditions(
    electrode: Channel, index: int, corpus: Corpus, snr_db: Sequence[float], length: int, random: Generator
) -> Iterator[tuple[int, float | None, Wave, Flags | bool]]:
    """The class, the SNR, the volts at the pin and the findable votes."""
    yield 0, None, electrode.samples, True
    for label, kind in enumerate(CLASSES[1:], 1):
        sources = corpus.recorded.get(kind)
        source = sources[index % len(sources)] if sources else None
        wave = contaminant(kind, len(electrode.samples), SAMPLE_HZ, source=source, seed=random)
        findable = findable_votes(wave, length) if kind in SPARSE else True
        for level in snr_db:
            yield label, level, electrode.samples + wave * (REST_MV / 1000 * 10 ** (-level / 20)), findable


def tally_votes(
    trials: Sequence[Trial],
    length: int,
    corpus: Corpus,
    *,
    most_votes: int,
    front_end: FrontEnd = "flat",
    seed: int = 0,
) -> list[Tally]:
    """Every trial sees the same windows, which have been through the ADC and the firmware's filters.

    All clean votes count, and up to `most_votes` for each electrode, state, contaminant and SNR.
    """
    require_votes(corpus, length)
    random, shape = np.random.default_rng(seed), (len(STATES), 2, len(CLASSES))
    levels = sorted({level for trial in trials for level in trial.snr_db})
    tallies = [
        Tally(one.snr_db, np.zeros((len(one.snr_db), len(CLASSES), *shape), np.int64)) for one in trials
    ]
    for index, electrode in enumerate(track(corpus.electrodes, "Scoring")):
        states = vote_states(electrode, length)
        of_state = [random.permutation(np.flatnonzero(states == state)) for state in range(len(STATES))]
        for label, level, volts, findable in _conditions(electrode, index, corpus, levels, length, random):
            chosen = np.concatenate([found[: most_votes if label else None] for found in of_state])
            pin = to_pin(replace(electrode, samples=volts), 1, front_end)
            rows = (chosen[:, None] * VOTERS + np.arange(VOTERS)).ravel()
            windows = split_bands(adc_results(pin.microvolts)).windows(length)
            inputs = window_inputs(Bands(*(samples[rows] for samples in windows)))
            cells = states[chosen], np.broadcast_to(findable, states.shape)[chosen].astype(int)
            for tally, trial in zip(tallies, trials, strict=True):
                if places := [place for place, own in enumerate(trial.snr_db) if level in (own, None)]:
                    counts = np.zeros(shape, np.int64)
                    np.add.at(counts, (*cells, majority(trial.scorer(inputs).argmax(axis=1))), 1)
                    tally.votes[places, label] += counts
    return tallies


def evaluate(
    models: Mapping[str, ContaminantModel], corpus: Corpus, most_votes: int, front_end: FrontEnd, seed: int
) -> list[Evaluation]:
    """From -40 to 40 dB. Models of one length share the filtering, which is half of the work."""
    results = {}
    for length in {model.length for model in models.values()}:
        alike = {name: model for name, model in models.items() if model.length == length}
        trials = []
        for model in alike.values():
            trials.append(Trial(partial(window_scores, model), tuple(sorted({*SNRS_DB, *model.snr_db}))))
            trials.append(Trial(in_floating_point(model).scores, tuple(model.snr_db)))
        tallies = tally_votes(trials, length, corpus, most_votes=most_votes, front_end=front_end, seed=seed)
        for name, fixed, floating in zip(alike, tallies[::2], tallies[1::2], strict=True):
            results[name] = Evaluation(Path(name).name, floating.snr_db, fixed, floating)
    return [results[name] for name in models]
