"""A model of a conventional two-site hand prosthesis, and two gates to drive it.

Its behaviour follows the introduction of Roland et al. 2019. The figures are plausible ones, not a product's.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from emgrig import Board
from emgrig.checks.dac_pin import dac_steps
from emgrig.checks.soundness import sound
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.signals import DacLog
from emgrig.signals.recording import Channel

MODES = ("grip", "rotate")
STEP_S = 0.001


@dataclass(frozen=True, eq=False)
class Motion:
    """What the prosthesis did, each millisecond."""

    times_s: NDArray[np.float64]
    """From the recordings' start."""
    speed: NDArray[np.float64]
    """From -1 to 1; positive, the first site's way, opens the hand or supinates."""
    mode: NDArray[np.int64]
    """0 is grip, and 1 is rotate."""
    positions: dict[str, NDArray[np.float64]]
    """For each mode, from 0 to 1. Both start halfway."""

    @property
    def switch_times_s(self) -> NDArray[np.float64]:
        return self.times_s[np.flatnonzero(np.diff(self.mode, prepend=0))]


@dataclass(frozen=True)
class Prosthesis:
    """A hand that two muscle sites drive. Levels are in DAC codes above the idle code."""

    full_speed_level: int = 1500
    """The difference between the sites that gives full speed."""
    active_level: int = 20
    """Below this a site counts as relaxed."""
    switch_level: int = 300
    """What both sites must reach to switch the mode."""
    switch_window_s: float = 0.25
    """A co-contraction takes both sites from relaxed to `switch_level` within this time."""
    relax_s: float = 0.1
    """A shorter gap, such as one wrong decision of a gate, is no relaxing."""
    lag_s: float = 0.03
    """The motor's time constant."""
    full_travel_s: float = 1.0
    """From end to end, at full speed."""

    def follow(self, first: DacLog, second: DacLog, duration_s: float) -> Motion:
        """What the hand does with two outputs.

        Args:
            first: The `run.dac` of the site that opens.
            second: That of the other site.
            duration_s: For how long.
        """
        times_s = np.arange(round(duration_s / STEP_S), dtype=np.float64) * STEP_S
        levels = [np.maximum(dac.at(times_s) - IDLE_CODE, 0).tolist() for dac in (first, second)]
        rows = np.zeros((len(times_s), 2 + len(MODES)))
        speed, mode, positions = 0.0, 0, [0.5] * len(MODES)
        active_s, quiet_s, has_switched = 0.0, self.relax_s, False
        for step, (one, other) in enumerate(zip(*levels, strict=True)):
            active_s += STEP_S
            quiet_s = quiet_s + STEP_S if max(one, other) < self.active_level else 0.0
            if quiet_s >= self.relax_s:
                active_s, has_switched = 0.0, False
            elif (
                not has_switched and min(one, other) >= self.switch_level and active_s <= self.switch_window_s
            ):
                mode, speed, has_switched = (mode + 1) % len(MODES), 0.0, True
            # After a switch nothing moves until both muscles have relaxed.
            wanted = (one - other) / self.full_speed_level if not (quiet_s or has_switched) else 0.0
            speed += (min(max(wanted, -1), 1) - speed) * STEP_S / (STEP_S + self.lag_s)
            positions[mode] = min(max(positions[mode] + speed * STEP_S / self.full_travel_s, 0), 1)
            rows[step] = speed, mode, *positions
        return Motion(
            times_s, rows[:, 0], rows[:, 1].astype(np.int64), dict(zip(MODES, rows.T[2:], strict=True))
        )

    def drive(
        self,
        first: Channel,
        second: Channel,
        firmware: str | Path = "gate",
        settings: dict[str, object] | None = None,
        engine: str | None = None,
    ) -> Motion:
        """Run one board on each site's EMG, and follow their outputs.

        Args:
            first: The site that opens.
            second: The other site.
            firmware: An ELF, HEX or BIN file, or an application's name.
            settings: What an application is built with.
            engine: As for `Board`.
        """
        duration_s = min(first.duration_s, second.duration_s)
        outputs = []
        for channel in (first, second):
            with Board(firmware, engine, settings=settings) as board:
                board.feed(channel)
                run = board.run(duration_s)
            with sound(run):
                dac_steps(run)
            outputs.append(run.dac)
        return self.follow(outputs[0], outputs[1], duration_s)
