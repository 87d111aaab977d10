"""The values of limits, as people write them: `24,000 cycles`, `100 us`, `25 %`, `2 kB`."""

import math
import re
import unicodedata
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from emgrig.errors import InputError
from emgrig.units import SECONDS, Duration, parse_quantity, seconds, split_quantity

Kind = Literal["cycles", "time", "percent", "bytes", "count", "power", "charge"]

_UNITS: dict[Kind, dict[str, float]] = {
    "cycles": {"cycles": 1, "cycle": 1},
    "time": SECONDS,
    "percent": {"%": 1, "percent": 1},
    "bytes": {"b": 1, "byte": 1, "bytes": 1, "k": 1024, "kb": 1024, "kib": 1024},
    "count": {},
    "power": {"mw": 1, "uw": 1e-3, "w": 1e3},
    "charge": {"mah": 1, "ah": 1e3},
}
_EXAMPLES: dict[Kind, str] = {
    "cycles": '"4000 cycles"',
    "time": '"100 us"',
    "percent": '"25 %"',
    "bytes": '"512 bytes" or "2 kB"',
    "count": "a whole number such as 0",
    "power": '"20 mW"',
    "charge": '"100 mAh"',
}
# A bare number could as well be a fraction or a percentage, seconds or microseconds.
_MAY_BE_BARE: tuple[Kind, ...] = ("cycles", "bytes", "count")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[, ']\d{3})+(?= *(?:cycles?|bytes?|b)?$)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?!\d{3}(?!\d))(?=\d)")


@dataclass(frozen=True)
class Amount:
    value: float
    """In cycles, seconds, percent, bytes, mW or mAh."""
    kind: Kind
    text: str


def parse_amount(written: object, kinds: tuple[Kind, ...]) -> Amount:
    """A bare number is of the first of `kinds`."""
    text = " ".join(unicodedata.normalize("NFKC", str(written)).split())
    plain = text
    if grouped := _GROUPED.match(text):
        plain = re.sub(r"\D", "", grouped[0]) + text[grouped.end() :]
    value, unit = split_quantity(_DECIMAL_COMMA.sub(".", plain)) or (math.nan, "")
    for kind in kinds:
        scale = 1 if not unit and kind == kinds[0] and kind in _MAY_BE_BARE else _UNITS[kind].get(unit)
        if scale and 0 <= value * scale < math.inf and (kind != "count" or value.is_integer()):
            return Amount(value * scale, kind, text)
    examples = " or ".join(_EXAMPLES[kind] for kind in kinds)
    raise InputError(f"{written!r} is no limit for this. Write {examples}.")


def percent(value: str | float) -> float:
    """A bare 0.95 is refused: taken as 0.95 % when 95 % was meant, it would pass almost anything."""
    number = parse_quantity(value, {"%": 1.0}, "a percentage")
    if 0 < abs(number) <= 1 and "%" not in str(value):
        raise InputError(f"{value} could be a fraction. Write {100 * number:g} % or {number:g} %.")
    return number


def least_share_percent(value: str | float) -> float:
    """A share to reach. Anything reaches 0 %."""
    if not 0 < (number := percent(value)) <= 100:
        raise InputError(f"A share of {number:g} % cannot be checked. Give more than 0, up to 100.")
    return number


def time_limit_s(value: Duration) -> float:
    """A bare 5 is refused: taken as seconds when microseconds were meant, it would pass almost anything."""
    if isinstance(value, timedelta) or seconds(value) == 0:
        return parse_amount(f"{seconds(value)} s", ("time",)).value
    return parse_amount(value, ("time",)).value


def dac_code(value: str | float) -> float:
    """NaN is refused, since no code is above or below it, and so is what looks like a share of full scale."""
    code = parse_quantity(value, {"codes": 1.0}, "a DAC code")
    if 0 < abs(code) < 1:
        raise InputError(f"{value} is no DAC code. They go from 0 to 4095.")
    return code
