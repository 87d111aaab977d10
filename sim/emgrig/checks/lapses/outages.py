"""The stretches in which the test had taken the chip's supply away."""

import math

import numpy as np

from emgrig.checks.lapses.sampling import start_up_s
from emgrig.run.record import Run

_FOR_WANT_OF_POWER = ("brown-out", "power")


def outages_s(run: Run) -> list[tuple[float, float]]:
    """From a reset on a sagging supply until the firmware samples or the supply is back, and a start-up."""
    found: list[tuple[float, float]] = []
    for sag_s, recovery_s in run.conduct.sags_s:
        for reset in run.resets:
            if reset.cause in _FOR_WANT_OF_POWER and sag_s - 1e-9 <= reset.time_s <= recovery_s + 1e-9:
                results_s = run.adc.times[np.searchsorted(run.adc.times, reset.time_s) :]
                end_s = min(recovery_s, float(results_s[0]) if len(results_s) else math.inf) + start_up_s(run)
                start_s = found.pop()[0] if found and reset.time_s <= found[-1][1] else reset.time_s
                found.append((start_s, end_s))
    return found


def is_within_outage(outages: list[tuple[float, float]], start_s: float, end_s: float) -> bool:
    return any(from_s - 1e-9 <= start_s and end_s <= to_s for from_s, to_s in outages)
