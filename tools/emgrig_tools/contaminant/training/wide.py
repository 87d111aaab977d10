"""More amplifiers' EMG, and a capacitive sensor's recorded artifacts as motion: to train on and to score."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.signals.front_end import FrontEnd, to_pin
from emgrig.signals.generate import faded, generate
from emgrig.signals.labels import CONTRACTION, REST, Stretch
from emgrig.signals.levels import CONTRACTION_RMS_V, in_band_rms, log_uniform
from emgrig.signals.mixing import join
from emgrig.signals.recording import Channel
from emgrig_tools.common.capacitive import ARTIFACT, CAPACITIVE, Part, capacitive_records
from emgrig_tools.common.filters.reference import adc_results
from emgrig_tools.common.laboratories import LABORATORIES, levelled, load_laboratory, without_hum
from emgrig_tools.common.public_data import CREDITS
from emgrig_tools.contaminant.model import CLASSES, VOTERS, ContaminantModel
from emgrig_tools.contaminant.reference.bands import (
    REST_MV,
    SAMPLE_HZ,
    in_windows,
    split_bands,
    window_inputs,
)
from emgrig_tools.contaminant.reference.classifier import majority, window_scores
from emgrig_tools.contaminant.training.corpus import Corpus, Wave
from emgrig_tools.contaminant.training.scoring import STATES, vote_states

WIDE_SETS = (*LABORATORIES, CAPACITIVE)
_LABORATORY_TURNS = 20
_TAPS_A_SIGNAL, _TAP_S = 20, 2
_TRAINING_TAPS, _TEST_TAPS = range(12), range(100, 104)


def laboratory_electrode(folder: Path, name: str) -> Channel:
    """Rests of 3 mV in turn with each contraction at 20 to 250 mV in the band, all without their hum."""
    one, random = load_laboratory(folder, name), np.random.default_rng(0)
    rests, contractions = (
        without_hum(rows, one.rate_hz, one.mains_hz) for rows in (one.rests, one.contractions)
    )

    def piece(row: Wave, rms_v: float, label: str) -> Channel:
        wave = faded(levelled(row, one.rate_hz), one.rate_hz)
        present_v = wave.std() if label == REST else in_band_rms(wave, one.rate_hz)
        whole = Stretch(0, len(row) / one.rate_hz, label)
        return Channel(name, wave * rms_v / present_v, one.rate_hz, "V", nominal_gain=1.0, labels=(whole,))

    pieces = []
    for index, row in enumerate(contractions):
        pieces.append(piece(rests[index % len(rests)], REST_MV / 1000, REST))
        pieces.append(piece(row, log_uniform(random, *CONTRACTION_RMS_V), CONTRACTION))
    return join(pieces).resampled(SAMPLE_HZ)


def widened(corpus: Corpus, folder: Path, leave_out: Sequence[str]) -> Corpus:
    if unknown := [name for name in leave_out if name not in LABORATORIES]:
        raise InputError(f"--leave-out cannot take {unknown[0]}. Choose from: {', '.join(LABORATORIES)}.")
    names = [name for name in LABORATORIES if name not in leave_out]
    electrodes = [laboratory_electrode(folder, name) for name in names] * _LABORATORY_TURNS
    records = [record.resampled(SAMPLE_HZ) for record in capacitive_records(folder, ARTIFACT, "training")]
    taps = [tapped_arm(seed) for seed in _TRAINING_TAPS]
    credits = [*(CREDITS[name] for name in names), f"{CREDITS[CAPACITIVE]}, odd-numbered records"]
    return Corpus(
        [*corpus.electrodes, *electrodes], corpus.recorded, [*corpus.credits, *credits], [*records, *taps]
    )


def tapped_arm(seed: int) -> Channel:
    """Synthetic taps as strong as contractions, of another pitch and level every 2 s, on noise like rest."""
    random = np.random.default_rng(seed)
    levels_v = [log_uniform(random, *CONTRACTION_RMS_V) for _ in range(_TAPS_A_SIGNAL)]
    taps = join([generate("tap", _TAP_S, SAMPLE_HZ, rms_v=level_v, seed=random) for level_v in levels_v])
    return taps.with_samples(taps.samples + random.normal(0, REST_MV / 1000, len(taps.samples)))


def contraction_shares(model: ContaminantModel, electrode: Channel, front_end: FrontEnd) -> Wave:
    """The per cent of votes for each class, of those that lie wholly in a contraction."""
    votes = _votes(model, electrode, front_end)
    return _shares(votes[vote_states(electrode, model.length) == STATES.index(CONTRACTION)])


def artifact_shares(model: ContaminantModel, folder: Path, part: Part, front_end: FrontEnd) -> Wave:
    """The same in whole artifact records, of the votes with at least the weakest contraction's RMS."""
    records = [record.resampled(SAMPLE_HZ) for record in capacitive_records(folder, ARTIFACT, part)]
    return _loud_shares(model, records, front_end)


def tap_shares(model: ContaminantModel, front_end: FrontEnd) -> Wave:
    """Likewise, in synthetic taps of other seeds than those that train."""
    return _loud_shares(model, [tapped_arm(seed) for seed in _TEST_TAPS], front_end)


def _loud_shares(model: ContaminantModel, channels: Sequence[Channel], front_end: FrontEnd) -> Wave:
    loud = []
    for channel in channels:
        levels_v = in_windows(channel.samples, model.length * VOTERS).std(axis=1)
        loud.append(_votes(model, channel, front_end)[levels_v >= CONTRACTION_RMS_V[0]])
    return _shares(np.concatenate(loud))


def _votes(model: ContaminantModel, channel: Channel, front_end: FrontEnd) -> NDArray[np.int64]:
    windows = split_bands(adc_results(to_pin(channel, 1, front_end).microvolts)).windows(model.length)
    return majority(window_scores(model, window_inputs(windows)).argmax(axis=1))


def _shares(votes: NDArray[np.int64]) -> Wave:
    return 100 * np.bincount(votes, minlength=len(CLASSES)) / len(votes)
