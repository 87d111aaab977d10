"""The ADC's arithmetic: from a voltage to a sum of 12-bit codes, and from that sum to a result."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor, lcm
from typing import Protocol

from emgrig.chip.analog import AnalogInput, FedSignals, Voltage
from emgrig.chip.registers import Register

HALF = Fraction(1, 2)


def signed_value(value: int, bits: int) -> int:
    return (value + (1 << bits - 1)) % (1 << bits) - (1 << bits - 1)


class Quantiser:
    """Sums `count` ideal conversions, `step_ps` apart, of a voltage that is linear in the fed signal."""

    def __init__(self, voltage: Voltage, reference_uv: int, signed: bool, count: int, step_ps: int) -> None:
        self.count, self.step_ps = count, step_ps
        lowest, highest = (-2048, 2047) if signed else (0, 4095)
        codes = voltage.scaled(Fraction(highest + 1, reference_uv))
        self.low, self.high = (min(max(floor(end + HALF), lowest), highest) for end in codes[2:4])
        self.codes_per_uv, self.offset = float(codes.gain), float(codes.offset_uv)
        # The same line in integers, so that a value fed by conversion rounds alike on every engine.
        self.divisor = 2 * lcm(codes.gain.denominator, codes.offset_uv.denominator)
        self.factor = int(codes.gain * self.divisor)
        self.addend = int((codes.offset_uv + HALF) * self.divisor)

    def bound_to(self, source: AnalogInput, first_ps: int) -> Callable[[int], int]:
        """`total` as a function of the start alone, for conversions from that time on."""
        if source.waveform is None:
            return partial(self.total, source)
        if source.start_ps is None:
            source.begin(first_ps)
        line = self.codes_per_uv, self.offset, self.low, self.high
        return partial(source.waveform.convert_since, source.start_ps, self.step_ps, self.count, *line)

    def total(self, source: AnalogInput, start_ps: int) -> int:
        zero_ps = source.start_ps
        if zero_ps is None:
            source.begin(zero_ps := start_ps)
        if source.waveform is not None:
            return source.waveform.convert(
                start_ps - zero_ps, self.step_ps, self.count,
                self.codes_per_uv, self.offset, self.low, self.high,
            )  # fmt: skip
        code = (next(source.values, source.last_uv) * self.factor + self.addend) // self.divisor
        return self.count * (self.low if code < self.low else self.high if code > self.high else code)


class MixingQuantiser(Quantiser):
    """For a voltage that is made of several fed signals, such as the difference of two pins."""

    def __init__(
        self, fed: FedSignals, voltage: Voltage, reference_uv: int, signed: bool, count: int, step_ps: int
    ) -> None:
        super().__init__(voltage, reference_uv, signed, count, step_ps)
        self.fed, self.voltage, self.factor = fed, voltage, 1
        self.codes_per_uv = (2048 if signed else 4096) / reference_uv

    def bound_to(self, source: AnalogInput, first_ps: int) -> Callable[[int], int]:
        return partial(self.total, source)

    def total(self, source: AnalogInput, start_ps: int) -> int:
        times_ps = (start_ps + n * self.step_ps for n in range(self.count))
        levels_uv = [self.fed.microvolts(self.voltage, time_ps) for time_ps in times_ps]
        for each in dict(self.fed.sources(self.voltage)):
            each.move_on()
        return sum(min(max(floor(uv * self.codes_per_uv + 0.5), self.low), self.high) for uv in levels_uv)


class ResultSettings(Protocol):
    """The ADC's registers that shape a result."""

    CTRLC: Register
    AVGCTRL: Register
    OFFSETCORR: Register
    GAINCORR: Register
    WINLT: Register
    WINUT: Register


class Shaper:
    """What CTRLC and AVGCTRL make of a sum. Unless it `adjusts`, that is a right shift by `shift`."""

    def __init__(self, adc: ResultSettings, bits: int, signed: bool) -> None:
        doublings = adc.AVGCTRL["SAMPLENUM"]
        wide = adc.CTRLC["RESSEL"] == 1
        self.shift = 12 - bits + (max(0, doublings - 4) + adc.AVGCTRL["ADJRES"] if wide or doublings else 0)
        width = 12 + doublings - self.shift
        self.left = 16 - width if adc.CTRLC["LEFTADJ"] else 0
        self.corrects = bool(adc.CTRLC["CORREN"])
        self.adjusts = bool(self.left or self.corrects)
        self.offset = signed_value(adc.OFFSETCORR.value, 12) << doublings
        self.gain = adc.GAINCORR.value
        self.lowest = -2048 * signed << doublings
        self.highest = self.lowest + (4095 << doublings)
        self.window_mode = adc.CTRLC["WINMODE"]
        self.lower, self.upper = (
            signed_value(limit.value, 16) if signed else limit.value for limit in (adc.WINLT, adc.WINUT)
        )

    def adjust(self, total: int) -> int:
        if self.corrects:
            total = min(max((total - self.offset) * self.gain >> 11, self.lowest), self.highest)
        return total >> self.shift << self.left

    def in_window(self, result: int) -> bool:
        above, below = result > self.lower, result < self.upper
        return (False, above, below, above and below, not (above and below))[self.window_mode]
