from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

class Alarm:
    """A reusable call at a virtual time. Setting it again moves it."""

    @property
    def armed(self) -> bool: ...
    @property
    def due_ps(self) -> int: ...
    def at(self, time_ps: int, /) -> None: ...
    def after(self, delay_ps: int, /) -> None: ...
    def cancel(self) -> None: ...

class Timeline:
    """Virtual time. Alarms ring in order of time, then of setting; while one rings, `now_ps` is its time."""

    @property
    def now_ps(self) -> int: ...
    @property
    def next_ps(self) -> int | None:
        """When the next alarm is due."""
    def alarm(self, callback: Callable[[], object], /) -> Alarm: ...
    def advance_to(self, time_ps: int, /) -> None:
        """Ring what is due up to `time_ps`. A Core does this itself."""
    def cancel_all(self) -> None: ...

class Waveform:
    """A band-limited voltage through the given samples; it holds the first and the last beyond its ends."""

    def __init__(self, microvolts: NDArray[np.int32], rate_hz: float, /) -> None: ...
    def microvolts_at(self, time_ps: int, /) -> float: ...
    def convert(
        self,
        start_ps: int,
        step_ps: int,
        count: int,
        codes_per_uv: float,
        offset: float,
        low: int,
        high: int,
        /,
    ) -> int:
        """The sum of `count` codes, each clamp(floor(microvolts * codes_per_uv + offset + 0.5), low, high)."""
    def resampled(self, rate_hz: float, count: int, /) -> bytes:
        """The first `count` values at another rate, as native int32 microvolts."""
