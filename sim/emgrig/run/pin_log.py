"""An output pin as it was logged: levels, and waves that stand for many edges."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from emgrig.errors import NotMeasuredError
from emgrig.run.pulses import Pulses, measure_pulses
from emgrig.run.signals import Trace
from emgrig.signals.wave import SLACK_PS, WAVE, Wave, waves_of
from emgrig.units import PS_PER_S

MOST_EDGES = 50_000_000
_LAPS_KEPT, _FEW_FLIPS = 3, 64
_SKIP = 3
"""In place of a level: steady pulses are left out from here to the next entry."""


@dataclass(frozen=True, eq=False)
class PinLog:
    name: str
    times_ps: NDArray[np.int64]
    states: NDArray[np.uint8]
    zero_ps: int
    end_ps: int
    origins_ps: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))
    numbers: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))

    def _stretches(self) -> Iterator[tuple[int, int | Wave, int, int]]:
        """Each one's start, its level or wave, and for a wave the numbers of its first and last flip."""
        waves, starts_ps = waves_of(self.origins_ps.tolist(), self.numbers.tolist()), self.times_ps.tolist()
        for start_ps, end_ps, state in zip(
            starts_ps, [*starts_ps[1:], self.end_ps], self.states.tolist(), strict=True
        ):
            if state == WAVE:
                wave = next(waves)
                first = wave.flips_by(start_ps)
                yield start_ps, wave, first, max(wave.flips_by(end_ps - 2 * SLACK_PS), first)
            else:
                yield start_ps, state, 0, 0

    @cached_property
    def edge_count(self) -> int:
        """At most."""
        if not len(self.origins_ps):
            return len(self.states)
        return sum(1 + last - first for _, _, first, last in self._stretches())

    @cached_property
    def has_pwm(self) -> bool:
        """Whether a timer or a clock has had the pin."""
        return bool(len(self.origins_ps)) and any(
            isinstance(wave, Wave) and wave.cycle for _, wave, _, _ in self._stretches()
        )

    @property
    def last_level(self) -> int:
        return int(self._edges(skips_steady=True).values[-1])

    def edges(self) -> Trace:
        if self.edge_count > MOST_EDGES:
            raise NotMeasuredError(
                f"{self.name} has {self.edge_count:,} edges, too many to list. Look at run.pulses instead."
            )
        return self._edges(skips_steady=False)

    @cached_property
    def pulses(self) -> Pulses:
        edges = self._edges(skips_steady=True)
        return measure_pulses(edges, edges.values == _SKIP, (self.end_ps - self.zero_ps) / PS_PER_S)

    def _edges(self, skips_steady: bool) -> Trace:
        if not len(self.origins_ps):
            return Trace((self.times_ps - self.zero_ps) / PS_PER_S, self.states)
        pieces: list[tuple[NDArray[np.float64], NDArray[np.int64]]] = []
        times_ps: list[float] = []
        levels: list[int] = []
        for start_ps, wave, first, last in self._stretches():
            times_ps.append(start_ps - self.zero_ps)
            if not isinstance(wave, Wave):
                levels.append(wave)
                continue
            levels.append(wave.level ^ first & 1)
            origin_ps, kept = wave.origin_ps - self.zero_ps, _LAPS_KEPT * len(wave.cycle)
            steady = max(first, len(wave.head)) + kept
            is_long = last - steady > kept + _FEW_FLIPS and wave.cycle
            for flip in (
                chain(range(first, steady), range(last - kept, last)) if is_long else range(first, last)
            ):
                if is_long and flip == last - kept and skips_steady:
                    levels[-1] = _SKIP
                elif is_long and flip == last - kept:
                    laps, within = np.divmod(np.arange(steady, flip) - len(wave.head), len(wave.cycle))
                    offsets_ps = np.array(wave.cycle)[within] + laps * wave.period_ps
                    pieces += [(np.array(times_ps), np.array(levels))]
                    pieces += [(origin_ps + offsets_ps, wave.level ^ ~np.arange(steady, flip) & 1)]
                    times_ps, levels = [], []
                times_ps.append(origin_ps + wave.offset_of(flip))
                levels.append(wave.level ^ ~flip & 1)
        pieces.append((np.array(times_ps), np.array(levels, np.int64)))
        all_ps, all_levels = (np.concatenate(column) for column in zip(*pieces, strict=True))
        lasts = np.diff(all_ps, append=np.inf) > SLACK_PS
        all_ps, all_levels = all_ps[lasts], all_levels[lasts]
        changes = np.diff(all_levels, prepend=-1) != 0
        return Trace(all_ps[changes] / PS_PER_S, all_levels[changes].astype(np.uint8))
