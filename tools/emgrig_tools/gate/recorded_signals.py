"""Labelled test signals from the capacitive sensor's records and from other laboratories' contractions."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.generate import faded
from emgrig.signals.labels import CONTRACTION, REST, Stretch
from emgrig.signals.levels import CONTRACTION_RMS_V, in_band_rms, log_uniform
from emgrig.signals.mixing import join
from emgrig.signals.recording import Channel
from emgrig_tools.common.capacitive import ARTIFACT, RATE_HZ, loud_seconds, seconds_of
from emgrig_tools.common.laboratories import levelled, load_laboratory, without_hum

_SEED = 2021
_PAUSE_S = 0.5
_PAUSE_RMS_V = 0.002


def in_turn(contractions: Sequence[Channel], artifacts: Sequence[Channel]) -> Channel:
    """Each loud second of the artifact records once, after a second of contraction, at their true level."""
    loud, active, random = loud_seconds(artifacts), seconds_of(contractions), np.random.default_rng(_SEED)
    turns = np.resize(random.permutation(len(active)), len(loud))
    pieces = []
    for turn, index in zip(turns, random.permutation(len(loud)), strict=True):
        pieces += [_piece(active[turn], RATE_HZ, CONTRACTION), _piece(loud[index], RATE_HZ, ARTIFACT)]
    return replace(join(pieces), name="capacitive")


def end_to_end(records: Sequence[Channel]) -> Channel:
    """Whole records, each faded in and out over 5 ms."""
    return join([replace(one, samples=faded(one.samples, one.rate_hz)) for one in records])


def laboratory_signal(folder: Path, name: str, subjects: Sequence[int] | None = None) -> Channel:
    """Every contraction of the set, or of those subjects, after a pause.

    A contraction keeps its hum, but is scaled to between 20 and 250 mV without it.
    """
    one = load_laboratory(folder, name)
    rows = one.contractions if subjects is None else one.contractions[np.isin(one.subjects, subjects)]
    clean = without_hum(rows, one.rate_hz, one.mains_hz)
    levels = [in_band_rms(row, one.rate_hz) for row in clean]
    return after_pauses(list(rows), levels, one.rate_hz)


def after_pauses(rows: Sequence[NDArray[np.float64]], levels: Sequence[float], rate_hz: float) -> Channel:
    """Each row, whose RMS counts as that level, as a contraction after half a second of faint noise."""
    random, pieces = np.random.default_rng(_SEED), []
    for row, level in zip(rows, levels, strict=True):
        pause = random.standard_normal(round(_PAUSE_S * rate_hz)) * _PAUSE_RMS_V
        scaled = levelled(row, rate_hz) * log_uniform(random, *CONTRACTION_RMS_V) / level
        pieces += [_piece(pause, rate_hz, REST), _piece(scaled, rate_hz, CONTRACTION)]
    return join(pieces)


def _piece(volts: NDArray[np.float64], rate_hz: float, label: str) -> Channel:
    whole = Stretch(0.0, len(volts) / rate_hz, label)
    return Channel(label, faded(volts, rate_hz), rate_hz, "V", nominal_gain=1.0, labels=(whole,))
