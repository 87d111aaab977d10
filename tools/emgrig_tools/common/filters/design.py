"""The filters of Roland et al. 2019, designed for a sample rate and quantised.

Every stage has unity pass-band gain, so one filtered count is one ADC count whatever the rate or filter.
Only the standard library is used here: a build must not wait for numpy.
"""

import cmath
import math
from dataclasses import dataclass

from emgrig.errors import InputError
from emgrig_tools.common.filters.lowpass_design import LOWPASSES, Lowpass, design_lowpass

FIR_COMB = "fir"
COMBS = (*(f"{kind}-{hz}" for kind in ("cheby", "butter") for hz in (1, 3, 5, 7)), FIR_COMB)
HIGHPASSES = tuple(f"{kind}-{hz}" for kind in ("cheby", "butter") for hz in range(20, 101, 10))
STRUCTURES = ("delta", "df2")

SECTION_BITS = 13
DIRECT_BITS = 10
FRACTION_BITS = 8
VOLTS_PER_COUNT = 3.3 / 65536

_RIPPLE_DB = 1.0


@dataclass(frozen=True)
class Biquad:
    """The high-pass `gain (1 - 1/z)^2 / (1 + a1/z + a2/z^2)`."""

    gain: float
    a1: float
    a2: float

    @property
    def poles(self) -> tuple[complex, complex]:
        root = cmath.sqrt(self.a1**2 - 4 * self.a2)
        return (-self.a1 + root) / 2, (-self.a1 - root) / 2

    @property
    def is_stable(self) -> bool:
        # The stability triangle is exact for quantised coefficients, where a pole's radius is not.
        return abs(self.a2) < 1 and abs(self.a1) < 1 + self.a2

    def response(self, delay: complex) -> complex:
        """The response where one delay of the filter multiplies by `delay`."""
        return self.gain * (1 - delay) ** 2 / (1 + self.a1 * delay + self.a2 * delay**2)


@dataclass(frozen=True)
class DeltaSection:
    """A Biquad as two integrators: `y = gain x - k1 sum(y) - k2 sum(sum(y))`, in Q13.

    Rounding errors leave through the high-pass itself, and `k2`, which is tiny for a low cut-off,
    has `k2_shift` more bits.
    """

    gain: int
    k1: int
    k2: int
    k2_shift: int

    @classmethod
    def quantise(cls, ideal: Biquad) -> "DeltaSection":
        one = 1 << SECTION_BITS
        k2 = (1 + ideal.a1 + ideal.a2) * one
        shift = max(0, math.ceil(math.log2(512 / k2)))
        return cls(round(ideal.gain * one), round((1 - ideal.a2) * one), round(k2 * 2**shift), shift)

    @property
    def biquad(self) -> Biquad:
        one = 1 << SECTION_BITS
        k1, k2 = self.k1 / one, self.k2 / one / 2**self.k2_shift
        return Biquad(self.gain / one, k1 + k2 - 2, 1 - k1)


@dataclass(frozen=True)
class DirectSection:
    """A Biquad as published: direct form II, with coefficients in Q2.10."""

    gain: int
    a1: int
    a2: int

    @classmethod
    def quantise(cls, ideal: Biquad) -> "DirectSection":
        return cls(*(round(value * 2**DIRECT_BITS) for value in (ideal.gain, ideal.a1, ideal.a2)))

    @property
    def biquad(self) -> Biquad:
        return Biquad(*(value / 2**DIRECT_BITS for value in (self.gain, self.a1, self.a2)))


Section = DeltaSection | DirectSection


