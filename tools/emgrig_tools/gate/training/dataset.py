"""Features, targets and weights of the training streams, as the firmware would see them."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.front_end import to_pin
from emgrig.signals.labels import CONTRACTION, REST, label_mask
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.reference import adc_results, delayed, filter_results
from emgrig_tools.common.progress import track
from emgrig_tools.gate.features import FEATURE_HZ, FEATURE_NAMES, compute_features, slowed
from emgrig_tools.gate.model import RNN_STEPS_PER_DECISION, SLOW_SUFFIX, Network, Trees
from emgrig_tools.gate.reference.classifier import at_feature_rate, scores
from emgrig_tools.gate.reference.drive import debounce, rectify, smooth
from emgrig_tools.gate.settings import GateSettings
from emgrig_tools.gate.training.corpus import FOLDS, Corpus
from emgrig_tools.gate.training.interference import INTERFERENCE
from emgrig_tools.gate.training.mixer import Mixer, Variety

FRAME_HZ = FEATURE_HZ // RNN_STEPS_PER_DECISION
STREAM_S = 12
VALIDATION_TOLERANCE_S = 0.1
REACTION_MS = 130
GENERATED_KINDS = ("tap", "lift-off", "vibration", "rub", *INTERFERENCE)
"""Cable motion is left out, to test models on a kind that they have never seen."""

_WORTH_SLOWING = "ZCR1 ZCR2 MCR1 MCR2 SSC1 SSC2 SSC3 SSC4 SSC5 WFL1 MAV1 MAV2 WAM2 VAR"
FEATURE_SETS = {
    "all": FEATURE_NAMES,
    "extended": (*FEATURE_NAMES, *(name + SLOW_SUFFIX for name in _WORTH_SLOWING.split())),
}

_FRAMES_BETWEEN_SAMPLES = 6  # about the 40 Hz at which the paper trains everything but the RNN
# A frame's weight by the time since the class changed, in reaction times. Sooner is better, but at once is
# impossible.
_AGE, _WEIGHT_BY_AGE = (0.25, 0.45, 0.75, 1.0), (0.0, 0.05, 0.2, 1.0)
_WEIGHT_WHILE_DELAYED, _WEIGHT_WHILE_QUIET = 0.6, 0.05


@dataclass(frozen=True, eq=False)
class Dataset:
    """The first axis is the stream; the second, where there is one, is the frame at 250 Hz."""

    features: NDArray[np.uint16]
    contraction: NDArray[np.bool_]
    weight: NDArray[np.float32]
    scored: NDArray[np.bool_]
    """Past the tolerance, and with a signal that would move the drive."""
    fold: NDArray[np.int64]

    def streams(self, which: NDArray[np.bool_] | slice) -> "Dataset":
        return Dataset(*(getattr(self, field.name)[which] for field in fields(self)))

    def split(self, fold: int) -> tuple["Dataset", "Dataset"]:
        """For training, and held out."""
        return self.streams(self.fold != fold), self.streams(self.fold == fold)

    def columns(self, names: Sequence[str]) -> NDArray[np.uint16]:
        """A slow copy is right only if the frames have not been thinned."""
        columns = self.features[..., [FEATURE_NAMES.index(name.removesuffix(SLOW_SUFFIX)) for name in names]]
        for index, name in enumerate(names):
            for stream in columns if name.endswith(SLOW_SUFFIX) else ():
                stream[:, index] = slowed(stream[:, index])
        return columns

    def sample(self, most: int) -> "Dataset":
        """Whole streams, evenly spaced, with about `most` frames in all."""
        step = max(1, self.weight.size // most)
        return self.streams(np.s_[:: step + (step % FOLDS == 0)])

    def thinned(self, most: int | None = None) -> "Dataset":
        """At about 40 Hz, or less to keep to `most` frames. For models with no memory."""
        step = max(_FRAMES_BETWEEN_SAMPLES, self.weight.size // most if most else 0)
        frames = np.s_[:, ::step]
        return Dataset(
            self.features[frames],
            self.contraction[frames],
            self.weight[frames],
            self.scored[frames],
            self.fold,
        )

    def table(
        self, names: Sequence[str]
    ) -> tuple[NDArray[np.uint16], NDArray[np.bool_], NDArray[np.float32]]:
        """Features, targets and weights of the frames that count, in rows."""
        counts = self.weight > 0
        return self.columns(names)[counts], self.contraction[counts], self.weight[counts]

    def decisions(self, classifier: Trees | Network) -> NDArray[np.bool_]:
        """From the integer reference, debounced for as long as the firmware's default `n_slope` lasts."""
        raw = np.array([scores(classifier, stream) > 0 for stream in self.columns(classifier.features)])
        return np.asarray(
            debounce(raw.ravel(), 3 if classifier.family == "rnn" else 2).reshape(raw.shape) == 1
        )

    def error_and_accuracy(self, classifier: Trees | Network) -> tuple[float, float]:
        """The weighted share of wrong frames, which chooses models, and the share of scored ones right."""
        wrong = self.decisions(classifier) != self.contraction
        return float(np.average(wrong, weights=self.weight)), float(
            1 - wrong[self.scored].sum() / max(1, self.scored.sum())
        )


