"""Labelled windows to train on, mixed afresh for each pass."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from emgrig.signals.front_end import SENSOR_HIGH_PASS_HZ
from emgrig.signals.levels import log_uniform
from emgrig.signals.recording import Channel
from emgrig_tools.common.filters.reference import results_of_volts
from emgrig_tools.contaminant.model import CLASSES, VOTERS
from emgrig_tools.contaminant.reference.bands import (
    REST_MV,
    SAMPLE_HZ,
    Bands,
    in_windows,
    split_bands,
    window_inputs,
)
from emgrig_tools.contaminant.training.corpus import SPARSE, Corpus, Wave

_PIECE = 5120
_SETTLING = 2400
_REST_V = REST_MV / 1000
_CLASS_SHARES = (0.19, 0.17, 0.2, 0.22, 0.22)
_WIDE_CLASS_SHARES = (0.3, 0.1, 0.1, 0.35, 0.15)
_SENSOR_SHARE = 0.3
_GAIN_ERROR_DB = 3
_SNR_MARGIN_DB = 2
_LOUDEST_SNR_DB = -50
_FAINT_SNR_DB = (12, 30)
_LOWEST_HZ = 85
_STRONGEST_V = 0.35
_HIDDEN_UNDER = 6
# Other amplifiers pass the slow swing that comes with a contraction, which is no contaminant.
_WIDE_HIDDEN_UNDER = {"white": 1.5, "motion": 0.7, "ecg": 0.7}
_SWITCHING = 40
_SPARSE_UNCLEAR = 600
_UNUSED = -1
_ARTIFACT_SHARE = 0.6
_ARTIFACT_GAIN = (0.3, 1.5)
_FAINTEST_ARTIFACT_V = 0.01
_SENSOR = signal.butter(1, SENSOR_HIGH_PASS_HZ, "highpass", fs=SAMPLE_HZ)


def _excerpt(channels: Sequence[Channel], stretch: float, random: Generator) -> Wave:
    """From a random place, with either sign, `stretch` times as slow."""
    channel = channels[int(random.integers(len(channels)))]
    count = fft.next_fast_len(round(_PIECE / stretch * channel.rate_hz / SAMPLE_HZ), real=True)
    start = random.integers(max(1, len(channel.samples) - count))
    piece = np.resize(channel.samples[start : start + count], count).astype(np.float64)
    # Resampling takes the piece for a loop, so it is done without the step between its ends.
    ends = piece[0], piece[-1]
    wave = signal.resample(piece - np.linspace(*ends, count), _PIECE) + np.linspace(*ends, _PIECE)
    return np.asarray(wave * random.choice((-1, 1)))


def _muscle(corpus: Corpus, random: Generator) -> Wave:
    """Most pieces mimic other muscles and amplifiers: a lower spectrum, a stronger or weaker effort."""
    electrode = corpus.electrodes[int(random.integers(len(corpus.electrodes)))]
    if random.random() < 0.4:
        return _excerpt([electrode], 1, random)
    sparse = electrode.samples[:-1:37]
    typical_hz = (electrode.samples[1::37] - sparse).std() / sparse.std() * SAMPLE_HZ / (2 * np.pi)
    wave = _excerpt([electrode], random.uniform(0.8, np.clip(typical_hz / _LOWEST_HZ, 1.1, 2.4)), random)
    envelope = np.sqrt(np.abs(ndimage.uniform_filter1d(wave**2, 200)))
    effort = np.exp(random.uniform(-1, 1) * np.log(3)) ** np.clip(envelope / _REST_V / 3 - 0.5, 0, 1)
    return np.asarray(wave * np.minimum(effort, _STRONGEST_V / (envelope + 1e-9)))


def _contaminant(kind: str, corpus: Corpus, random: Generator) -> Wave:
    """Of power 1."""
    if kind == "white":
        # A recording made at 1 kHz has noise up to 500 Hz only.
        count = _PIECE // 2 if random.random() < 0.3 else _PIECE
        return np.asarray(signal.resample(random.standard_normal(count), _PIECE))
    if kind == "mains":
        hz = random.choice((50, 60)) + random.uniform(-0.5, 0.5)
        angle = 2 * np.pi * hz / SAMPLE_HZ * np.arange(_PIECE)
        wave = np.sin(angle + random.uniform(0, 2 * np.pi))
        for harmonic in (2, 3, 5) if random.random() < 0.3 else ():
            wave += random.uniform(0, 0.7) / harmonic * np.sin(harmonic * angle + random.uniform(0, 7))
        return np.asarray(wave / wave.std())
    return _excerpt(corpus.recorded[kind], random.uniform(0.85, 1.15), random)


def _switched(kind: str, random: Generator) -> tuple[Wave, NDArray[np.int64]]:
    """The gain of a contaminant that starts or stops within the piece, and the class of each sample."""
    since = np.arange(_PIECE) - random.integers(_SETTLING // 2, _PIECE - _SETTLING // 4)
    gain, before, after = np.clip(since / _SWITCHING, 0, 1), 0, CLASSES.index(kind)
    if random.random() < 0.35:
        gain, before, after = 1 - gain, after, before
    unclear = _SPARSE_UNCLEAR if kind in SPARSE else _SWITCHING
    return gain, np.select([since < 0, since < unclear], [before, _UNUSED], after)


def _artifact_piece(corpus: Corpus, length: int, random: Generator) -> tuple[Wave, NDArray[np.int64]]:
    """As `_piece`. An artifact has pauses, and counts as motion only while it is loud."""
    artifact = _excerpt(corpus.artifacts, log_uniform(random, 0.8, 1.25), random)
    artifact *= log_uniform(random, *_ARTIFACT_GAIN)
    muscle = _muscle(corpus, random) * (random.random() < 0.5)
    artifact_v, muscle_v = (_recent_rms(wave, length) for wave in (artifact, muscle))
    is_loud = artifact_v > np.maximum(muscle_v, _FAINTEST_ARTIFACT_V)
    return artifact + muscle, np.where(is_loud, CLASSES.index("motion"), _UNUSED)


def _recent_rms(wave: Wave, length: int) -> Wave:
    """For each window after the settling time, over the vote that it ends."""
    span = VOTERS * length
    spans = np.lib.stride_tricks.sliding_window_view(wave[_SETTLING + length - span :], span)
    return np.asarray(spans[::length].std(axis=1))


def _piece(
    kind: str, corpus: Corpus, snr_db: Sequence[float], length: int, random: Generator
) -> tuple[Wave, NDArray[np.int64]]:
    """Volts at the pin, and the class of each window after the settling time."""

    def at_level(added: str, level_db: float) -> Wave:
        return _contaminant(added, corpus, random) * (_REST_V * float(10 ** (-level_db / 20)))

    if kind == "motion" and corpus.artifacts and random.random() < _ARTIFACT_SHARE:
        return _artifact_piece(corpus, length, random)
    muscle = _muscle(corpus, random)
    classes = np.zeros((_PIECE - _SETTLING) // length, np.int64)
    if kind == "clean":
        # Every real recording carries something too faint to matter.
        faint = at_level(random.choice(CLASSES[1:]), max(snr_db) + random.uniform(*_FAINT_SNR_DB))
        wave = muscle + faint * (random.random() < 0.3)
    else:
        level_db = random.uniform(min(snr_db) - _SNR_MARGIN_DB, max(snr_db) + _SNR_MARGIN_DB)
        if random.random() < 0.18:
            level_db = random.uniform(min(_LOUDEST_SNR_DB, *snr_db), min(snr_db))
        wave = at_level(kind, level_db)
        classes[:] = CLASSES.index(kind)
        # Without switching the network learns to wait for its slow inputs.
        if random.random() < (0.15 if kind in SPARSE else 0.5):
            gain, labels = _switched(kind, random)
            wave *= gain
            ends = in_windows(labels[_SETTLING:], length)[:, [0, -1]]
            classes = np.where(ends[:, 0] == ends[:, 1], ends[:, 0], _UNUSED)
        # Windows in which a contraction hides the contaminant would teach false alarms.
        cover = in_windows(muscle[_SETTLING:], length).std(axis=1) / (_REST_V * 10 ** (-level_db / 20))
        hidden_under = _WIDE_HIDDEN_UNDER.get(kind, _HIDDEN_UNDER) if corpus.artifacts else _HIDDEN_UNDER
        classes[(classes > 0) & (cover > hidden_under)] = _UNUSED
        wave += muscle
    if random.random() < _SENSOR_SHARE:
        wave = signal.lfilter(*_SENSOR, wave - wave[0])
    return wave * 10 ** (random.uniform(-_GAIN_ERROR_DB, _GAIN_ERROR_DB) / 20), classes


def mix_windows(
    corpus: Corpus, snr_db: Sequence[float], length: int, count: int, random: Generator
) -> tuple[NDArray[np.int16], NDArray[np.int64]]:
    """`count` of the firmware's `window_inputs`, and the class of each."""
    inputs, classes, found = [], [], 0
    shares = _WIDE_CLASS_SHARES if corpus.artifacts else _CLASS_SHARES
    while found < count:
        volts, labels = _piece(random.choice(CLASSES, p=shares), corpus, snr_db, length, random)
        windows = Bands(*(x[_SETTLING:] for x in split_bands(results_of_volts(volts)))).windows(length)
        inputs.append(window_inputs(windows)[labels != _UNUSED])
        classes.append(labels[labels != _UNUSED])
        found += len(classes[-1])
    return np.concatenate(inputs)[:count], np.concatenate(classes)[:count]
