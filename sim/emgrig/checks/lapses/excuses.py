"""What the test did on purpose is no fault. But an injected fault explains only one mishap."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping

from emgrig.checks.lapses.lapse import Lapse
from emgrig.checks.lapses.outages import is_within_outage, outages_s
from emgrig.formatting import moment
from emgrig.run.record import Run
from emgrig.run.signals import Reset

_LONGEST_WATCHDOG_S = 32.0
# How long after the test's action a reset, or the start of a stall, is still put down to it.
_RESET_REACH_S = {"flip": _LONGEST_WATCHDOG_S, "write": 1.0, "stuck input": 1.0}
_STALL_REACH_S = {"flip": 0.02, "write": 0.02}
_MENDED_STALL_REACH_S = {"flip": 1.0, "write": 0.02}  # The firmware's own reset ended it.
_CATCHING_UP_S = 0.01
_BY_THE_FIRMWARE = ("watchdog", "system")


class Excuses:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._reset_times_s = [reset.time_s for reset in run.resets]
        self._own_resets = [reset for reset in run.resets if reset.cause in _BY_THE_FIRMWARE]
        self._welcome_s = {reset.time_s for reset in self._own_resets if self._is_welcome(reset)}

    def unasked_resets(self) -> Iterator[Lapse]:
        for reset in self._own_resets:
            time_s = reset.time_s
            if time_s in self._welcome_s or self._follows_action(time_s, _RESET_REACH_S):
                continue
            if reset.cause == "watchdog":
                yield Lapse(
                    "watchdog-reset", time_s, time_s, f"The watchdog reset the chip at {moment(time_s)}."
                )
            else:
                yield Lapse(
                    "system-reset", time_s, time_s, f"The firmware reset the chip at {moment(time_s)}."
                )

    def unexcused(self, stalls: list[Lapse]) -> list[Lapse]:
        """Without those that the test brought about, and those that are the way to a welcome reset."""
        longest_wait_s = max((s.end_s - s.start_s for s in stalls if s.end_s in self._welcome_s), default=-1)
        may_reset_again = any(f"{cause}-reset" in self._run.conduct.allowed for cause in _BY_THE_FIRMWARE)

        def awaits_reset(stall: Lapse) -> bool:
            is_open = stall.end_s >= self._run.end_s - 1e-9
            return may_reset_again and is_open and stall.end_s - stall.start_s <= longest_wait_s

        own_resets_s = {reset.time_s for reset in self._own_resets}
        outages = outages_s(self._run)

        def is_excused(stall: Lapse) -> bool:
            reach_s = _MENDED_STALL_REACH_S if stall.end_s in own_resets_s else _STALL_REACH_S
            return (
                stall.end_s in self._welcome_s
                or awaits_reset(stall)
                or self._follows_action(stall.start_s, reach_s)
                or self._is_within_call(stall)
                or is_within_outage(outages, stall.start_s, stall.end_s)
            )

        return [stall for stall in stalls if stall.is_from_the_start or not is_excused(stall)]

    def unexcused_stops_s(self) -> list[float]:
        return [
            time_s for time_s in self._run.conduct.stops_s if not self._follows_action(time_s, _RESET_REACH_S)
        ]

    def _is_welcome(self, reset: Reset) -> bool:
        """Allowed, or asserted by the test. A test that flips a bit means only the reset that follows."""
        conduct = self._run.conduct
        if f"{reset.cause}-reset" in conduct.allowed:
            return True
        for expected in conduct.actions:
            if expected.kind == f"expected {reset.cause}" and reset.time_s <= expected.start_s:
                has_flipped = any(a.kind == "flip" and a.start_s < expected.start_s for a in conduct.actions)
                return not has_flipped or self._follows_action(reset.time_s, _RESET_REACH_S)
        return False

    def _follows_action(self, time_s: float, reach_s: Mapping[str, float]) -> bool:
        """With no reset in between, which would have undone it."""
        earlier = bisect_left(self._reset_times_s, time_s)
        booted_s = self._reset_times_s[earlier - 1] if earlier else self._run.start_s
        return any(
            booted_s <= action.start_s <= time_s <= action.start_s + reach_s[action.kind]
            for action in self._run.conduct.actions
            if action.kind in reach_s
        )

    def _is_within_call(self, stall: Lapse) -> bool:
        """Interrupts wait while the test calls a function."""
        return any(
            action.kind == "call"
            and action.start_s <= stall.start_s <= action.end_s + _CATCHING_UP_S
            and stall.end_s <= action.end_s + _CATCHING_UP_S
            for action in self._run.conduct.actions
        )
