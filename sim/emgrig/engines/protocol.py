"""What a Board asks of a simulator."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol

import numpy as np

from emgrig.chip.wiring import Wiring
from emgrig.devices.device import Device
from emgrig.engines.semihosting import Semihosting
from emgrig.engines.timing import Timing
from emgrig.image.firmware import Firmware
from emgrig.rules.rule import Rule
from emgrig.run.packing import Column
from emgrig.run.power_states import PowerState
from emgrig.run.profile import Profile
from emgrig.run.stack_log import StackLog
from emgrig.run.tape import Tape
from emgrig.signals.pin import Feed, PinSignal

ProfileLevel = Literal["off", "functions", "full"]


@dataclass(frozen=True)
class EngineOptions:
    chip: str = "ATSAML21E18B"
    profile: ProfileLevel | None = None
    """None is the engine's own default: what it can count cheaply."""
    stop_on_fault: bool = True
    """False lets a HardFault handler or a hang run on, as on silicon, for the watchdog to end."""
    timing: Timing = field(default_factory=Timing)
    wiring: Wiring | None = None
    """None leaves everything wired."""
    allowed: frozenset[str] = frozenset()
    """A rule with one of these ids does not end the run."""
    oscillator_errors: Mapping[str, float] = field(default_factory=dict, hash=False)
    """By the name of an internal oscillator; 0.02 is 2 % fast."""
    ram_seed: int | None = None
    """Of the garbage that RAM holds at power-on; None is zeros."""
    has_programs_timing: bool = False
    """`timing` came as an object, as it could in release 0.1, and not from a file."""


@dataclass(frozen=True)
class Log:
    """Values with their virtual times since power-on."""

    times_ps: Column
    values: Column

    @classmethod
    def of(cls, rows: Sequence[tuple[int, int]]) -> "Log":
        return cls(*np.array(rows, np.int64).reshape(-1, 2).T)


@dataclass(frozen=True)
class Activations:
    """Each finished run of one exception's handler, without the handlers that pre-empted it."""

    start_ps: Column
    core_cycles: Column | None = None
    """Instructions, entry and return."""
    overhead_cycles: Column | None = None
    """The part of `core_cycles` that is entry and return."""
    stall_cycles: Column | None = None
    latency_cycles: Column | None = None
    """From the request to the handler's first instruction."""
    response_cycles: Column | None = None
    """From the request to the end of the return, pre-emption included."""
    response_ps: Column | None = None
    """The same as a time, from an engine that does not count it in cycles."""


class Unfinished(NamedTuple):
    """A request that was waiting, or being served, when a reset came or the run ended."""

    exception: int
    requested_ps: int
    is_being_served: bool
    is_enabled: bool
    """In the NVIC."""
    until_ps: int


class Breach(NamedTuple):
    """The first time that a rule was reported with this message."""

    rule: Rule
    message: str
    time_ps: int
    pc: int