def make_dataset(
    corpus: Corpus,
    kinds: Sequence[str],
    minutes: float,
    variety: Variety,
    seed: int,
    settings: GateSettings,
    reaction_ms: float = REACTION_MS,
) -> Dataset:
    recorded = corpus.artifact_kinds
    for fold in range(FOLDS):
        present = {excerpt.label for excerpt in corpus.excerpts if excerpt.fold == fold}
        if not any(kind in present or kind not in recorded for kind in kinds):
            raise InputError(
                f"There are too few artifacts for {FOLDS} folds. Label 30 s or more with any name but "
                f"`{CONTRACTION}` and `{REST}`, or keep the generated ones."
            )
    mixers = [
        Mixer(corpus, fold, kinds, variety, max(settings.sample_hz, FEATURE_HZ)) for fold in range(FOLDS)
    ]
    folds = np.arange(FOLDS * max(1, round(minutes * 60 / STREAM_S / FOLDS))) % FOLDS
    streams = [
        frames_of(
            mixers[folds[number]].stream(STREAM_S, np.random.default_rng([seed, number])),
            settings,
            reaction_ms,
        )
        for number in track(range(len(folds)), f"Mixing {len(folds) * STREAM_S / 60:g} minutes of signal")
    ]
    features, contraction, weight, scored = (np.stack(arrays) for arrays in zip(*streams, strict=True))
    if not (scored & contraction).any() or not (scored & ~contraction).any():
        raise InputError(
            f"None of the {'artifacts' if (scored & contraction).any() else 'contractions'} is strong enough "
            "to move the drive. Check --gain: a contraction should have 20 to 250 mV RMS at the pin."
        )
    return Dataset(features, contraction, weight, scored, folds)


def frames_of(
    stream: Channel, settings: GateSettings, reaction_ms: float = REACTION_MS
) -> tuple[NDArray[np.uint16], NDArray[np.bool_], NDArray[np.float32], NDArray[np.bool_]]:
    """One stream's part of each of a Dataset's arrays."""
    pin_uv = to_pin(stream, settings.gain, "sensor").microvolts
    sample_s = np.arange(round(stream.duration_s * settings.sample_hz)) / settings.sample_hz
    results = adc_results(np.rint(np.interp(sample_s, stream.times_s, pin_uv)))
    filtered = filter_results(results, settings.filters())
    features = compute_features(at_feature_rate(filtered, settings.sample_hz), every=RNN_STEPS_PER_DECISION)

    frame_s = (np.arange(len(features)) + 1) / FRAME_HZ - 1 / FEATURE_HZ
    contraction = label_mask(stream.labels, frame_s, CONTRACTION)
    changed = np.diff(contraction, prepend=True)
    age_s = frame_s - np.maximum.accumulate(np.where(changed, frame_s, 0))
    loud = (
        smooth(rectify(filtered, settings.rectify == "squared"), settings.envelope_step)
        - settings.rest_threshold
    )
    at_frames = (frame_s * settings.sample_hz).astype(int)
    drives = delayed(loud, settings.samples(settings.delay_ms))[at_frames] > 0
    by_level = np.select([drives, loud[at_frames] > 0], [1.0, _WEIGHT_WHILE_DELAYED], _WEIGHT_WHILE_QUIET)
    weight = (np.interp(1000 * age_s / reaction_ms, _AGE, _WEIGHT_BY_AGE) * by_level).astype(np.float32)
    return features, contraction, weight, drives & (age_s >= VALIDATION_TOLERANCE_S)
