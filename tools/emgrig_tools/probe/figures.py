"""From the probe's readings to figures that the model can take. In doubt it takes the slower."""

import math

from emgrig.core.timing import Timing
from emgrig.errors import InputError
from emgrig_tools.probe.capture import Readings

_NOISE_CYCLES = 0.1
_MOST_LINES = 64
_LEAST_CYCLES, _LEAST_US = -8, -2
"""A reading is a difference, so it can fall a little below zero."""


def timing_of(readings: Readings) -> Timing:
    try:
        return Timing(**{name: _figure(name, reading) for name, reading in readings.items()})  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(
            f"The probe's readings cannot be right: {str(error).partition('. ')[0]}. "
            "Run it on a SAM L21 with no debugger attached, and not on the qemu or renode engine."
        ) from error


def _figure(name: str, reading: float) -> float:
    if name == "cache_lines":
        return min(round(reading), _MOST_LINES)
    if name.endswith("_us"):
        return 0 if _LEAST_US <= reading < 0 else reading
    return 0 if _LEAST_CYCLES <= reading < 0 else math.ceil(round(reading - _NOISE_CYCLES, 2))
