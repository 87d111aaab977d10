"""The analog side of the board: the fed signal, and voltages that are linear in it."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from emgrig.core._native import Waveform
from emgrig.signals.pin import MID_SUPPLY_UV, SUPPLY_UV, Feed, PinSignal


class Voltage(NamedTuple):
    """`gain` times the fed signal plus `offset_uv`, clipped to `low_uv`..`high_uv`."""

    gain: Fraction
    offset_uv: Fraction
    low_uv: Fraction = Fraction(0)
    high_uv: Fraction = Fraction(SUPPLY_UV)

    def scaled(self, factor: Fraction) -> "Voltage":
        low_uv, high_uv = sorted((self.low_uv * factor, self.high_uv * factor))
        return Voltage(self.gain * factor, self.offset_uv * factor, low_uv, high_uv)

    def plus(self, other: "Voltage") -> "Voltage":
        return Voltage(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def within_rails(self, supply_uv: int = SUPPLY_UV, headroom_uv: int = 0) -> "Voltage":
        floor_uv, ceiling_uv = Fraction(headroom_uv), Fraction(supply_uv - headroom_uv)
        low_uv, high_uv = (min(max(uv, floor_uv), ceiling_uv) for uv in (self.low_uv, self.high_uv))
        return self._replace(low_uv=low_uv, high_uv=high_uv)


def fixed(microvolts: int | Fraction) -> Voltage:
    level = Fraction(microvolts)
    return Voltage(Fraction(0), level, level, level)


SIGNAL = Voltage(Fraction(1), Fraction(0))
MID_SUPPLY, SUPPLY = fixed(MID_SUPPLY_UV), fixed(SUPPLY_UV)
"""These three hold on the usual supply."""


def signal_on(supply_uv: int) -> Voltage:
    """The front end is biased from the supply, so the fed signal rides on half of it."""
    return Voltage(Fraction(1), Fraction(supply_uv - SUPPLY_UV, 2), high_uv=Fraction(supply_uv))


GROUND = fixed(0)


class AnalogInput:
    """The signal on the analog pins, and how far the ADC has got in it. No reset of the chip touches it."""

    def __init__(self, signal: PinSignal | None = None, by: Feed = "conversion") -> None:
        microvolts = np.array([MID_SUPPLY_UV]) if signal is None else signal.microvolts
        microvolts = np.ascontiguousarray(microvolts, dtype=np.int32)
        self.waveform = Waveform(microvolts, signal.rate_hz) if signal and by == "time" else None
        self.values = iter(microvolts.data)
        self.last_uv = int(microvolts[-1])
        self.fed = signal is not None
        self.start_ps: int | None = None
