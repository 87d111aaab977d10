"""The board's record of what the test did to it."""

import math

from emgrig.run.conduct import Action, ActionKind, Conduct
from emgrig.units import PS_PER_S


class Logbook:
    """Times are since power-on, because time zero moves with each feed."""

    def __init__(self, allowed: frozenset[str], is_strict: bool) -> None:
        self.allowed = allowed
        self.is_strict = is_strict
        self._sags_ps: list[tuple[int, float]] = []
        self.stops_ps: list[int] = []
        self._fed_ps: int | None = None
        self._first_fed_ps: int | None = None
        self._actions: list[tuple[ActionKind, int, int]] = []

    def note_feed(self, now_ps: int, *, is_recording: bool) -> None:
        self._fed_ps = now_ps if is_recording else self._fed_ps
        self._first_fed_ps = now_ps if self._first_fed_ps is None else self._first_fed_ps

    def note_sag(self, now_ps: int) -> None:
        if not self._sags_ps or self._sags_ps[-1][1] < math.inf:
            self._sags_ps.append((now_ps, math.inf))

    def note_recovery(self, now_ps: int) -> None:
        if self._sags_ps and self._sags_ps[-1][1] == math.inf:
            self._sags_ps[-1] = (self._sags_ps[-1][0], now_ps)

    def note(self, kind: ActionKind, start_ps: int, end_ps: int | None = None) -> None:
        """Calls that follow each other at once are one, however many writes lie between them."""
        end_ps = start_ps if end_ps is None else end_ps
        for index in range(max(len(self._actions) - 2, 0), len(self._actions)):
            if self._actions[index][::2] == (kind, start_ps):
                self._actions[index] = (kind, self._actions[index][1], end_ps)
                return
        self._actions.append((kind, start_ps, end_ps))

    def conduct(self, zero_ps: int) -> Conduct:
        def seconds(time_ps: float) -> float:
            return (time_ps - zero_ps) / PS_PER_S

        return Conduct(
            tuple(Action(kind, seconds(start), seconds(end)) for kind, start, end in self._actions),
            self.allowed,
            None if self._fed_ps is None else seconds(self._fed_ps),
            None if self._first_fed_ps is None else seconds(self._first_fed_ps),
            tuple(map(seconds, self.stops_ps)),
            tuple((seconds(start), seconds(end)) for start, end in self._sags_ps),
            self.is_strict,
        )
