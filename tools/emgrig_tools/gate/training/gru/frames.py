"""Levels, targets and weights of the training streams, a row for each frame of the filter bank."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.front_end import to_pin
from emgrig.signals.labels import CONTRACTION, REST, label_mask
from emgrig.signals.levels import log_uniform
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.lowpass import apply_lowpass
from emgrig_tools.common.filters.reference import adc_results, comb, delayed, highpass
from emgrig_tools.common.progress import track
from emgrig_tools.gate.bank import FRAME_STEPS, bank_levels
from emgrig_tools.gate.features import FEATURE_HZ
from emgrig_tools.gate.reference.classifier import at_feature_rate
from emgrig_tools.gate.reference.drive import rectify, smooth
from emgrig_tools.gate.settings import GateSettings
from emgrig_tools.gate.training.corpus import FOLDS, Corpus
from emgrig_tools.gate.training.dataset import VALIDATION_TOLERANCE_S
from emgrig_tools.gate.training.gru.mixer import SensorMixer
from emgrig_tools.gate.training.mixer import Variety

STREAM_S = 16
FRAME_S = FRAME_STEPS / FEATURE_HZ
# A frame's decision is made during the next frame, and stands during the one after.
_FRAMES_UNTIL_EFFECT = 2.5
# As in dataset.py: a frame's weight by the time since the class changed, in reaction times.
_AGE, _WEIGHT_BY_AGE = (0.35, 0.6, 0.85, 1.0), (0.0, 0.03, 0.2, 1.0)
_WEIGHT_WHILE_DELAYED, _WEIGHT_WHILE_QUIET = 0.15, 0.03
_SOURCE_TURNS = {
    "": 12,
    "biopatrec": 3,
    "contraction-intensity": 2,
    "biopatrec-ads1299": 2,
    "biopatrec-intan": 2,
}
_OTHER_COMBS = ("butter-3", "butter-7", "cheby-5", "fir")


@dataclass(frozen=True, eq=False)
class Frames:
    """The first axis is the stream; the second, where there is one, is the frame."""

    levels: NDArray[np.int16]
    contraction: NDArray[np.bool_]
    weight: NDArray[np.float32]
    scored: NDArray[np.bool_]
    """Past the tolerance, and with a signal that would move the drive."""
    fold: NDArray[np.int64]
    source: NDArray[np.str_]
    """The public set that the stream's contractions and rests are from."""

    def streams(self, which: NDArray[np.bool_]) -> "Frames":
        return Frames(*(getattr(self, field.name)[which] for field in fields(self)))


def make_frames(
    corpus: Corpus,
    kinds: Sequence[str],
    minutes: float,
    variety: Variety,
    seed: int,
    settings: GateSettings,
    reaction_ms: float,
) -> Frames:
    """Each stream takes its contractions from one fold of one set."""
    if not kinds:
        raise InputError("There are no artifacts left to train on. Give --artifacts, or leave out fewer.")
    turns = _turns(corpus, kinds, variety, max(settings.sample_hz, FEATURE_HZ))
    count = max(FOLDS, round(minutes * 60 / STREAM_S))
    streams = []
    for number in track(range(count), f"Mixing {count * STREAM_S / 60:.0f} minutes of signal"):
        random, fold = np.random.default_rng([seed, number]), number % FOLDS
        source, mixer = turns[fold][random.integers(len(turns[fold]))]
        stream = mixer.stream(STREAM_S, random)
        hiss = random.standard_normal(len(stream.samples)) * log_uniform(random, 0.0001, 0.003)
        frames = frames_of(
            replace(stream, samples=stream.samples + hiss), _varied(settings, random), reaction_ms
        )
        streams.append((*frames, fold, source))
    data = Frames(*(np.array(arrays) for arrays in zip(*streams, strict=True)))
    for name, members in (("contractions", data.contraction), ("artifacts", ~data.contraction)):
        if not (data.scored & members).any():
            raise InputError(
                f"None of the {name} is strong enough to move the drive. "
                "Check --gain: a contraction should have 20 to 250 mV RMS at the pin."
            )
    return data


def _turns(
    corpus: Corpus, kinds: Sequence[str], variety: Variety, rate_hz: int
) -> list[list[tuple[str, SensorMixer]]]:
    """For each fold, its sets and their mixers, each as many times as it has turns."""
    artifacts = [one for one in corpus.excerpts if one.label not in (CONTRACTION, REST)]
    turns: list[list[tuple[str, SensorMixer]]] = []
    for fold in range(FOLDS):
        here = [one for one in corpus.excerpts if one.fold == fold]
        sources = dict.fromkeys(one.source for one in here if one.label == CONTRACTION)
        present = {one.label for one in here}
        if not sources or all(kind in corpus.artifact_kinds and kind not in present for kind in kinds):
            raise InputError(
                f"There are too few {'artifacts' if sources else 'contractions'} for {FOLDS} folds. "
                "Label 30 s or more of each, keep the generated artifacts, or leave out fewer sets."
            )
        turns.append([])
        for source in sources:
            muscles = [one for one in here if one.source == source and one.label in (CONTRACTION, REST)]
            mixer = SensorMixer(Corpus(muscles + artifacts), fold, kinds, variety, rate_hz)
            turns[-1] += [(source, mixer)] * _SOURCE_TURNS.get(source, 1)
    return turns


def _varied(settings: GateSettings, random: Generator) -> GateSettings:
    """The bank lies behind the comb, so the model sees some others too."""
    draw = random.random()
    if draw < 0.1:
        return replace(settings, mains_hz=110 - settings.mains_hz)
    return replace(settings, comb=str(random.choice(_OTHER_COMBS))) if draw < 0.16 else settings


def frames_of(
    stream: Channel, settings: GateSettings, reaction_ms: float
) -> tuple[NDArray[np.int16], NDArray[np.bool_], NDArray[np.float32], NDArray[np.bool_]]:
    pin_uv = to_pin(stream, settings.gain, "sensor").microvolts
    sample_s = np.arange(round(stream.duration_s * settings.sample_hz)) / settings.sample_hz
    results = adc_results(np.rint(np.interp(sample_s, stream.times_s, pin_uv)))
    design = settings.filters()
    combed = comb(results - results[0], design)
    levels = bank_levels(at_feature_rate(combed, settings.sample_hz))

    effect_s = np.minimum((np.arange(len(levels)) + _FRAMES_UNTIL_EFFECT) * FRAME_S, sample_s[-1])
    contraction = label_mask(stream.labels, effect_s, CONTRACTION)
    changed = np.diff(contraction, prepend=True)
    age_s = effect_s + FRAME_S / 2 - np.maximum.accumulate(np.where(changed, effect_s, 0))
    filtered = apply_lowpass(highpass(combed, design), design.lowpass)
    envelope = smooth(rectify(filtered, settings.rectify == "squared"), settings.envelope_step)
    loud, at_frames = envelope - settings.rest_threshold, (effect_s * settings.sample_hz).astype(int)
    drives = delayed(loud, settings.samples(settings.delay_ms))[at_frames] > 0
    by_level = np.select([drives, loud[at_frames] > 0], [1.0, _WEIGHT_WHILE_DELAYED], _WEIGHT_WHILE_QUIET)
    weight = np.interp(1000 * age_s / reaction_ms, _AGE, _WEIGHT_BY_AGE) * by_level
    scored = drives & (age_s >= VALIDATION_TOLERANCE_S + FRAME_S * 2)
    return levels.astype(np.int16), contraction, weight.astype(np.float32), scored
