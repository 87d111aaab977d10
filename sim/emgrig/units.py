"""Quantities as people write them: `10 s`, `500us`, `20 mV`, `2 kHz`."""

import math
import re
from collections.abc import Mapping
from datetime import timedelta

from emgrig.errors import InputError

PS_PER_S = 10**12

Duration = str | float | timedelta
"""Text with a unit, or a number of seconds."""

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0}
VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6}
HERTZ = {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6}

_SPELLED_OUT = {"sec": "s", "second": "s", "seconds": "s", "minute": "min", "minutes": "min"}
_QUANTITY = re.compile(r"\s*([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,]*)\s*")


def split_quantity(text: str) -> tuple[float, str] | None:
    """The number and the lower-case unit, or None if `text` is no quantity."""
    match = _QUANTITY.fullmatch(text)
    if not match:
        return None
    unit = match[2].casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return float(match[1].replace("_", "")), _SPELLED_OUT.get(unit, unit)


def parse_quantity(value: str | float, units: Mapping[str, float], what: str) -> float:
    """`value` in the first of `units`, which a bare number is taken to have."""
    scales = {"": 1.0} | {unit.casefold(): scale for unit, scale in units.items()}
    parts = split_quantity(str(value))
    if parts is None or parts[1] not in scales or not math.isfinite(parts[0] * scales[parts[1]]):
        raise InputError(f"{value!r} is not {what}. Write a number and one of: {', '.join(units)}.")
    return parts[0] * scales[parts[1]]


def seconds(value: Duration) -> float:
    if isinstance(value, timedelta):
        return value.total_seconds()
    return parse_quantity(value, SECONDS, "a time")


def volts(value: str | float) -> float:
    return parse_quantity(value, VOLTS, "a voltage")


def hertz(value: str | float) -> float:
    return parse_quantity(value, HERTZ, "a frequency")


def format_seconds(time_s: float) -> str:
    """Three significant digits in the handiest unit."""
    for unit in ("s", "ms", "us"):
        if abs(time_s) >= SECONDS[unit] or time_s == 0:
            return f"{float(f'{time_s / SECONDS[unit]:.3g}'):g} {unit}"
    return f"{time_s * 1e9:.3g} ns"
