"""What one peripheral sees of another. `Chip` hands each its siblings through its `connect` method."""

from fractions import Fraction
from typing import Protocol

from emgrig.chip.analog import Voltage
from emgrig.chip.registers import Register


class DacOutput(Protocol):
    was_measured: bool
    """Set by `voltage`, so that a reader can tell whether its input moves with the DAC."""

    def voltage(self) -> Voltage: ...


class Amplifiers(Protocol):
    def analog_output(self, amplifiers: tuple[int, ...]) -> Voltage: ...


class References(Protocol):
    supply_uv: int

    @property
    def reference_uv(self) -> int: ...

    @property
    def temperature_sensor_on(self) -> bool: ...


class AnalogReader(Protocol):
    def reconfigure(self) -> None:
        """A voltage that it may be reading has changed."""


class PowerMode(Protocol):
    @property
    def performance_level(self) -> int: ...

    @property
    def settled_level(self) -> int: ...

    @property
    def keeps_backup_domain(self) -> bool: ...

    def leave_backup(self) -> None: ...


class Regulator(Protocol):
    VREG: Register


class SlowOscillators(Protocol):
    @property
    def starting(self) -> bool: ...

    @property
    def rtc_source(self) -> tuple[str, str]: ...

    def output_hz(self, source: str, output: str = "EN32K") -> Fraction: ...


class Resets(Protocol):
    in_backup: bool

    def request_reset(self, cause: str) -> None: ...


class SupplyResets(Resets, Protocol):
    pending_reset_cause: str | None

    def release_reset(self) -> None:
        """The supply that held the chip in reset is good again."""


class WakeUp(Protocol):
    """The ways out of backup sleep."""

    def leave_backup(self, source: str) -> None: ...

    def sense(self, levels: int) -> None: ...


class PinInterrupts(Protocol):
    def sense(self, levels: int, pins: int) -> None: ...


class WaveSource(Protocol):
    def output(self, channel: int) -> bool: ...

    def reconfigure(self) -> None:
        """The multiplexer may have given it a pin, or taken one away."""


class WavePins(Protocol):
    timer_pins: dict[int, tuple[int, int]]
    """By pin, the timer and its output that the multiplexer has chosen."""

    def settle(self) -> None:
        """An output may have changed."""
