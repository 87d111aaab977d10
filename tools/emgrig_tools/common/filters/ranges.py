"""How large the values inside the filters can get, on any input at all."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from emgrig.errors import InputError
from emgrig_tools.common.filters.design import SECTION_BITS, DeltaSection, FilterDesign, Section

_OUTPUT_LIMIT = 1 << (31 - SECTION_BITS)
"""A DeltaSection's sum fits 32 bits while its output stays below this."""

_HALF_RANGE = 32768
_ROUNDING_MARGIN = 1.02
_RINGS_FOR_S = 4


@dataclass(frozen=True)
class ValueRanges:
    """Bounds on magnitudes. The state is the two words that a section keeps for each delay."""

    comb_state: tuple[int, int]
    comb_output: int
    highpass_state: tuple[int, int]
    highpass_output: int


def _bound(response: Any) -> int:
    """The input is a signal within half the range, less a step of at most that: the first result."""
    impulse = np.fft.irfft(response)
    gain = float(np.abs(impulse).sum() + np.abs(impulse.cumsum()).max())
    return math.ceil(_HALF_RANGE * gain * _ROUNDING_MARGIN)


def _state_responses(section: Section, delay: Any) -> tuple[Any, Any]:
    biquad = section.biquad
    centre = biquad.gain / (1 + biquad.a1 * delay + biquad.a2 * delay**2)
    return centre * (1 - delay) if isinstance(section, DeltaSection) else centre, centre


def _ranges(design: FilterDesign) -> ValueRanges:
    """From the sums of the impulse responses' magnitudes, which the worst input attains."""
    points = 1 << (design.sample_hz * _RINGS_FOR_S).bit_length()
    delay: Any = np.exp(-2j * np.pi * np.fft.rfftfreq(points))
    period = design.period.response(delay)
    comb = design.comb_response(period)
    comb_state = (period, period**2) if design.comb is None else _state_responses(design.comb, period)
    # Of a comb that saturates, only that limit is known.
    feeds_highpass = 1 if design.comb_saturates else comb
    first, second = _state_responses(design.highpass, delay)
    return ValueRanges(
        (_bound(comb_state[0]), _bound(comb_state[1])),
        _bound(comb),
        (_bound(feeds_highpass * first), _bound(feeds_highpass * second)),
        _bound(feeds_highpass * design.highpass.biquad.response(delay)),
    )


def value_ranges(design: FilterDesign) -> ValueRanges:
    """Refuses a design whose 32-bit sums some input could overflow."""
    ranges = _ranges(design)
    allpass_sum = abs(design.period.allpass or 0) * 2 * max(ranges.comb_state)
    if max(ranges.comb_output, ranges.highpass_output) >= _OUTPUT_LIMIT or allpass_sum >= 2**31:
        raise InputError(
            f"At {design.sample_hz} Hz some input could overflow this comb. "
            "Choose a wider comb, or a sample_hz that is a multiple of mains_hz."
        )
    return ranges
