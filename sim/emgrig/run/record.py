"""A whole run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from emgrig.errors import EmgrigError, NotMeasuredError
from emgrig.image.firmware import Firmware
from emgrig.run.conduct import Conduct
from emgrig.run.interrupts import InterruptStats, UnfinishedRequest
from emgrig.run.packing import MayDefer
from emgrig.run.profile import FunctionStats, Profile
from emgrig.run.signals import AdcLog, DacLog, Reset, Times, Trace
from emgrig.run.stack_log import StackLog
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S

_Figure = TypeVar("_Figure")


@dataclass(frozen=True, eq=False, repr=False)
class Run(MayDefer, deferred=("uart_times",)):
    """Everything since power-on. Times are seconds from the first conversion of the latest recording."""

    firmware: Firmware
    engine: str
    chip: str
    simulated_s: float
    wall_s: float
    zero_ps: int
    """Time zero, since power-on."""
    cpu_hz: int
    instructions: int | None
    input: PinSignal | None
    fed_by: Feed
    dac: DacLog
    adc: AdcLog
    uart: bytes
    uart_times: Times
    interrupts: Mapping[str, InterruptStats]
    watched: Mapping[str, Trace]
    pins: Mapping[str, Trace]
    """The levels of the pins that have been outputs: 0, 1, or 2 when released."""
    resets: tuple[Reset, ...]
    notes: tuple[str, ...]
    core_cycles: int | None
    stall_cycles: int | None
    asleep_s: float | None
    profile: Profile | None
    leaves_out: str
    """What this engine's cycle figures do not include."""
    why_not_measured: str
    fault: str | None = None
    clock: Trace = field(default_factory=lambda: Trace(np.empty(0), np.empty(0)))
    """The CPU's clock in Hz, at each change."""
    periods: Mapping[int, Trace] = field(default_factory=dict)
    """By exception number, the period in seconds of the timer behind it; 0 while that requests nothing."""
    unfinished: tuple[UnfinishedRequest, ...] = ()
    conduct: Conduct = field(default_factory=Conduct)
    stack_log: StackLog = field(default_factory=StackLog)
    """`emgrig.run.stacks` reads it."""

    def time_s(self, since_power_on_ps: int) -> float:
        return (since_power_on_ps - self.zero_ps) / PS_PER_S

    @property
    def start_s(self) -> float:
        """When the power came on."""
        return self.time_s(0)

    @property
    def end_s(self) -> float:
        return self.start_s + self.simulated_s

    @property
    def counts_cycles(self) -> bool:
        return self.core_cycles is not None

    @property
    def cycles(self) -> int:
        """The cycles that the core was awake for."""
        return self._measured(self.core_cycles, "cycles") + (self.stall_cycles or 0)

    @property
    def functions(self) -> Mapping[str, FunctionStats]:
        return self._measured(self.profile, "cycles for each function").functions

    def _measured(self, figure: _Figure | None, what: str) -> _Figure:
        if figure is None:
            raise NotMeasuredError(f"This run has no {what}. {self.why_not_measured}")
        return figure

    def __repr__(self) -> str:
        return f"<Run of {self.firmware.name} on {self.engine}, {self.simulated_s:g} s>"


class FirmwareFault(EmgrigError):
    """The firmware faulted or hung. `run` holds what happened until then."""

    exit_status = 1

    def __init__(self, message: str, run: Run | None = None) -> None:
        super().__init__(message)
        self.run = run
