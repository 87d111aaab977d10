"""Stretches in which a recording was on the input and the firmware did not take it in."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from emgrig.checks.lapses.lapse import Lapse
from emgrig.formatting import moment
from emgrig.run.record import Run
from emgrig.run.signals import AdcLog, Times
from emgrig.units import format_seconds

START_UP_S = 0.1
"""What any firmware may take to get going, however quick it was the first time."""
SHORTEST_PAUSE_S = 0.01
_PAUSE_INTERVALS = 3
_STEADY_INTERVALS, _STEADY_RATIO = 3, 1.1
_SLOWEST_PACE_S = 0.11  # Firmware that falls below 10 Hz has to say so.


def start_up_s(run: Run) -> float:
    """How long the firmware may take after a reset, going by its first start."""
    return START_UP_S + (2 * (float(run.adc.times[0]) - run.start_s) if len(run.adc.times) else 0)


def has_never_sampled(run: Run) -> bool:
    fed_s = run.conduct.first_fed_s
    if fed_s is None:
        return False
    seen, blind = (
        len(times) - int(np.searchsorted(times, fed_s)) for times in (run.adc.times, run.adc.blind_times)
    )
    return seen == blind


def pauses(run: Run) -> Iterator[Lapse]:
    """Of the recording as a whole, or if that has none, of each channel that has an input of its own."""
    yield from (found := list(_pauses(run)))
    for name, signal in run.inputs.items() if len(run.inputs) > 1 and not found else ():
        times_s, none = run.sampled[name], np.empty(0)
        adc = AdcLog(times_s, np.zeros(len(times_s), np.int32), none, none)
        conduct = replace(run.conduct, first_fed_s=run.conduct.fed_s)
        for lapse in _pauses(replace(run, adc=adc, input=signal, inputs={}, conduct=conduct)):
            never = f"The firmware never sampled {name}, though it is fed. Feed only the inputs that it uses."
            yield replace(lapse, message=f"At {name}: {lapse.message}" if len(times_s) else never)


def _pauses(run: Run) -> Iterator[Lapse]:
    """Since the first feed. Short bursts of conversions are a pace like any other."""
    fed_s = run.conduct.first_fed_s
    if fed_s is None or run.end_s <= fed_s + 1e-9:
        return
    if has_never_sampled(run):
        what = "the signal's pin" if len(run.adc.blind_times) else "at all"
        waited = format_seconds(run.end_s - fed_s)
        message = f"In {waited} the ADC never sampled {what}, so none of the recording was used."
        if run.input and run.input.scale > 1:
            message = f"In {waited} the firmware read no frame of the electrodes from its front-end chip."
        yield Lapse("sampling-pause", fed_s, run.end_s, message, is_from_the_start=True)
        return
    taken_s = _taken_s(run, fed_s)
    gaps_s = np.diff(taken_s, append=run.end_s)
    pace_s = _pace_s(gaps_s[:-1])
    longest_s = max(_PAUSE_INTERVALS * pace_s, SHORTEST_PAUSE_S) if pace_s else _longest_first_wait_s(run)
    resets_s = np.array([reset.time_s for reset in run.resets])
    for index in np.flatnonzero(gaps_s > longest_s).tolist():
        last_s, is_last = float(taken_s[index]), index == len(taken_s) - 1
        if _is_slower_pace(gaps_s, index) or (is_last and _was_all_converted(run)):
            continue
        next_s = run.end_s if is_last else float(taken_s[index + 1])
        edges_s = [last_s, *resets_s[(resets_s > last_s) & (resets_s <= next_s)].tolist(), next_s]
        for from_s, to_s in pairwise(edges_s):
            grace_s = start_up_s(run) if from_s != last_s else 0
            if not is_last and _is_start_up_reading(run, from_s):
                grace_s = max(grace_s, START_UP_S)
            if to_s - from_s > longest_s + grace_s:
                due_s = from_s + min(2 * pace_s, longest_s)
                yield Lapse("sampling-pause", due_s, to_s, _pause_message(run, from_s, to_s))


def _longest_first_wait_s(run: Run) -> float:
    """One result shows no pace, but a running timer may."""
    return max([START_UP_S, *(2 * float(timer.at(run.end_s)) for timer in run.periods.values())])


def _is_start_up_reading(run: Run, time_s: float) -> bool:
    """Start-up code may take a few results, and settle, before it starts the timer."""
    booted_s = max((reset.time_s for reset in run.resets if reset.time_s <= time_s), default=run.start_s)
    first = min(int(np.searchsorted(run.adc.times, booted_s)), len(run.adc.times) - 1)
    return bool(time_s - run.adc.times[first] <= SHORTEST_PAUSE_S)


def _taken_s(run: Run, fed_s: float) -> Times:
    """The results of the signal since then, without those that were overwritten unread."""
    times_s = run.adc.times[np.searchsorted(run.adc.times, fed_s) :]
    if not len(run.adc.overrun_times) and not len(run.adc.blind_times):
        return times_s
    is_signal = np.ones(len(times_s), bool)
    is_signal[np.searchsorted(times_s, run.adc.blind_times[run.adc.blind_times >= fed_s])] = False
    is_read = np.ones(len(times_s), bool)
    overwritten = np.searchsorted(times_s, run.adc.overrun_times) - 2
    is_read[overwritten[overwritten >= 0]] = False
    is_read[-1] = is_read[-2:].all()  # The last is not known to have been read.
    is_read[np.argmax(is_signal)] = True  # It marks the start of a pause.
    return times_s[is_signal & is_read]


def _pace_s(intervals_s: Times) -> float:
    """The longest interval that is usual: one in a hundred reach it, and at least three."""
    if len(intervals_s) < 2 * _STEADY_INTERVALS:
        return float(intervals_s.min()) if len(intervals_s) else 0.0
    rank = max(len(intervals_s) // 100, _STEADY_INTERVALS)
    pace_s = float(np.partition(intervals_s, -rank)[-rank])
    if pace_s <= _SLOWEST_PACE_S:
        return pace_s
    is_slow = intervals_s > _SLOWEST_PACE_S
    has_collapsed = (is_slow[1:] & is_slow[:-1]).any() and intervals_s[~is_slow].sum() > SHORTEST_PAUSE_S
    return _pace_s(intervals_s[~is_slow]) if has_collapsed else pace_s


def _is_slower_pace(gaps_s: Times, index: int) -> bool:
    """Firmware may lower its rate: then several intervals in a row are alike. The last gap is still open."""
    is_open = index == len(gaps_s) - 1
    near_s = gaps_s[:-1][max(index - _STEADY_INTERVALS + (not is_open), 0) : index + _STEADY_INTERVALS]
    if len(near_s) < _STEADY_INTERVALS:
        return False
    runs_s = sliding_window_view(near_s, _STEADY_INTERVALS)
    steady_s = runs_s[runs_s.max(axis=1) <= _STEADY_RATIO * runs_s.min(axis=1)]
    return bool(
        len(steady_s)
        and gaps_s[index] <= _PAUSE_INTERVALS * steady_s.max() <= _PAUSE_INTERVALS * _SLOWEST_PACE_S
    )


def _was_all_converted(run: Run) -> bool:
    converted = len(run.sample_times()) - int(np.searchsorted(run.sample_times(), 0))
    return run.fed_by == "conversion" and run.input is not None and converted == len(run.input.microvolts)


def _pause_message(run: Run, from_s: float, to_s: float) -> str:
    def any_within(times_s: Times) -> bool:
        return bool(np.searchsorted(times_s, to_s) > np.searchsorted(times_s, from_s))

    why = "the ADC gave no result"
    if any_within(run.adc.blind_times):
        why = "the ADC converted another input"
    elif any_within(run.adc.overrun_times):
        why = "no ADC result was read"
    when = "from then on" if to_s == run.end_s else f"for {format_seconds(to_s - from_s)}"
    return f"The recording was no longer sampled after {moment(from_s)}: {why} {when}."
