"""Checks of what the ADC converted, and when."""

import numpy as np
from numpy.typing import ArrayLike

from emgrig.checks.amounts import time_limit_s
from emgrig.checks.soundness import sound
from emgrig.checks.window import log, simulated_window
from emgrig.errors import CheckError, InputError
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.units import Duration, format_seconds, hertz

_LARGEST_JITTER_SHARE = 0.1


def sample_rate_is(run: Run, rate: str | float, jitter: Duration | None = None) -> None:
    """Every result since time zero started close to its ideal time.

    So over 60 s at 2 kHz, a rate that is one part in a million off fails.
    Of several inputs, each must have the rate.

    Args:
        run: What happened on the board.
        rate: Such as "2 kHz".
        jitter: How close, with its unit, such as "5 us"; else a tenth of a period.
    """
    rate_hz = hertz(rate)
    if rate_hz <= 0:
        raise InputError(f"A sample rate of {rate} is impossible.")
    allowed_s = 0.1 / rate_hz if jitter is None else time_limit_s(jitter)
    start_s, end_s = simulated_window(run, None, None)
    if allowed_s > max(_LARGEST_JITTER_SHARE * end_s, 1 / rate_hz):
        raise InputError(
            f"A jitter of {format_seconds(allowed_s)} would let almost any rate pass in "
            f"{format_seconds(end_s)}. Give a smaller one, or run for longer."
        )
    with sound(run, start_s, end_s):
        for name in run.inputs or [None]:
            times = run.sample_times(name)
            _check_pace(name or "The ADC", times[times >= 0], rate_hz, allowed_s, end_s)


def _check_pace(who: str, times: Times, rate_hz: float, allowed_s: float, end_s: float) -> None:
    if len(times) < 2:
        raise CheckError(f"{who} gave {len(times)} result(s) in {end_s:.4f} s.")
    errors_s = times - times[0] - np.arange(len(times)) / rate_hz
    late = np.flatnonzero(abs(errors_s) > allowed_s)
    if len(late):
        index = late[0]
        raise CheckError(
            f"{who} samples at {(len(times) - 1) / (times[-1] - times[0]):.4f} Hz, not {rate_hz:g} Hz: "
            f"sample {index} at {times[index]:.4f} s is {format_seconds(abs(errors_s[index]))} "
            f"{'late' if errors_s[index] > 0 else 'early'}."
        )
    if end_s - times[-1] > 2 / rate_hz + allowed_s:
        raise CheckError(f"{who} stopped sampling at {times[-1]:.4f} s; the run went on to {end_s:.4f} s.")
    log.info("Checked %d results, from %.4f s to %.4f s.", len(times), times[0], times[-1])


def adc_has_no_overruns(run: Run) -> None:
    """The ADC gave results, and none was overwritten before the firmware read it.

    Args:
        run: What happened on the board.
    """
    with sound(run):
        if len(overruns := run.adc.overrun_times):
            raise CheckError(
                f"{len(overruns)} ADC result(s) were overwritten unread, first at {overruns[0]:.4f} s."
            )
        if len(run.adc.times) < 2:
            raise CheckError(f"The ADC gave {len(run.adc.times)} result(s), so it could not have overrun.")


def variable_values_equal(run: Run, name: str, expected: ArrayLike) -> None:
    """A watched variable's values from time zero on start with exactly these.

    Args:
        run: What happened on the board.
        name: As given to `watch`.
        expected: One value for each time that it was logged.
    """
    trace, wanted = run.watched[name], np.asarray(expected)
    if not len(wanted):
        raise InputError(f"There are no expected values to compare {name} with.")
    values, times = trace.values[trace.times >= 0][: len(wanted)], trace.times[trace.times >= 0]
    with sound(run, 0, run.end_s):
        wrong = np.flatnonzero(values != wanted[: len(values)])
        if len(wrong):
            index = wrong[0]
            raise CheckError(
                f"Value {index} of {name}, at {times[index]:.4f} s, is {values[index]}, not {wanted[index]}; "
                f"{len(wrong)} of {len(values)} differ."
            )
        if len(values) < len(wanted):
            raise CheckError(f"{name} took {len(values)} values, not the {len(wanted)} expected.")
