"""Checks of what the ADC converted, and when."""

import numpy as np
from numpy.typing import ArrayLike

from emgrig.checks.window import window
from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.units import Duration, format_seconds, hertz, seconds


def sample_rate_is(run: Run, rate: str | float, jitter: Duration | None = None) -> None:
    """Every result since time zero started within `jitter` of its ideal time: by default a tenth of a period.

    So over 60 s at 2 kHz, a rate that is one part in a million off fails.
    """
    rate_hz, times = hertz(rate), run.adc.times[run.adc.times >= 0]
    if rate_hz <= 0:
        raise InputError(f"A sample rate of {rate} is impossible.")
    if len(times) < 2:
        raise CheckError(f"The ADC gave {len(times)} result(s) in {window(run, None, None)[1]:.4f} s.")
    allowed_s = 0.1 / rate_hz if jitter is None else seconds(jitter)
    errors_s = times - times[0] - np.arange(len(times)) / rate_hz
    late = np.flatnonzero(abs(errors_s) > allowed_s)
    if len(late):
        index = late[0]
        raise CheckError(
            f"The ADC samples at {(len(times) - 1) / (times[-1] - times[0]):.4f} Hz, not {rate_hz:g} Hz: "
            f"sample {index} at {times[index]:.4f} s is {format_seconds(abs(errors_s[index]))} "
            f"{'late' if errors_s[index] > 0 else 'early'}."
        )
    if run.end_s - times[-1] > 2 / rate_hz + allowed_s:
        raise CheckError(
            f"The ADC stopped sampling at {times[-1]:.4f} s; the run went on to {run.end_s:.4f} s."
        )


def adc_has_no_overruns(run: Run) -> None:
    if len(overruns := run.adc.overrun_times):
        raise CheckError(
            f"{len(overruns)} ADC result(s) were overwritten unread, first at {overruns[0]:.4f} s."
        )


def variable_values_equal(run: Run, name: str, expected: ArrayLike) -> None:
    """The watched variable's values from time zero on start with exactly these."""
    trace, wanted = run.watched[name], np.asarray(expected)
    if not len(wanted):
        raise InputError(f"There are no expected values to compare {name} with.")
    values, times = trace.values[trace.times >= 0][: len(wanted)], trace.times[trace.times >= 0]
    wrong = np.flatnonzero(values != wanted[: len(values)])
    if len(wrong):
        index = wrong[0]
        raise CheckError(
            f"Value {index} of {name}, at {times[index]:.4f} s, is {values[index]}, not {wanted[index]}; "
            f"{len(wrong)} of {len(values)} differ."
        )
    if len(values) < len(wanted):
        raise CheckError(f"{name} took {len(values)} values, not the {len(wanted)} expected.")
