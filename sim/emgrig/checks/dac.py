"""Checks of the DAC's pin."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.checks.amounts import dac_code, percent
from emgrig.checks.dac_pin import HIGHEST_CODE, UNDRIVEN, WHEN_UNDRIVEN, dac_steps, idle_code_of, pin_steps
from emgrig.checks.soundness import sound
from emgrig.checks.window import SignalCheckError, simulated_window, window
from emgrig.errors import CheckError, InputError
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.record import Run
from emgrig.units import Duration, format_seconds

Code = int | str


def on_dac_channel(run: Run, channel: int) -> Run:
    """The run with one channel of the DAC alone, for firmware that uses both.

    Args:
        run: What happened on the board.
        channel: 0 or 1.
    """
    if channel not in (0, 1):
        raise InputError(f"The DAC has the channels 0 and 1, not {channel!r}.")
    return replace(run, dac=run.dac.channel(channel), pwm_drives=())


def dac_code_at(run: Run, time: Duration | None = None) -> int:
    """The code on the pin; 0 if nothing drives it just then.

    Args:
        run: What happened on the board.
        time: When; else at the end of the run.
    """
    start_s, end_s = simulated_window(run, run.start_s, time)
    with sound(run, end_s, end_s):
        return max(int(pin_steps(run, start_s, end_s)[1][-1]), 0)


def mean_dac_code(run: Run, start: Duration | None = None, end: Duration | None = None) -> float:
    """The mean over time of the code on the pin.

    Args:
        run: What happened on the board.
        start: From when; else time zero.
        end: Until when; else the end of the run.
    """
    start_s, end_s = window(run, start, end)
    with sound(run, start_s, end_s):
        edges, codes = dac_steps(run, start_s, end_s)
        return float(np.average(codes, weights=np.diff(edges)))


def dac_stays_at(run: Run, code: Code, start: Duration | None = None, end: Duration | None = None) -> None:
    """The pin holds one code throughout.

    Args:
        run: What happened on the board.
        code: From 0 to 4095.
        start: From when; else time zero.
        end: Until when; else the end of the run.
    """
    wanted = dac_code(code)
    _stays(run, wanted, wanted, start, end, f"left {wanted:g}")


def dac_stays_above(run: Run, code: Code, start: Duration | None = None, end: Duration | None = None) -> None:
    """The pin is higher than a code throughout.

    Args:
        run: What happened on the board.
        code: The highest code that fails.
        start: From when; else time zero.
        end: Until when; else the end of the run.
    """
    floor = dac_code(code)
    _stays(run, np.floor(floor) + 1, HIGHEST_CODE, start, end, f"was not above {floor:g}")


def dac_stays_between(
    run: Run, low: Code, high: Code, start: Duration | None = None, end: Duration | None = None
) -> None:
    """The pin stays within two codes throughout.

    Args:
        run: What happened on the board.
        low: The lowest code that passes.
        high: The highest code that passes.
        start: From when; else time zero.
        end: Until when; else the end of the run.
    """
    lowest, highest = dac_code(low), dac_code(high)
    if lowest > highest:
        raise InputError(f"No code lies between {low} and {high}. Give the lower bound first.")
    _stays(run, lowest, highest, start, end, f"left {lowest:g} to {highest:g}")


def _stays(
    run: Run, low: float, high: float, start: Duration | None, end: Duration | None, verb: str
) -> None:
    start_s, end_s = window(run, start, end)
    with sound(run, start_s, end_s):
        edges, levels = pin_steps(run, start_s, end_s)
        codes = np.maximum(levels, 0)
        excess = np.maximum(low - codes, codes - high)
        changes = np.flatnonzero(np.diff(excess > 0, prepend=False, append=False))
        if not len(changes):
            dac_steps(run, start_s, end_s)
            return
        first, last = changes[:2]
        furthest = levels[first + np.argmax(excess[first:last])]
        again = f", and {len(changes) // 2 - 1} more time(s) after that" if len(changes) > 2 else ""
        state = "not driven" if furthest == UNDRIVEN else f"code {furthest}"
        raise SignalCheckError(
            f"DAC {verb} at {edges[first]:.4f} s ({state}, "
            f"for {format_seconds(edges[last] - edges[first])}){again}."
            + f" {WHEN_UNDRIVEN}"
            * bool(furthest == UNDRIVEN),
            edges[first],
            edges[last],
        )


def dac_reaches(run: Run, code: Code, start: Duration | None = None, end: Duration | None = None) -> float:
    """The pin gets to a code or above. Returns when it first did, in seconds.

    Args:
        run: What happened on the board.
        code: The code to reach.
        start: From when; else time zero.
        end: Until when; else the end of the run.
    """
    wanted, (start_s, end_s) = dac_code(code), window(run, start, end)
    with sound(run, start_s, end_s):
        edges, codes = pin_steps(run, start_s, end_s)
        if codes.max() < max(wanted, 0):
            highest = "nothing drove it" if codes.max() == UNDRIVEN else f"its highest code was {codes.max()}"
            raise SignalCheckError(
                f"DAC did not reach {wanted:g} between {start_s:.4f} s and {end_s:.4f} s: {highest}.",
                start_s,
                end_s,
            )
        return float(edges[np.argmax(codes >= max(wanted, 0))])


def dac_codes_equal(run: Run, expected: ArrayLike, first_write: int = 0) -> None:
    """The writes that reached the pin start with exactly these codes.

    Args:
        run: What happened on the board.
        expected: One code for each write.
        first_write: How many writes to pass over first.
    """
    wanted = np.asarray(expected)
    codes, times = run.dac.codes[first_write:][: len(wanted)], run.dac.times[first_write:]
    if not len(wanted):
        raise InputError("There are no expected codes to compare the DAC with.")
    with sound(run):
        wrong = np.flatnonzero(codes != wanted[: len(codes)])
        if len(wrong):
            index = wrong[0]
            raise SignalCheckError(
                f"DAC write {first_write + index} at {times[index]:.4f} s is {codes[index]}, not "
                f"{wanted[index]}; {len(wrong)} of {len(codes)} codes differ.",
                times[index],
                times[index],
            )
        if len(codes) < len(wanted):
            raise CheckError(f"The DAC got {len(codes)} codes, not the {len(wanted)} expected.")


def dac_is_proportional(
    run: Run,
    steps: Sequence[tuple[Duration, Duration, float]],
    idle_code: Code = IDLE_CODE,
    tolerance_percent: float | str = 5,
) -> None:
    """The mean code rises with the level of the input, along a straight line.

    Args:
        run: What happened on the board.
        steps: The start, the end and the input's level of each step; at least three levels.
        idle_code: The code while the drive is off.
        tolerance_percent: How far a mean may be from the line, as a share of the highest, such as "5 %".
    """
    idle, tolerance = idle_code_of(idle_code), percent(tolerance_percent)
    ordered = sorted(steps, key=lambda step: step[2])
    levels: NDArray[np.float64] = np.array([level for *_, level in ordered], float)
    if len(set(levels)) < 3 or not np.isfinite(levels).all():
        raise InputError("Proportionality needs at least three different levels.")
    means = np.array([mean_dac_code(run, start, end) - idle for start, end, _ in ordered])
    errors = abs(means - np.polyval(np.polyfit(levels, means, 1), levels))
    if means[0] <= 0 or np.any(np.diff(means) <= 0) or errors.max() > tolerance / 100 * means.max():
        table = ", ".join(f"{level:g}: {mean + idle:.0f}" for level, mean in zip(levels, means, strict=True))
        raise SignalCheckError(
            f"The DAC does not rise in proportion to within {tolerance:g} %. Mean code by level: {table}.",
            *simulated_window(run, *ordered[int(np.argmax(errors))][:2]),
        )
