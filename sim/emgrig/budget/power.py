"""An estimate of the whole sensor's power, from the clock and the time that the core was awake."""

from dataclasses import dataclass

import numpy as np

from emgrig import gate_defaults
from emgrig.run.record import Run

SOURCE = gate_defaults.POWER_SOURCE
DEFAULT_BATTERY_MAH = gate_defaults.BATTERY_MAH

_CLOCKS_MHZ, _POWERS_MW = zip(*gate_defaults.POWER_MW_BY_CLOCK_MHZ.items(), strict=True)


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
    return _estimate(float(np.interp(cpu_hz / 1e6, _CLOCKS_MHZ, _POWERS_MW)), load_percent, battery_mah)


def power_of_run(run: Run, load_percent: float, battery_mah: float = DEFAULT_BATTERY_MAH) -> PowerEstimate:
    """Each clock counts for as long as it was in force."""
    powers_mw = np.interp(run.clock.values / 1e6, _CLOCKS_MHZ, _POWERS_MW)
    lasted_s = np.diff(np.minimum(run.clock.times, run.end_s), append=run.end_s)
    if not lasted_s.sum():
        return estimate_power(run.cpu_hz, load_percent, battery_mah)
    return _estimate(float(np.average(powers_mw, weights=lasted_s)), load_percent, battery_mah)


def _estimate(awake_mw: float, load_percent: float, battery_mah: float) -> PowerEstimate:
    asleep_mw = _POWERS_MW[0] + gate_defaults.ASLEEP_POWER_SHARE * (awake_mw - _POWERS_MW[0])
    mean_mw = asleep_mw + load_percent / 100 * (awake_mw - asleep_mw)
    hours = battery_mah * gate_defaults.BATTERY_V / mean_mw
    return PowerEstimate(mean_mw, awake_mw, asleep_mw, battery_mah, hours)
