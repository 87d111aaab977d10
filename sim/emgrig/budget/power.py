"""An estimate of the whole sensor's power, from the clock and the time that the core was awake."""

from dataclasses import dataclass

import numpy as np

SOURCE = "Roland et al. 2019, Table 7"
DEFAULT_BATTERY_MAH = 100.0

_BATTERY_V = 3.7
# The published sensor, analog parts included. The point at 0 MHz continues the line through the next two.
_CLOCKS_MHZ = (0, 2, 4, 8, 16, 48)
_POWERS_MW = (13.0, 13.7, 14.4, 15.9, 20.5, 31.5)
# Assumed: the table is of a core that never sleeps, and sleep leaves this much of what the clock adds.
_ASLEEP_SHARE = 1 / 3


@dataclass(frozen=True)
class PowerEstimate:
    mean_mw: float
    awake_mw: float
    asleep_mw: float
    battery_mah: float
    battery_hours: float
    source: str = SOURCE
    estimate: bool = True


def estimate_power(
    cpu_hz: int, load_percent: float, battery_mah: float = DEFAULT_BATTERY_MAH
) -> PowerEstimate:
    awake_mw = float(np.interp(cpu_hz / 1e6, _CLOCKS_MHZ, _POWERS_MW))
    asleep_mw = _POWERS_MW[0] + _ASLEEP_SHARE * (awake_mw - _POWERS_MW[0])
    mean_mw = asleep_mw + load_percent / 100 * (awake_mw - asleep_mw)
    return PowerEstimate(mean_mw, awake_mw, asleep_mw, battery_mah, battery_mah * _BATTERY_V / mean_mw)