@dataclass(frozen=True)
class Observations:
    """Everything since power-on."""

    now_ps: int
    recording_start_ps: int | None
    """The first conversion after the latest feed."""
    cpu_hz: int
    instructions: int | None
    dac: Log
    dac_channels: Column
    adc: Log
    """Results, at the start of their first conversion."""
    adc_overruns_ps: Column
    uart: Log
    interrupts: Mapping[int, Activations]
    """By exception number."""
    watched: Mapping[str, Log]
    """Values are the unsigned bits."""
    pins: Mapping[str, Log] = field(default_factory=dict)
    """The levels of the pins that have been outputs: 0, 1, or 2 when released."""
    resets: Sequence[tuple[int, str]] = ()
    """Time and cause of each reset after power-on."""
    core_cycles: int | None = None
    stall_cycles: int | None = None
    asleep_ps: int | None = None
    profile: Profile | None = None
    notes: Sequence[tuple[str, int | None]] = field(default=())
    """Things that did not stop the run but that the user should know, each with its instruction's address."""
    clock_hz: Log = field(default_factory=lambda: Log.of(()))
    """Each change of the CPU's clock."""
    periods_ps: Mapping[int, Log] = field(default_factory=dict)
    """By exception number, each change in the period of the timer behind it; 0 while there is none."""
    adc_blind_ps: Column = field(default_factory=lambda: np.empty(0, np.int64))
    """The results of an input that does not carry the signal."""
    unfinished: Sequence[Unfinished] = ()
    dac_releases: Log = field(default_factory=lambda: Log.of(()))
    """The values are the channels that stopped driving their pins."""
    stack_log: StackLog = field(default_factory=StackLog)
    breaches: Sequence[Breach] = ()
    timing: Timing = field(default_factory=Timing)
    tape: Tape | None = None
    power_states_ps: Mapping[PowerState, int] = field(default_factory=dict)
    why_unchecked: str | None = None
    """Set if the rules were not checked to the end."""
    pin_waves: Mapping[str, Log] = field(default_factory=dict)
    """The origins of the waves that `pins` mention, and their other numbers."""
    sampled_ps: Mapping[str, Column] = field(default_factory=dict)
    """By each input that has been fed a signal of its own."""
    buses: Mapping[tuple[str, str], Column] = field(default_factory=dict)
    """By host and kind, as `emgrig.signals.bus_rows` says."""
    device_names: Sequence[str] = ()
    console: bytes = b""
    exit_status: int | None = None


@dataclass(frozen=True)
class Returned:
    """The end of a call: r0 and r1, and what it cost where the engine counts that."""

    r0: int
    r1: int
    instructions: int | None = None
    core_cycles: int | None = None
    stall_cycles: int | None = None


class Stopped(Exception):
    """The firmware faulted or hung. The board adds the place in the source."""

    def __init__(self, cause: str, pc: int, registers: Sequence[int] = ()) -> None:
        super().__init__(cause)
        self.cause = cause
        self.pc = pc
        self.registers = tuple(registers)
        """r0 to r15 at `pc`, for a backtrace."""


class Engine(Protocol):
    """A powered chip with the image in its flash, about to leave reset."""

    name: str
    leaves_out: str
    """What this engine's cycle figures do not include."""
    now_ps: int

    def __init__(self, firmware: Firmware, options: EngineOptions) -> None: ...

    @property
    def breaches(self) -> Sequence[Breach]:
        """Cheap enough to poll."""

    def feed(self, signal: PinSignal, by: Feed) -> None: ...

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        """By the name of a pin, or of a device's input."""

    @property
    def devices(self) -> Mapping[str, Device]:
        """To look at."""

    def attach(self, device: Device) -> None: ...

    def lend(self, name: str) -> Device:
        """To a test, which may change it."""

    @property
    def semihosting(self) -> Semihosting:
        """Once the firmware has exited, no more time passes."""

    def send(self, data: bytes) -> None: ...

    def watch(self, name: str, address: int, size: int, exception: int | None) -> None:
        """Log 1, 2 or 4 bytes of RAM whenever that exception's handler returns; None means any handler."""

    def advance(self, duration_ps: int) -> None:
        """Run; raise Stopped on a fault or a hang."""

    def call(self, address: int, registers: Sequence[int], stack: bytes, limit_cycles: int) -> Returned:
        """Run one function with interrupts masked, then put the registers back.

        `registers` are r0 to r3; `stack` holds the further arguments and is a multiple of 8 bytes long.
        """

    def read(self, address: int, size: int) -> bytes:
        """Memory, or one peripheral register as the CPU would read it."""

    def write(self, address: int, data: bytes) -> None: ...

    def reset(self, power_cut: bool) -> None:
        """The reset pin, or a power cut: that also loses RAM and tears a flash write in progress."""

    def set_clock_error(self, relative_error: float) -> None:
        """Make the internal oscillators run fast (positive) or slow."""

    def set_supply(self, supply_uv: int) -> None:
        """At once."""

    def drive_pin(self, name: str, level: bool | None) -> None:
        """Hold a pin such as PA02 high or low from outside; None lets go of it."""

    def uart_since(self, offset: int) -> bytes:
        """The bytes sent from that count on; cheap enough to poll."""

    def observe(self) -> Observations: ...

    def close(self) -> None: ...
