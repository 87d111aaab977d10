"""A seeded search for the input that makes a handler slowest.

Every trial is a run from power-on, fed by conversion, so the input that is found gives the same count again.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from emgrig.budget import probes
from emgrig.budget.figures import measure
from emgrig.budget.judge import Judge, with_deadlines
from emgrig.budget.limits import Limit, Limits
from emgrig.budget.names import find_interrupt
from emgrig.budget.probes import Codes
from emgrig.budget.reboot import Boot, boot_like
from emgrig.checks.soundness import allowing, lapses
from emgrig.checks.verdict import Check
from emgrig.errors import InputError, NotMeasuredError
from emgrig.run.profile import Profile
from emgrig.run.record import FirmwareFault, Run
from emgrig.run.sample_handler import is_timed, sample_handler

DEFAULT_TRIALS = 60

_SAMPLES = 1024
_LONGEST_TRIAL_S = 60


@dataclass(frozen=True, eq=False)
class Search:
    """What `search_worst_input` found."""

    handler: str
    """The one that was searched."""
    seed: int
    """As given."""
    trials: int
    """How many were made."""
    max_cycles: int
    """The handler's most, in any trial."""
    run: Run
    """The trial in which the handler was slowest, or the one that faulted or was not sound."""
    codes: Codes
    """Its input: one 12-bit code for each ADC result."""
    profiles: tuple[Profile, ...]
    """Of the trials that took a new path."""

    def document(self) -> dict[str, Any]:
        """Its part of run.json."""
        found = {"handler": self.handler, "seed": self.seed, "trials": self.trials}
        return {**found, "max_cycles": self.max_cycles, "fault": self.run.fault}


@dataclass(frozen=True, eq=False)
class _Trial:
    codes: Codes
    run: Run
    cycles: int
    worst_sample: int


def search_worst_input(
    run: Run,
    handler: str | None = None,
    *,
    boot: Boot | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
) -> Search:
    """Look for the input that makes a handler slowest. This proves no upper bound.

    Args:
        run: It shows the firmware's pace, and its worst stretch is the first trial.
        handler: Else the one that takes the samples.
        boot: Makes each trial's board; else one like the run's.
        trials: How many inputs to try.
        seed: Equal seeds give equal results.
    """
    if trials < 1 or seed < 0:
        raise InputError("A search needs at least 1 trial, and a seed of 0 or more.")
    name, period_s = _target(run, handler), measure(run).sampling.period_s
    if period_s is None:
        raise InputError(f"{run.firmware.name} took no samples, so there is no input to search. Run longer.")
    lead_s = float(run.adc.times[0]) - run.start_s
    # The mean, not the median: results may come in bursts.
    period_s = max(period_s, float(np.ptp(run.adc.times)) / len(run.adc.times))

    def attempt(codes: Codes) -> _Trial:
        with boot() if boot else boot_like(run) as board:
            board.feed(probes.as_pin_signal(codes, 1 / period_s), by="conversion")
            try:
                result = board.run(lead_s + min((len(codes) + 2) * period_s, _LONGEST_TRIAL_S))
            except FirmwareFault as fault:
                result = fault.run or board.snapshot()
        stats = result.interrupts.get(name)
        if stats is None or not is_timed(stats):
            return _Trial(codes, result, 0, 0)
        return _Trial(
            codes,
            result,
            stats.max_cycles,
            max(int(np.searchsorted(result.adc.times, stats.worst_time_s)) - 1, 0),
        )

    random = np.random.default_rng(seed)
    openings = [*_recorded(run, name), *probes.openings(random, _SAMPLES)]
    kept: list[_Trial] = []
    paths: set[tuple[int, bool]] = set()
    profiles, is_sound = [], not _has_died(run)
    for count in range(1, trials + 1):
        if count <= len(openings):
            trial = attempt(openings[count - 1])
        elif count <= len(openings) + len(probes.ECHOES):
            size = probes.ECHOES[count - len(openings) - 1]
            trial = attempt(probes.echoed(kept[0].codes, kept[0].worst_sample, size, _SAMPLES))
        else:
            parent = kept[0] if random.random() < 0.6 else kept[random.integers(len(kept))]
            trial = attempt(probes.mutated(random, parent.codes, parent.worst_sample, _SAMPLES))
        new_paths = _paths(trial.run) - paths
        paths |= new_paths
        if new_paths and trial.run.profile:
            profiles.append(trial.run.profile)
        if trial.run.fault or (is_sound and _has_died(allowing(trial.run, run.conduct.allowed))):
            slowest = max(each.cycles for each in (trial, *kept))
            return Search(name, seed, count, slowest, trial.run, trial.codes, tuple(profiles))
        if not kept or trial.cycles > kept[0].cycles:
            kept.insert(0, trial)
        elif trial.cycles == kept[0].cycles:  # Drifting on a plateau finds its far edge.
            kept[0] = trial
        elif new_paths:
            kept.append(trial)
        del kept[16:]
    return Search(name, seed, trials, kept[0].cycles, kept[0].run, kept[0].codes, tuple(profiles))


def _has_died(run: Run) -> bool:
    """Lateness is left to the limits, which may allow some."""
    return any(lapse.kind != "stalled-interrupt" for lapse in lapses(run))


def search_checks(search: Search, limits: Limits) -> Iterator[Check]:
    """What must hold for any input must hold for this one: deadlines, and the limits on worst cases."""
    run = with_deadlines(search.run, limits)
    judge = Judge(run, measure(run))
    checks = [check for check in judge.essentials(limits) if not check.passed or search.handler in check.name]
    for limit in limits.entries:
        if limit.key in ("max", "own_max", "latency", "response", "stack"):
            checks += [check for check in judge.limit(limit) if check.measured != "never ran"]
    for check in checks:
        failure = check.failure and f"With the input that the search found: {check.failure}"
        yield Check(f"Search: {check.name}", check.measured, check.limit, failure)


def _target(run: Run, handler: str | None) -> str:
    if not run.counts_cycles:
        raise NotMeasuredError(f"A search needs cycle counts. {run.why_not_measured}")
    main = sample_handler(run)
    name = find_interrupt(run, Limit("interrupts", handler, "max", False)) if handler else main and main.name
    if not name:
        raise InputError(
            f"{handler or 'No interrupt'} {'never ' * bool(handler)}ran, so there is nothing to search."
        )
    return name


def _recorded(run: Run, name: str) -> list[Codes]:
    """The stretch of the recording that led up to its own worst case."""
    if run.input is None:
        return []
    end = int(np.searchsorted(run.adc.times, run.interrupts[name].worst_time_s)) + 8
    times = run.adc.times[max(end - _SAMPLES, 0) : end]
    indices = np.arange(end - len(times), end) if run.fed_by == "conversion" else times * run.input.rate_hz
    return [probes.as_codes(np.interp(indices, np.arange(len(run.input.microvolts)), run.input.microvolts))]


def _paths(run: Run) -> set[tuple[int, bool]]:
    """Each instruction that ran, with each way on from it."""
    if run.profile is None:
        return set()
    coverage = run.profile.coverage
    ways = ((True, coverage.taken > 0), (False, coverage.executed > coverage.taken))
    return {(address, way) for way, went in ways for address in coverage.addresses[went].tolist()}
