"""The bit-exact reference for comb, high-pass and low-pass.

It works on whole signals and in integers that cannot overflow, so agreeing with the firmware's 32-bit ring
buffers says something about them.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig_tools.common.filters.design import (
    DIRECT_BITS,
    FIR_COMB_GAIN,
    FRACTION_BITS,
    SECTION_BITS,
    VOLTS_PER_COUNT,
    DeltaSection,
    FilterDesign,
    PeriodDelay,
    Section,
    design_filters,
)
from emgrig_tools.common.filters.lowpass import apply_lowpass
from emgrig_tools.common.loops import Samples, run_loop

_HALF = 1 << (SECTION_BITS - 1)
_FRACTION_HALF = 1 << (FRACTION_BITS - 1)
_ONE_SAMPLE = PeriodDelay(1, None)


def adc_results(microvolts: ArrayLike) -> Samples:
    """The 16-bit results for pin voltages that are fed by conversion."""
    codes = (np.asarray(microvolts, dtype=np.int64) * 4096 + 1_650_000) // 3_300_000
    return np.clip(codes, 0, 4095) * 16


def results_of_volts(volts: ArrayLike) -> Samples:
    """The same for a signal in volts about mid-supply."""
    return adc_results(np.rint(np.asarray(volts, dtype=np.float64) * 1e6) + 1_650_000)


def counts_to_volts(counts: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(counts, dtype=np.float64) * VOLTS_PER_COUNT


def _delta(
    x: Samples, y: Samples, gain: int, k1: int, k2: int, shift: int, lag: int, allpass: int, fractional: bool
) -> None:
    once, twice = [0] * lag, [0] * lag
    old_once = old_twice = last_once = last_twice = 0
    for n in range(len(x)):
        whole_once, whole_twice = once[n % lag], twice[n % lag]
        if fractional:
            old_once = last_once + ((allpass * (whole_once - old_once) + _FRACTION_HALF) >> FRACTION_BITS)
            old_twice = last_twice + ((allpass * (whole_twice - old_twice) + _FRACTION_HALF) >> FRACTION_BITS)
            last_once, last_twice = whole_once, whole_twice
        else:
            old_once, old_twice = whole_once, whole_twice
        y[n] = (gain * x[n] - k1 * old_once - k2 * (old_twice >> shift) + _HALF) >> SECTION_BITS
        once[n % lag] = old_once + y[n]
        twice[n % lag] = old_twice + old_once + y[n]


def _direct(
    x: Samples, y: Samples, gain: int, a1: int, a2: int, lag: int, allpass: int, fractional: bool
) -> None:
    centre, delayed = [0] * lag, [0] * lag
    first = second = last_first = last_second = 0
    for n in range(len(x)):
        whole_first, whole_second = centre[n % lag], delayed[n % lag]
        if fractional:
            first = last_first + ((allpass * (whole_first - first) + _FRACTION_HALF) >> FRACTION_BITS)
            second = last_second + ((allpass * (whole_second - second) + _FRACTION_HALF) >> FRACTION_BITS)
            last_first, last_second = whole_first, whole_second
        else:
            first, second = whole_first, whole_second
        now = (gain * x[n] - a1 * first - a2 * second) >> DIRECT_BITS
        centre[n % lag], delayed[n % lag] = now, first
        y[n] = min(max(now - 2 * first + second, -32768), 32767)


def _allpass(x: Samples, y: Samples, coefficient: int) -> None:
    last_in = last_out = 0
    for n in range(len(x)):
        last_out = last_in + ((coefficient * (x[n] - last_out) + _FRACTION_HALF) >> FRACTION_BITS)
        last_in, y[n] = x[n], last_out


def delayed(samples: Samples, count: int, fill: int = 0) -> Samples:
    return np.concatenate([np.full(count, fill, dtype=np.int64), samples])[: len(samples)]


def _a_period_later(samples: Samples, period: PeriodDelay) -> Samples:
    whole = delayed(samples, period.samples)
    return whole if period.allpass is None else run_loop(_allpass, whole, period.allpass)


def _section(samples: ArrayLike, section: Section, delay: PeriodDelay) -> Samples:
    line = delay.samples, delay.allpass or 0, delay.allpass is not None
    if isinstance(section, DeltaSection):
        return run_loop(_delta, samples, section.gain, section.k1, section.k2, section.k2_shift, *line)
    return run_loop(_direct, samples, section.gain, section.a1, section.a2, *line)


def comb(samples: ArrayLike, design: FilterDesign) -> Samples:
    if design.comb is not None:
        notched = _section(samples, design.comb, design.period)
        return np.clip(notched, -32768, 32767) if design.comb_saturates else notched
    now = np.asarray(samples, dtype=np.int64)
    first = _a_period_later(now, design.period)
    second = _a_period_later(first, design.period)
    third = _a_period_later(second, design.period)
    return (FIR_COMB_GAIN * (4 * now - 2 * first - second - third) + _HALF) >> SECTION_BITS


def highpass(samples: ArrayLike, design: FilterDesign) -> Samples:
    """Its output is saturated to Q15."""
    return np.clip(_section(samples, design.highpass, _ONE_SAMPLE), -32768, 32767)


def filter_results(results: ArrayLike, design: FilterDesign | None = None) -> Samples:
    """16-bit ADC results to the Q15 samples that the classifier and the envelope see.

    The first result is taken as zero, so an offset at the pin makes no start-up transient.
    """
    design = design or design_filters()
    values = np.asarray(results, dtype=np.int64)
    return apply_lowpass(highpass(comb(values - values[:1], design), design), design.lowpass)
