"""A whole run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from emgrig.core.timing import Timing
from emgrig.errors import EmgrigError, NotMeasuredError
from emgrig.image.firmware import Firmware
from emgrig.run.board_file import BoardFile
from emgrig.run.buses import BusLog
from emgrig.run.conduct import Conduct
from emgrig.run.corners import NOMINAL, Corner
from emgrig.run.drive import PwmDrive
from emgrig.run.findings import Finding
from emgrig.run.interrupts import InterruptStats, UnfinishedRequest
from emgrig.run.packing import MayDefer
from emgrig.run.pin_log import PinLog
from emgrig.run.power_states import PowerState
from emgrig.run.profile import FunctionStats, Profile
from emgrig.run.pulses import Pulses
from emgrig.run.signals import AdcLog, DacLog, Reset, Times, Trace
from emgrig.run.stack_log import StackLog
from emgrig.run.tape import Tape
from emgrig.signals.pin import Feed, PinSignal
from emgrig.units import PS_PER_S

_Figure = TypeVar("_Figure")


@dataclass(frozen=True, eq=False, repr=False)
class Run(MayDefer, deferred=("uart_times",)):
    """Everything since power-on. Times are seconds from the first conversion of the latest recording."""

    firmware: Firmware
    """The image; `firmware.build.settings` are an application's settings."""
    engine: str
    """Its name."""
    chip: str
    """The part."""
    simulated_s: float
    """Since power-on."""
    wall_s: float
    """The host's time that this took."""
    zero_ps: int
    """Time zero, since power-on."""
    cpu_hz: int
    """At the end."""
    instructions: int | None
    """How many ran, if they were counted."""
    input: PinSignal | None
    """What was fed last."""
    fed_by: Feed
    """`time` or `conversion`."""
    dac: DacLog
    """Each write."""
    adc: AdcLog
    """Each result."""
    uart: bytes
    """The bytes sent."""
    uart_times: Times
    """Of each byte's start bit."""
    interrupts: Mapping[str, InterruptStats]
    """By the handler's name."""
    watched: Mapping[str, Trace]
    """By the variable's name."""
    pins: Mapping[str, Trace]
    """The levels of the pins that have been outputs: 0, 1, or 2 when released."""
    resets: tuple[Reset, ...]
    """Each has `time_s` and `cause`."""
    notes: tuple[str, ...]
    """What the user should know."""
    core_cycles: int | None
    """Awake, without stalls; None if not counted."""
    stall_cycles: int | None
    """Spent waiting for the flash and the buses."""
    asleep_s: float | None
    """How long the core slept."""
    profile: Profile | None
    """Call paths, coverage and stacks."""
    leaves_out: str
    """What this engine's cycle figures do not include."""
    why_not_measured: str
    """What the error says for a figure that was not counted."""
    fault: str | None = None
    """What ended the run, if anything did."""
    clock: Trace = field(default_factory=lambda: Trace(np.empty(0), np.empty(0)))
    """The CPU's clock in Hz, at each change."""
    periods: Mapping[int, Trace] = field(default_factory=dict)
    """By exception number, the period in seconds of the timer behind it; 0 while that requests nothing."""
    unfinished: tuple[UnfinishedRequest, ...] = ()
    """Requests that a reset or the run's end cut short."""
    conduct: Conduct = field(default_factory=Conduct)
    """What the test did and allowed."""
    stack_log: StackLog = field(default_factory=StackLog)
    """How the stack pointers moved."""
    findings: tuple[Finding, ...] = ()
    """The ways in which the firmware left the data sheet. Each is in `notes` too."""
    why_unchecked: str | None = None
    """Set if the rules were not checked to the end, so that `findings` may lack some."""
    board_file: BoardFile | None = None
    """Its `name` and `text`; None if everything counted as wired."""
    corner: Corner = NOMINAL
    """The oscillators' errors, and what RAM held at power-on."""
    timing: Timing = field(default_factory=Timing)
    """The figures that it was measured with."""
    power_states: Mapping[PowerState, float] = field(default_factory=dict)
    """Seconds in each state that the chip's current depends on; `builtin` only."""
    tape: Tape | None = None
    """What a comparison with a baseline needs to make the run again; `builtin` only."""
    inputs: Mapping[str, PinSignal] = field(default_factory=dict)
    """By pin or device input, if each was fed a channel of its own. `input` is then the first."""
    sampled: Mapping[str, Times] = field(default_factory=dict)
    """When each of those was sampled."""
    pulses: Mapping[str, Pulses] = field(default_factory=dict)
    """The width and duty on each of `pins`."""
    pin_logs: Mapping[str, PinLog] = field(default_factory=dict)
    """What `pins` and `pulses` are worked out from."""
    pwm_drives: tuple[PwmDrive, ...] = ()
    """The board's, or the one that was chosen. Without any the drive is the DAC."""
    buses: Mapping[str, BusLog] = field(default_factory=dict)
    """By the host's name, such as `SERCOM1`; a UART's only if a device or a jumper is on it."""
    console: bytes = b""
    """What the firmware printed by semihosting."""
    exit_status: int | None = None
    """Set if it exited by semihosting, which ends the run."""

    def time_s(self, since_power_on_ps: int) -> float:
        """A time on the run's clock.

        Args:
            since_power_on_ps: In picoseconds.
        """
        return (since_power_on_ps - self.zero_ps) / PS_PER_S

    def sample_times(self, name: str | None = None) -> Times:
        """When a signal was sampled.

        Args:
            name: One of `inputs`; else the first, or the only signal.
        """
        return self.sampled[name or next(iter(self.inputs))] if self.inputs else self.adc.times

    @property
    def other_notes(self) -> tuple[str, ...]:
        """The notes that are no findings."""
        of_findings = {finding.note for finding in self.findings}
        return tuple(note for note in self.notes if note not in of_findings)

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
        """By name."""
        return self._measured(self.profile, "cycles for each function").functions

    def _measured(self, figure: _Figure | None, what: str) -> _Figure:
        if figure is None:
            raise NotMeasuredError(f"This run has no {what}. {self.why_not_measured}")
        return figure

    def __repr__(self) -> str:
        return f"<Run of {self.firmware.name} on {self.engine}, {self.simulated_s:g} s>"


class FirmwareFault(EmgrigError):
    """The firmware faulted or hung.

    Args:
        message: The cause, and a backtrace.
        run: What happened until then.
    """

    exit_status = 1

    def __init__(self, message: str, run: Run | None = None) -> None:
        super().__init__(message)
        self.run = run
