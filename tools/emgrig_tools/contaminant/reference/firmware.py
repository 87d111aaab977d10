"""What the contaminant firmware must find, and the reading of what it says."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from emgrig.errors import InputError
from emgrig_tools.common.loops import Samples
from emgrig_tools.contaminant.model import CLASSES, VOTERS, load_contaminant_model
from emgrig_tools.contaminant.reference.bands import (
    SAMPLE_HZ,
    in_windows,
    split_bands,
    window_inputs,
    window_peaks,
)
from emgrig_tools.contaminant.reference.classifier import majority, window_scores
from emgrig_tools.contaminant.settings import ContaminantSettings

_LINE = re.compile(
    rb"emgrig contaminant: \d+ units, (\d+) samples a vote\r\n|^(\d+) ([a-z]+) (\d)/5\r\n", re.MULTILINE
)


class Vote(NamedTuple):
    """Five windows in a row. Numbers and times count from the firmware's first sample."""

    number: int
    """From 0."""
    name: str
    """The class."""
    agreeing: int
    """How many windows named it."""
    start_s: float
    """Of the first window."""
    end_s: float
    """Of the last."""


@dataclass(frozen=True, eq=False)
class ContaminantTrace:
    """What `contaminant_reference` returns."""

    filtered: Samples
    """The band-passed signal: one value for each ADC result."""
    window: Samples
    """For each whole window, its class: 0 to 4 for clean, white, mains, motion and ecg."""
    score: Samples
    """That class's score."""
    peak: Samples
    """The window's largest band-passed magnitude."""
    votes: list[Vote]
    """All of them. A model in the background sends only some."""
    length: int
    """The samples in a window."""


def _vote(number: int, name: str, agreeing: int, samples: int) -> Vote:
    return Vote(number, name, agreeing, number * samples / SAMPLE_HZ, (number + 1) * samples / SAMPLE_HZ)


def contaminant_reference(
    results: ArrayLike, settings: Mapping[str, object] | None = None
) -> ContaminantTrace:
    """What `contaminant` must compute, bit for bit.

    Args:
        results: The ADC's, as in `run.adc.results`.
        settings: Those of the build, as in `run.firmware.build.settings`; else the defaults.
    """
    chosen = ContaminantSettings.parse(settings or {})
    model = load_contaminant_model(chosen.model)
    bands = split_bands(results, chosen.rest_mv)
    windows = bands.windows(model.length)
    scores = window_scores(model, window_inputs(windows)).astype(np.int64)
    classes = scores.argmax(axis=1)
    votes = [
        _vote(number, CLASSES[winner], int((ballots == winner).sum()), VOTERS * model.length)
        for number, (winner, ballots) in enumerate(
            zip(majority(classes), in_windows(classes, VOTERS), strict=True)
        )
    ]
    peaks = window_peaks(windows.band)
    return ContaminantTrace(bands.band, classes, scores.max(axis=1), peaks, votes, model.length)


def read_votes(uart: bytes) -> list[Vote]:
    """The finished lines of the firmware's output since it last started.

    Args:
        uart: As in `run.uart`.
    """
    samples, votes = 0, list[Vote]()
    for boot, number, name, agreeing in _LINE.findall(uart):
        if boot:
            samples, votes = int(boot), []
        else:
            votes.append(_vote(int(number), name.decode(), int(agreeing), samples))
    if not samples:
        raise InputError(
            "The UART has no start-up line of `contaminant`. Boot that firmware, and run it first."
        )
    return votes
