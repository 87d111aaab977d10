"""Recorded artifacts and strong contractions from a capacitive sensor, and their split.

Odd numbers train. Numbers that leave 2 when divided by 4 test. Multiples of 4 are kept for outside checks,
and nothing here can open them.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from emgrig.signals.labels import CONTRACTION, Stretch
from emgrig.signals.levels import CONTRACTION_RMS_V, in_band_rms
from emgrig.signals.recording import Channel
from emgrig_tools.common.public_data import data_file, matlab_array

CAPACITIVE = "capacitive"
ARTIFACT = "artifact"
LEAD_FAULT = "lead-fault"
RATE_HZ = 10_000

Part = Literal["training", "test"]

_LAST_NUMBER = {"art": 82, "strong": 21}
_LEAD_FAULTS = (19, *range(66, 72), *range(79, 83))  # the output falls to 0 V
_MID_SUPPLY_V = 1.65


def record_numbers(label: str, part: Part) -> list[int]:
    """`label` is CONTRACTION, ARTIFACT or LEAD_FAULT."""
    first, step = (1, 2) if part == "training" else (2, 4)
    numbers = range(first, _LAST_NUMBER[_stem(label)] + 1, step)
    return [n for n in numbers if label == CONTRACTION or (n in _LEAD_FAULTS) == (label == LEAD_FAULT)]


def capacitive_records(folder: Path, label: str, part: Part) -> list[Channel]:
    """Each lasts 10 s, in volts about mid-supply at its true level, and has that label throughout."""
    records = []
    for number in record_numbers(label, part):
        name = f"1_ext_{_stem(label)}{number}"
        volts = matlab_array(data_file(folder, f"{CAPACITIVE}/{name}.mat"), "src1", "Data") - _MID_SUPPLY_V
        whole = Stretch(0.0, len(volts) / RATE_HZ, label)
        records.append(Channel(name, volts, RATE_HZ, "V", nominal_gain=1.0, labels=(whole,)))
    return records


def seconds_of(records: Sequence[Channel]) -> list[NDArray[np.float64]]:
    return [second for record in records for second in np.reshape(record.samples, (-1, RATE_HZ))]


def loud_seconds(records: Sequence[Channel]) -> list[NDArray[np.float64]]:
    """Those that are at least as strong as the weakest contraction, within the band of EMG."""
    return [second for second in seconds_of(records) if in_band_rms(second, RATE_HZ) >= CONTRACTION_RMS_V[0]]


def _stem(label: str) -> str:
    return "strong" if label == CONTRACTION else "art"
