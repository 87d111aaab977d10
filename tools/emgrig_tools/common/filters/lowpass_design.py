"""Our low-pass and the five of the paper's Table 6, in the numbers that the firmware uses."""

import math
import struct
from dataclasses import dataclass

LOWPASSES = ("lag", "published", "df2", "float", "fir5", "fir8")
LOWPASS_HZ = 531.0

_HIGHEST_SHARE_OF_RATE = 0.4


@dataclass(frozen=True)
class Lowpass:
    kind: str
    coefficients: tuple[float, ...]
    """As firmware/apps/gate/dsp/lowpass.c lists them for this kind."""
    numerator: tuple[float, ...]
    pole: float

    def response(self, delay: complex) -> complex:
        return sum(tap * delay**power for power, tap in enumerate(self.numerator)) / (1 - self.pole * delay)


def lag_step(time_constant_s: float, sample_hz: float) -> float:
    """`1 - c` of the paper's first-order lag (its equation 14)."""
    return 1 / (1 + time_constant_s * sample_hz)


def published_lag(time_constant_s: float, sample_hz: float) -> Lowpass:
    """`c` in Q10, and in Q15 the scale that undoes the lag's gain."""
    c = min(round((1 - lag_step(time_constant_s, sample_hz)) * 1024), 1023)
    scale = round((1024 - c) / c * 32768)
    return Lowpass("published", (c, scale), (c / 1024 * scale / 32768,), c / 1024)


def _single(value: float) -> float:
    return float(struct.unpack("f", struct.pack("f", value))[0])


def _windowed_sinc(order: int, cutoff: float) -> tuple[float, ...]:
    taps = []
    for tap in range(order + 1):
        angle = 2 * math.pi * cutoff * (tap - order / 2)
        taps.append(
            (math.sin(angle) / angle if angle else 1) * (0.54 - 0.46 * math.cos(2 * math.pi * tap / order))
        )
    return tuple(_single(tap / sum(taps)) for tap in taps)


def design_lowpass(kind: str, sample_hz: int) -> Lowpass:
    time_constant_s = 1 / (2 * math.pi * LOWPASS_HZ)
    if kind == "lag":
        step = round(lag_step(time_constant_s, sample_hz) * 8192)
        return Lowpass(kind, (step,), (step / 8192,), 1 - step / 8192)
    if kind == "published":
        return published_lag(time_constant_s, sample_hz)
    cutoff = min(LOWPASS_HZ / sample_hz, _HIGHEST_SHARE_OF_RATE)
    if kind.startswith("fir"):
        taps = _windowed_sinc(int(kind.removeprefix("fir")), cutoff)
        return Lowpass(kind, taps, taps, 0)
    warped = math.tan(math.pi * cutoff)
    if kind == "df2":
        b = round(warped / (1 + warped) * 1024)
        return Lowpass(kind, (1024, 2 * b - 1024, b, b), (b / 1024, b / 1024), 1 - 2 * b / 1024)
    a1, gain = _single((warped - 1) / (warped + 1)), _single(warped / (1 + warped))
    return Lowpass(kind, (1.0, a1, gain, gain), (gain, gain), -a1)
