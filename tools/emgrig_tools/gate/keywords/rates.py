"""Robot keywords for the sample rate and the baud rate of firmware whose oscillator is off."""

import numpy as np
from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.checks.window import window
from emgrig.errors import CheckError
from emgrig.keywords.base import Time, current_rig, percent
from emgrig.units import format_seconds, hertz, seconds
from emgrig_tools.gate.keywords.sound import on_a_sound_run

_BITS_A_BYTE = 10


def _since(times_s: np.ndarray, start: Time, what: str) -> np.ndarray:
    start_s, _ = window(current_rig().run, start, None)
    if len(chosen := times_s[times_s >= start_s]) < 3:
        raise CheckError(f"There are {len(chosen)} {what} after {start_s:.4f} s, too few to show a rate.")
    return np.diff(chosen)


def _require_near(what: str, found: float, wanted: float, within: str) -> None:
    text = f"The {what} is {found:,.2f}, {100 * (found / wanted - 1):+.3f} % off {wanted:,g}"
    if abs(found / wanted - 1) > percent(within) / 100:
        raise CheckError(f"{text}, not within {within}.")
    logger.info(f"{text}.")


@library(scope="GLOBAL")
class Rates:
    """They look at the ADC's results and the UART's bytes, from ``since`` to the end of the run."""

    @keyword
    @on_a_sound_run()
    def mean_sample_rate_should_be(self, rate: str, within: str, since: Time) -> None:
        """``within`` is such as ``0.05 %``."""
        intervals_s = _since(current_rig().run.adc.times, since, "ADC results")
        _require_near("sample rate", 1 / float(intervals_s.mean()), hertz(rate), within)

    @keyword
    @on_a_sound_run()
    def baud_rate_should_be(self, baud: int, within: str, since: Time) -> None:
        """By the bytes that were sent closest together, at ten bits a byte."""
        intervals_s = _since(current_rig().run.uart_times, since, "bytes")
        _require_near("baud rate", _BITS_A_BYTE / float(intervals_s.min()), baud, within)

    @keyword
    @on_a_sound_run()
    def sample_intervals_should_stay_between(self, shortest: Time, longest: Time) -> None:
        """Since time zero, so that no change of the rate skips or doubles a sample."""
        intervals_s = _since(current_rig().run.adc.times, 0, "ADC results")
        if intervals_s.min() < seconds(shortest) or intervals_s.max() > seconds(longest):
            raise CheckError(
                f"The samples are {format_seconds(intervals_s.min())} to "
                f"{format_seconds(intervals_s.max())} apart."
            )
