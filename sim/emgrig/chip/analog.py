"""The analog side of the board: the fed signals, and voltages that are linear in them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from emgrig.core._native import Waveform
from emgrig.signals.pin import MID_SUPPLY_UV, SUPPLY_UV, Feed, PinSignal
from emgrig.units import PS_PER_S

LOOKS_PER_SAMPLE = 16


class Voltage(NamedTuple):
    """`gain` times the fed signal plus `offset_uv`, clipped to `low_uv`..`high_uv`."""

    gain: Fraction
    offset_uv: Fraction
    low_uv: Fraction = Fraction(0)
    high_uv: Fraction = Fraction(SUPPLY_UV)
    shares: tuple[tuple[str, Fraction], ...] = ()
    """Where each pin has a signal of its own, the gain for each by its name. They add up to `gain`."""

    def scaled(self, factor: Fraction) -> "Voltage":
        low_uv, high_uv = sorted((self.low_uv * factor, self.high_uv * factor))
        shares = tuple((name, share * factor) for name, share in self.shares)
        return Voltage(self.gain * factor, self.offset_uv * factor, low_uv, high_uv, shares)

    def plus(self, other: "Voltage") -> "Voltage":
        gain, offset_uv, low_uv, high_uv = (a + b for a, b in zip(self[:4], other[:4], strict=True))
        return Voltage(gain, offset_uv, low_uv, high_uv, self.shares + other.shares)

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


def signal_on(supply_uv: int, name: str | None = None) -> Voltage:
    """The front end is biased from the supply, so the fed signal rides on half of it."""
    offset_uv, shares = Fraction(supply_uv - SUPPLY_UV, 2), ((name, Fraction(1)),) if name else ()
    return Voltage(Fraction(1), offset_uv, high_uv=Fraction(supply_uv), shares=shares)


GROUND = fixed(0)


class AnalogInput:
    """A signal, and how far the ADC has got in it. No reset of the chip touches it."""

    def __init__(self, signal: PinSignal | None = None, by: Feed = "conversion") -> None:
        microvolts = np.array([MID_SUPPLY_UV]) if signal is None else signal.microvolts
        microvolts = np.ascontiguousarray(microvolts, dtype=np.int32)
        self.waveform = Waveform(microvolts, signal.rate_hz) if signal and by == "time" else None
        self.values = iter(microvolts.data)
        self.last_uv = int(microvolts[-1])
        self.fed = signal is not None
        self.start_ps: int | None = None
        self._microvolts, self._taken, self.latest_uv = microvolts, 0, int(microvolts[0])
        self.signal = signal
        self.siblings: Sequence[AnalogInput] = (self,)  # they start together

    def begin(self, start_ps: int) -> None:
        for each in self.siblings:
            each.start_ps = start_ps

    def microvolts_at(self, time_ps: int) -> float:
        """Fed by conversion, it stays at `latest_uv` until `move_on`."""
        if self.waveform is None:
            return self.latest_uv
        return self.waveform.microvolts_at(time_ps - (time_ps if self.start_ps is None else self.start_ps))

    def move_on(self) -> None:
        self._taken += 1
        self.latest_uv = int(self._microvolts[min(self._taken, len(self._microvolts) - 1)])


class FedSignals:
    """One signal for all the pins that carry one, or else one for each of some pins and inputs."""

    def __init__(self) -> None:
        self.feed(None, "conversion")

    def feed(self, signal: PinSignal | None, by: Feed) -> None:
        self.common = self.first = AnalogInput(signal, by)
        self.own: dict[str, AnalogInput] = {}

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        self.common, self.own = AnalogInput(), {name: AnalogInput(each, by) for name, each in signals.items()}
        self.first = next(iter(self.own.values()))
        for each in self.own.values():
            each.siblings = list(self.own.values())

    def sources(self, voltage: Voltage) -> list[tuple[AnalogInput, Fraction]]:
        if voltage.shares:
            return [(self.own[name], share) for name, share in voltage.shares]
        return [(self.common, voltage.gain)] if voltage.gain else []

    def microvolts(self, voltage: Voltage, time_ps: int) -> float:
        """To look at a signal starts it."""
        total_uv = float(voltage.offset_uv)
        for source, share in self.sources(voltage):
            if source.start_ps is None:
                source.begin(time_ps)
            total_uv += source.microvolts_at(time_ps) * share
        return min(max(total_uv, float(voltage.low_uv)), float(voltage.high_uv))

    def steady_for_ps(self, voltage: Voltage) -> int | None:
        """None if it does not move with time."""
        rates_hz = [each.signal.rate_hz for each, _ in self.sources(voltage) if each.waveform and each.signal]
        return round(PS_PER_S / (LOOKS_PER_SAMPLE * max(rates_hz))) if rates_hz else None
