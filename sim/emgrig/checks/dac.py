"""Checks of the DAC's output."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.checks.window import SignalCheckError, window
from emgrig.errors import CheckError, InputError
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.record import Run
from emgrig.run.signals import Times
from emgrig.units import Duration, format_seconds

HIGHEST_CODE = 4095


def on_dac_channel(run: Run, channel: int) -> Run:
    """The run with the writes to that channel alone, for firmware that uses both."""
    if channel not in (0, 1):
        raise InputError(f"The DAC has the channels 0 and 1, not {channel!r}.")
    return replace(run, dac=run.dac.channel(channel))


def dac_steps(
    run: Run, start: Duration | None = None, end: Duration | None = None
) -> tuple[Times, NDArray[np.int32]]:
    """The edges in time of the output's steps within the window, and the codes between them."""
    start_s, end_s = window(run, start, end)
    times, codes = run.dac.times, run.dac.codes
    first, last = int(np.searchsorted(times, start_s, side="right")), np.searchsorted(times, end_s)
    if last == 0:
        raise SignalCheckError(f"The firmware wrote nothing to the DAC before {end_s:g} s.", start_s, end_s)
    if first == 0:  # Until its first write the output has no code.
        start_s, first = times[0], 1
    if np.ptp(run.dac.channels[first - 1 : last]):
        raise InputError(
            "The firmware writes to both DAC channels. Choose one with Select DAC Channel, "
            "rig.dac_channel or checks.on_dac_channel."
        )
    return np.concatenate(([start_s], times[first:last], [end_s])), codes[first - 1 : last]


def dac_code_at(run: Run, time: Duration | None = None) -> int:
    """The code on the output then, or at the end of the run."""
    return int(dac_steps(run, run.start_s, time)[1][-1])


def mean_dac_code(run: Run, start: Duration | None = None, end: Duration | None = None) -> float:
    edges, codes = dac_steps(run, start, end)
    return float(np.average(codes, weights=np.diff(edges)))


def dac_stays_at(run: Run, code: int, start: Duration | None = None, end: Duration | None = None) -> None:
    _stays(run, code, code, start, end, f"left {code}")


def dac_stays_above(run: Run, code: int, start: Duration | None = None, end: Duration | None = None) -> None:
    _stays(run, code + 1, HIGHEST_CODE, start, end, f"was not above {code}")


def dac_stays_between(
    run: Run, low: int, high: int, start: Duration | None = None, end: Duration | None = None
) -> None:
    """Both bounds are allowed."""
    if low > high:
        raise InputError(f"No code lies between {low} and {high}. Give the lower bound first.")
    _stays(run, low, high, start, end, f"left {low} to {high}")


def _stays(run: Run, low: int, high: int, start: Duration | None, end: Duration | None, verb: str) -> None:
    edges, codes = dac_steps(run, start, end)
    excess = np.maximum(low - codes, codes - high)
    changes = np.flatnonzero(np.diff(excess > 0, prepend=False, append=False))
    if not len(changes):
        return
    first, last = changes[:2]
    furthest = codes[first + np.argmax(excess[first:last])]
    again = f", and {len(changes) // 2 - 1} more time(s) after that" if len(changes) > 2 else ""
    raise SignalCheckError(
        f"DAC {verb} at {edges[first]:.4f} s (code {furthest}, for "
        f"{format_seconds(edges[last] - edges[first])}){again}.",
        edges[first],
        edges[last],
    )


def dac_reaches(run: Run, code: int, start: Duration | None = None, end: Duration | None = None) -> float:
    """Returns when it first was at `code` or above."""
    edges, codes = dac_steps(run, start, end)
    if codes.max() < code:
        raise SignalCheckError(
            f"DAC did not reach {code} between {edges[0]:.4f} s and {edges[-1]:.4f} s: its highest code "
            f"was {codes.max()}.",
            edges[0],
            edges[-1],
        )
    return float(edges[np.argmax(codes >= code)])


def dac_codes_equal(run: Run, expected: ArrayLike, first_write: int = 0) -> None:
    """The writes from number `first_write` on start with exactly these codes."""
    wanted = np.asarray(expected)
    codes, times = run.dac.codes[first_write:][: len(wanted)], run.dac.times[first_write:]
    if not len(wanted):
        raise InputError("There are no expected codes to compare the DAC with.")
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
    idle_code: int = IDLE_CODE,
    tolerance_percent: float = 5,
) -> None:
    """Over (start, end, level) steps the mean code rises on a line, to within a share of its range."""
    if len({level for *_, level in steps}) < 3:
        raise InputError("Proportionality needs at least three different levels.")
    ordered = sorted(steps, key=lambda step: step[2])
    levels = np.array([level for *_, level in ordered])
    means = np.array([mean_dac_code(run, start, end) - idle_code for start, end, _ in ordered])
    errors = abs(means - np.polyval(np.polyfit(levels, means, 1), levels))
    if means[0] <= 0 or np.any(np.diff(means) <= 0) or errors.max() > tolerance_percent / 100 * means.max():
        table = ", ".join(
            f"{level:g}: {mean + idle_code:.0f}" for level, mean in zip(levels, means, strict=True)
        )
        raise SignalCheckError(
            f"The DAC does not rise in proportion to within {tolerance_percent:g} %. Mean code by level: "
            f"{table}.",
            *window(run, *ordered[int(np.argmax(errors))][:2]),
        )