@dataclass(frozen=True)
class PeriodDelay:
    """One mains period: whole samples, then a first-order all-pass if a fraction is left."""

    samples: int
    allpass: int | None
    """Q8, chosen so that the delay is exact at the mains frequency."""

    @classmethod
    def design(cls, sample_hz: int, mains_hz: int) -> "PeriodDelay":
        if sample_hz % mains_hz == 0:
            return cls(sample_hz // mains_hz, None)
        period = sample_hz / mains_hz
        samples = math.floor(period - 0.5)
        rest, half_angle = period - samples, math.pi / period
        coefficient = math.sin((1 - rest) * half_angle) / math.sin((1 + rest) * half_angle)
        return cls(samples, round(coefficient * 2**FRACTION_BITS))

    def response(self, delay: complex) -> complex:
        if self.allpass is None:
            return delay**self.samples
        coefficient = self.allpass / (1 << FRACTION_BITS)
        return delay**self.samples * (coefficient + delay) / (1 + coefficient * delay)


FIR_COMB_GAIN = round((1 << SECTION_BITS) / 6)
"""Scales the taps 4, -2, -1, -1 to unity midway between two notches."""


@dataclass(frozen=True)
class FilterDesign:
    """Comb, high-pass and low-pass, in the integers that the firmware uses."""

    sample_hz: int
    period: PeriodDelay
    comb: Section | None
    """None for the third-order FIR comb."""
    highpass: Section
    lowpass: Lowpass

    @property
    def comb_saturates(self) -> bool:
        """Whether the comb's output is held to Q15; otherwise only the high-pass's is."""
        return self.comb is not None and (
            isinstance(self.comb, DirectSection) or self.period.allpass is not None
        )

    def comb_response(self, period: complex) -> complex:
        if self.comb is None:
            return (4 - 2 * period - period**2 - period**3) * FIR_COMB_GAIN / (1 << SECTION_BITS)
        return self.comb.biquad.response(period)

    def response(self, frequency_hz: float) -> complex:
        """The response of the three quantised filters together."""
        delay = cmath.exp(-2j * math.pi * frequency_hz / self.sample_hz)
        comb = self.comb_response(self.period.response(delay))
        return comb * self.highpass.biquad.response(delay) * self.lowpass.response(delay)


def _prototype(kind: str) -> tuple[float, float]:
    """`d`, `w` of the low-pass `s^2 + d s + w` that is 3 dB below its gain at DC at 1 rad/s."""
    if kind == "butter":
        return math.sqrt(2), 1.0
    ripple = 10 ** (_RIPPLE_DB / 10) - 1
    spread = math.asinh(1 / math.sqrt(ripple)) / 2
    corner = math.sqrt((math.sqrt(2 + 1 / ripple) + 1) / 2)
    pole = complex(math.sinh(spread), math.cosh(spread)) / math.sqrt(2) / corner
    return 2 * pole.real, abs(pole) ** 2


def design_highpass(name: str, sample_hz: float) -> Biquad:
    """`butter-60` or `cheby-60` (1 dB ripple) by the bilinear transform, before quantising."""
    kind, cutoff_hz = name.split("-")
    damping, square = _prototype(kind)
    warped = math.tan(math.pi * float(cutoff_hz) / sample_hz)
    linear, constant = damping * warped / square, warped**2 / square
    a0 = 1 + linear + constant
    return Biquad(1 / a0, 2 * (constant - 1) / a0, (1 - linear + constant) / a0)


def _section(role: str, name: str, rate_hz: int, structure: str) -> Section:
    form = DeltaSection if structure == "delta" else DirectSection
    section = form.quantise(design_highpass(name, rate_hz))
    if not section.biquad.is_stable:
        radius = max(abs(pole) for pole in section.biquad.poles)
        raise InputError(
            f"The {role} {name} is not stable at {rate_hz} Hz once quantised for structure={structure}: "
            f"a pole lies at radius {radius:.4f}. Use structure=delta, a higher cut-off or a lower rate."
        )
    return section


def design_filters(
    sample_hz: int = 2000,
    mains_hz: int = 50,
    comb: str = "butter-5",
    highpass: str = "cheby-60",
    structure: str = "delta",
    lowpass: str = "lag",
) -> FilterDesign:
    """The quantised chain; the defaults are the paper's choice. Refuses a filter that is not stable."""
    for role, name, names in (
        ("comb", comb, COMBS),
        ("high-pass", highpass, HIGHPASSES),
        ("structure", structure, STRUCTURES),
        ("low-pass", lowpass, LOWPASSES),
    ):
        if name not in names:
            raise InputError(f"There is no {role} {name!r}. Choose one of: {', '.join(names)}.")
    return FilterDesign(
        sample_hz,
        PeriodDelay.design(sample_hz, mains_hz),
        None if comb == FIR_COMB else _section("comb", comb, mains_hz, structure),
        _section("high-pass", highpass, sample_hz, structure),
        design_lowpass(lowpass, sample_hz),
    )
