"""The voltage at the chip's analog input."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

SUPPLY_UV = 3_300_000
MID_SUPPLY_UV = SUPPLY_UV // 2

Feed = Literal["time", "conversion"]


@dataclass(frozen=True, eq=False)
class PinSignal:
    """What a front end makes of a channel. Integers, so that every engine converts the same values."""

    microvolts: NDArray[np.int32]
    """From 0 to the supply, 3.3 V."""
    rate_hz: float
    """Samples a second."""
    gain: float = 1.0
    """From electrode to pin."""
    notes: tuple[str, ...] = ()
    """What the user should be told: a gain that was picked, an offset removed, clipping."""
    channel: str = ""
    """Its name in the recording, if each pin has its own."""
    scale: int = 1
    """By which `microvolts` are stretched about mid-supply, to keep the fine steps of a device's input."""

    @property
    def duration_s(self) -> float:
        return len(self.microvolts) / self.rate_hz
