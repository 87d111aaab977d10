"""Injecting faults into a board."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager

import numpy as np

from emgrig.board.board_file import SUPPLY_V
from emgrig.board.memory import Location, Memory
from emgrig.board.supply import Supply
from emgrig.errors import InputError
from emgrig.signals.pin import SUPPLY_UV, PinSignal
from emgrig.units import PS_PER_S, Duration, seconds, volts

_USABLE_SHARE = 0.9
"""On so much of the board's supply, firmware must be at work again."""


class Faults(Memory):
    """A part of `Board`."""

    _supply: Supply
    _signals: Mapping[str, PinSignal] = {}
    _zero_ps: int | None = None  # Kept while the input is stuck.

    @abstractmethod
    def _simulating(self) -> AbstractContextManager[None]: ...

    def reset(self) -> None:
        """Pulse the reset pin. RAM stays."""
        self.engine.reset(power_cut=False)

    def cut_power(self) -> None:
        """Off and on again at once: RAM is lost, and a flash write in progress is torn."""
        self.engine.reset(power_cut=True)

    def flip_bit(self, location: Location, bit: int) -> None:
        """Invert one bit.

        Args:
            location: An address, or the name of a symbol or variable.
            bit: Counted from the least significant of the first byte.
        """
        address, size = self._locate(location)
        if not 0 <= bit < 8 * size:
            raise InputError(f"{location} has bits 0 to {8 * size - 1}, not {bit}.")
        self.engine.write(address + bit // 8, bytes([self.read(address + bit // 8, 1)[0] ^ 1 << bit % 8]))
        self._logbook.note("flip", self.engine.now_ps)

    def stick_adc(self, level: str | float = "high") -> None:
        """Hold the analog input until the next feed. Time zero stays.

        Args:
            level: `high`, `low` or a voltage.
        """
        rails = {"high": SUPPLY_UV, "low": 0}
        microvolts = rails[level] if isinstance(level, str) and level in rails else round(volts(level) * 1e6)
        if not 0 <= microvolts <= SUPPLY_UV:
            raise InputError(f"The input cannot stick at {level}. Give high, low or 0 to 3.3 V.")
        if self._zero_ps is None:
            self._zero_ps = self.engine.observe().recording_start_ps or 0
        stuck = PinSignal(np.full(1, microvolts, np.int32), 1.0)
        if self._signals:
            self.engine.feed_each(dict.fromkeys(self._signals, stuck), "conversion")
        else:
            self.engine.feed(stuck, "conversion")
        self._logbook.note_feed(self.engine.now_ps, is_recording=False)
        self._logbook.note("stuck input", self.engine.now_ps)

    def expect_resets(self, cause: str) -> None:
        """Take the resets so far, and the stalls that led to them, as meant.

        Args:
            cause: `watchdog` or `system`.
        """
        if cause not in ("watchdog", "system"):
            raise InputError(f"Only a watchdog or a system reset needs to be expected, not {cause!r}.")
        self._logbook.note(
            "expected watchdog" if cause == "watchdog" else "expected system", self.engine.now_ps
        )

    def set_clock_error(self, relative_error: float) -> None:
        """Make the internal oscillators run fast or slow.

        Args:
            relative_error: 0.02 is 2 % fast.
        """
        self.engine.set_clock_error(relative_error)

    def set_supply(self, level: str | float, over: Duration = 0) -> None:
        """Move the supply. A brown-out that follows is no fault, until the supply is back to 90 %.

        Args:
            level: Such as `2.5 V`, or volts.
            over: How long the ramp takes, as the board runs on; else it is a step.
        """
        level_v, over_s = volts(level), seconds(over)
        if not 0 <= level_v <= SUPPLY_V[1]:
            raise InputError(f"The supply cannot be {level}. Give 0 to {SUPPLY_V[1]} V.")
        if over_s < 0:
            raise InputError(f"A ramp cannot take {over}. Give a time of 0 or more.")
        self._supply.move(round(level_v * 1e6), self.engine.now_ps, round(over_s * PS_PER_S))
        if not over_s:
            with self._simulating():
                self._step_supply()

    def _step_supply(self) -> None:
        before_uv, now_uv = self._supply.now_uv, self._supply.take_step()
        if now_uv < before_uv:
            self._logbook.note_sag(self.engine.now_ps)
        elif now_uv > before_uv and now_uv >= _USABLE_SHARE * self._supply.nominal_uv:
            self._logbook.note_recovery(self.engine.now_ps)
        self.engine.set_supply(now_uv)
