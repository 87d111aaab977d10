"""The signals of a run on one time axis, thinned so that no peak is lost."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from emgrig.budget.figures import by_importance
from emgrig.run.drive import PwmDrive, read_drive
from emgrig.run.record import Run
from emgrig.run.sample_handler import is_timed
from emgrig.run.signals import DacLog, Times
from emgrig.signals.pin import MID_SUPPLY_UV

Kind = Literal["input", "watched", "decision", "dac", "cycles"]

_INTERRUPT_LANES = _PWM_LANES = 4


@dataclass(frozen=True, eq=False)
class Lane:
    name: str
    kind: Kind
    unit: str
    times: Times
    values: NDArray[np.number]
    budget: int | None = None

    @property
    def holds(self) -> bool:
        """Whether a value lasts until the next one."""
        return self.kind in ("watched", "decision", "dac")

    def taken(self, chosen: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "Lane":
        return replace(self, times=self.times[chosen], values=self.values[chosen])

    def between(self, start_s: float, end_s: float) -> "Lane":
        """With the last point before `start_s`, whose value may still hold."""
        first, last = np.searchsorted(self.times, (start_s, end_s), side="right")
        return self.taken(slice(max(first - 1, 0), last))

    def changes(self) -> NDArray[np.bool_]:
        """Which points say more than the one before."""
        changed = np.ones(len(self.times), dtype=bool)
        if self.holds:
            changed[1:] = self.values[1:] != self.values[:-1]
        return changed

    def without_repeats(self) -> "Lane":
        return self.taken(self.changes()) if self.holds else self

    def thinned(self, most_points: int) -> "Lane":
        """Of each short stretch, the lowest, the highest and the last point, each at its true time."""
        if len(self.times) <= most_points:
            return self
        edges = np.linspace(self.times[0], self.times[-1], max(most_points // 3, 1), endpoint=False)
        starts = np.unique(np.searchsorted(self.times, edges))
        lengths = np.diff(starts, append=len(self.times))
        kept = [starts + lengths - 1]
        for extreme in (np.minimum, np.maximum):
            peaks = np.flatnonzero(self.values == np.repeat(extreme.reduceat(self.values, starts), lengths))
            kept.append(peaks[np.searchsorted(peaks, starts)])
        return self.taken(np.unique(np.concatenate(kept)))


def lanes(run: Run) -> Iterator[Lane]:
    """In the order in which the signal passes them. One at a time: a long run unpacks each on demand."""
    return (lane for lane in _all_lanes(run) if len(lane.times))


def _all_lanes(run: Run) -> Iterator[Lane]:
    yield from input_lanes(run)
    for name, trace in sorted(run.watched.items(), key=lambda item: item[0] == "decision"):
        yield Lane(name, "decision" if name == "decision" else "watched", "", trace.times, trace.values)
    for channel, dac in dac_channels(run):
        pin = dac.pin()
        yield Lane(f"DAC{channel}", "dac", "code", pin.times, pin.values)
    for drive in shown_drives(run):
        pulses = run.pulses[drive.pin]
        yield Lane(drive.pin, "dac", drive.unit, pulses.times, np.nan_to_num(drive.values(pulses)).round(4))
    for stats in [*filter(is_timed, by_importance(run).values())][:_INTERRUPT_LANES]:
        yield Lane(stats.name, "cycles", "cycles", stats.times, stats.cycles, stats.budget_cycles)


def dac_channels(run: Run) -> list[tuple[int, DacLog]]:
    """Those that were written."""
    used = [channel for channel in (0, 1) if (run.dac.channels == channel).any()]
    return [(channel, run.dac if len(used) == 1 else run.dac.channel(channel)) for channel in used]


def shown_drives(run: Run) -> list[PwmDrive]:
    """The board's, or else the duty of the first few pins with pulses from a timer."""
    timed = [read_drive(name) for name, pin in run.pin_logs.items() if not run.pwm_drives and pin.has_pwm]
    return [drive for drive in run.pwm_drives or timed[:_PWM_LANES] if drive.pin in run.pulses]


def input_times(run: Run, name: str | None = None) -> Times:
    """When each value of an input was at the pin, as far as the run went."""
    signal = run.inputs[name] if name else run.input
    if signal is None:
        return np.zeros(0)
    if run.fed_by == "conversion":
        sampled_s = run.sample_times(name)
        return sampled_s[np.searchsorted(sampled_s, 0) :][: len(signal.microvolts)]
    count = min(len(signal.microvolts), int(max(run.end_s, 0) * signal.rate_hz) + 1)
    return np.arange(count) / signal.rate_hz


def input_lanes(run: Run) -> Iterator[Lane]:
    if run.input is None:
        yield Lane("ADC", "input", "result", run.adc.times, run.adc.results)
        return
    for name, signal in (run.inputs or {"": run.input}).items():
        times = input_times(run, name)
        millivolts = (signal.microvolts[: len(times)] - MID_SUPPLY_UV).astype(np.float32) / (
            1000 * signal.scale
        )
        yield Lane(f"{name} {signal.channel}".strip() or "Input", "input", "mV", times, millivolts)
