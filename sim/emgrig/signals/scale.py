"""What a channel's numbers mean in volts."""

import re
import unicodedata
from typing import NamedTuple

from emgrig.errors import InputError
from emgrig.signals.pin import SUPPLY_UV
from emgrig.units import split_quantity

UNKNOWN = "unknown"
COUNTS = "counts"
UNIT_CURE = (
    "Give --unit: V, mV or uV, the size of one count (such as '0.8 uV'), "
    "or adc10, adc12 and so on for the codes of an ADC that spans the supply."
)

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "nV": 1e-9}
_SPELLINGS = {
    spelling: unit
    for unit, prefixes in {"V": [""], "mV": ["m", "milli"], "uV": ["u", "micro"], "nV": ["n", "nano"]}.items()
    for prefix in prefixes
    for spelling in (f"{prefix}v", f"{prefix}volt", f"{prefix}volts")
} | dict.fromkeys(("count", "counts", "adc", "adu", "lsb", "raw", "bits"), COUNTS)
_ADC_CODES = re.compile(r"adc([2-9]|[12]\d|3[0-2])")


class Scale(NamedTuple):
    volts_per_unit: float
    zero: float = 0.0


def fold(text: str) -> str:
    """Lower case with single spaces, and `u` for either micro sign."""
    folded = unicodedata.normalize("NFKC", text).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return " ".join(folded.split())


def tidy_unit(text: str) -> str:
    """One spelling for each unit that we know; any other is kept as written."""
    bare = text.strip().strip("()[]").strip()
    folded = fold(bare)
    return (
        _SPELLINGS.get(re.sub("[ _-]", "", folded)) or (folded if is_adc_codes(folded) else bare) or UNKNOWN
    )


def is_adc_codes(unit: str) -> bool:
    return _ADC_CODES.fullmatch(unit) is not None


def scale_of(unit: str) -> Scale | None:
    """None if `unit` is no voltage."""
    if unit in _VOLTS:
        return Scale(_VOLTS[unit])
    if is_adc_codes(unit):
        codes = 2 ** int(unit.removeprefix("adc"))
        return Scale(SUPPLY_UV / 1e6 / codes, codes / 2)
    size, name = split_quantity(unit) or (0.0, "")
    if 0 < size < 1e9 and tidy_unit(name) in _VOLTS:
        return Scale(size * _VOLTS[tidy_unit(name)])
    return None


def parse_unit(text: str) -> str:
    """A unit that the user gave."""
    unit = tidy_unit(text)
    if unit != COUNTS and scale_of(unit) is None:
        raise InputError(f"{text!r} is not a unit of voltage. {UNIT_CURE}")
    return unit
