"""The stretch of a run that a check looks at."""

from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.units import Duration, seconds

START_UP_ALLOWANCE_S = 0.01
"""A run of 3 s ends a little before 3 s of the recording, because the firmware starts up first."""


class SignalCheckError(CheckError):
    """A failure that is best understood from the waveform between these times."""

    def __init__(self, message: str, start_s: float, end_s: float) -> None:
        super().__init__(message)
        self.start_s, self.end_s = start_s, end_s


def window(run: Run, start: Duration | None, end: Duration | None) -> tuple[float, float]:
    """By default from time zero to the end. A check must never pass on time that was not simulated."""
    start_s = 0.0 if start is None else seconds(start)
    end_s = run.end_s if end is None else seconds(end)
    if end_s > run.end_s + START_UP_ALLOWANCE_S or start_s >= run.end_s:
        raise InputError(
            f"The check goes up to {max(start_s, end_s):g} s, but the run ends at {run.end_s:.4f} s. Run "
            "for longer."
        )
    if end_s <= start_s:
        raise InputError(f"The check ends at {end_s:g} s, before it starts at {start_s:g} s.")
    return start_s, min(end_s, run.end_s)
