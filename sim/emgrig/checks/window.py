"""The stretch of a run that a check looks at."""

import logging
import math

import numpy as np

from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.signals.pin import PinSignal
from emgrig.units import Duration, seconds

START_UP_ALLOWANCE_S = 0.01
"""A run of 3 s ends a little before 3 s of the recording, because the firmware starts up first."""

log = logging.getLogger("emgrig.checks")
"""Says what each check covered. Robot and pytest put it in their logs."""


class SignalCheckError(CheckError):
    """A failure that is best understood from the waveform between these times."""

    def __init__(self, message: str, start_s: float, end_s: float) -> None:
        super().__init__(message)
        self.start_s, self.end_s = start_s, end_s


def simulated_window(run: Run, start: Duration | None, end: Duration | None) -> tuple[float, float]:
    """By default from time zero to the end. A check must never pass on time that was not simulated."""
    start_s = 0.0 if start is None else seconds(start)
    end_s = run.end_s if end is None else seconds(end)
    if end_s > run.end_s + START_UP_ALLOWANCE_S or start_s >= run.end_s:
        raise InputError(
            f"The check goes up to {max(start_s, end_s):g} s, but the run ends at {run.end_s:.4f} s. Run "
            "for longer."
        )
    if start_s < run.start_s - START_UP_ALLOWANCE_S:
        raise InputError(
            f"The check starts at {start_s:g} s, before the power came on at {run.start_s:.4f} s."
        )
    if end_s <= start_s:
        raise InputError(f"The check ends at {end_s:g} s, before it starts at {start_s:g} s.")
    return start_s, min(end_s, run.end_s)


def window(run: Run, start: Duration | None, end: Duration | None) -> tuple[float, float]:
    """The same for a check of what the firmware made of its input, which must not have run out."""
    if run.exit_status is not None and end is None:
        raise CheckError(f"The firmware exited at {run.end_s:.4f} s, so it did nothing from then on.")
    start_s, end_s = simulated_window(run, start, end)
    if run.conduct.fed_s is not None and run.conduct.fed_s >= run.end_s - 1e-9:
        raise InputError(
            "No time has passed since the recording was fed. Run first, or check before feeding."
        )
    fed_s, results_s = run.conduct.fed_s, run.adc.times
    if (
        fed_s is not None
        and len(results_s)
        and results_s[-1] < fed_s
        and "sampling-pause" not in run.conduct.allowed
    ):
        raise CheckError(
            f"The ADC has not sampled since the recording was fed, {run.end_s - fed_s:.4f} s ago."
        )
    fed_until_s = recording_end_s(run)
    stuck_s = next(
        (a.start_s for a in run.conduct.actions if a.kind == "stuck input" and a.start_s >= 0), math.inf
    )
    if min(end_s, stuck_s) > fed_until_s + START_UP_ALLOWANCE_S and start_s < stuck_s:
        raise InputError(
            f"The check goes up to {end_s:g} s, but the recording ends at {fed_until_s:g} s, and after that "
            f"the input holds still. End the check there with to={fed_until_s:g} s, or feed more."
        )
    log.info("Checked from %.4f s to %.4f s.", start_s, end_s)
    return start_s, end_s


def recording_end_s(run: Run) -> float:
    """When the latest recording ran out, or will."""
    if run.input is None or not len(run.adc.times) or run.adc.times[-1] < (run.conduct.fed_s or 0):
        return math.inf
    signals = run.inputs or {"": run.input}
    return min(_end_s(run, signal, run.sample_times(name)) for name, signal in signals.items())


def _end_s(run: Run, signal: PinSignal, sampled_s: Times) -> float:
    if run.fed_by == "time":
        return signal.duration_s
    beyond = int(np.searchsorted(sampled_s, 0)) + len(signal.microvolts)
    # The run ends half a period after the result that follows the last value.
    return float(sampled_s[beyond + 1]) if beyond + 1 < len(sampled_s) else math.inf
