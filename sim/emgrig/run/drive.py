"""A drive that takes pulses on a pin: a servo's width, or a duty cycle."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import InputError
from emgrig.run.pulses import SLOWEST_PERIOD_S, Pulses
from emgrig.units import SECONDS, split_quantity

DEAD_BAND = 0.03
"""Of the idle value: about what an internal oscillator may be off."""
_ROUNDING = 1e-6


@dataclass(frozen=True)
class PwmDrive:
    """It is off between `low` and `high`, and on to either side."""

    pin: str
    is_servo: bool
    """Then the bounds are a pulse's width in ms, and else the duty in percent."""
    low: float
    high: float

    @property
    def unit(self) -> str:
        return "ms" if self.is_servo else "%"

    @property
    def idle(self) -> str:
        span = f"{self.low:.4g}" if self.low == self.high else f"{self.low:.4g} to {self.high:.4g}"
        return f"{span} {self.unit}"

    def values(self, pulses: Pulses) -> NDArray[np.float64]:
        """NaN while it is not driven. A servo is not by a steady level."""
        return pulses.width_s * 1e3 if self.is_servo else pulses.duty * 100

    def is_on(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (values < self.low - _ROUNDING) | (values > self.high + _ROUNDING)


def read_drive(pin: str, idle: str | None = None) -> PwmDrive:
    """`idle` is a width, a duty, or a range of either; else a duty of 0 %."""
    if not (name := re.fullmatch(r"P([ABC])(\d\d?)", pin.strip().upper())):
        raise InputError(f"{pin!r} is no pin. Name the drive's, such as PA08.")
    ends = [_quantity(text, idle) for text in re.split(r"\s*(?:\bto\b|\.\.)\s*", str(idle or "0 %"))]
    unit = ends[-1][1]
    is_servo = unit in SECONDS
    values = [
        number * (SECONDS.get(own or unit, 0) * 1e3 if is_servo else own in ("", "%")) for number, own in ends
    ]
    is_mixed = any(own and (own in SECONDS) != is_servo for _, own in ends)
    most = SLOWEST_PERIOD_S * 1e3 if is_servo else 100
    if not unit or is_mixed or len(values) > 2 or not 0 <= values[0] <= values[-1] <= most:
        raise _unreadable(idle)
    band = DEAD_BAND * (values[0] if is_servo else min(values[0], 100 - values[0])) * (len(values) == 1)
    return PwmDrive(f"P{name[1]}{int(name[2]):02}", is_servo, values[0] - band, values[-1] + band)


def _quantity(text: str, idle: str | None) -> tuple[float, str]:
    found = split_quantity(text.replace("%", "percent"))
    if not found or found[1] not in ("", "percent", *SECONDS):
        raise _unreadable(idle)
    return found[0], found[1].replace("percent", "%")


def _unreadable(idle: str | None) -> InputError:
    return InputError(
        f"A PWM drive cannot idle at {idle!r}. Give a servo's pulse such as 1.5 ms, a duty such as 0 %, or a "
        "range such as 1.4 to 1.6 ms."
    )
