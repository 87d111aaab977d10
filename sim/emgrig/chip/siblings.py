"""What one peripheral sees of another. `Chip` hands each its siblings through its `connect` method."""

from fractions import Fraction
from typing import Any, Protocol

from emgrig.chip.analog import Voltage
from emgrig.chip.registers import Register


class DacOutput(Protocol):
    was_measured: bool
    """Set by `voltage`, so that a reader can tell whether its input moves with the DAC."""

    def voltage(self) -> Voltage: ...


class AnalogPins(Protocol):
    """The package, the multiplexer and the board. Each method reports why a pin is dead, naming `user`."""

    def voltage(self, pin: int, user: str, *, is_negative: bool = False) -> Voltage: ...

    def reference_uv(self, pin: int, user: str) -> int:
        """0 if none arrives."""

    def check_reference(self, reference_uv: int, user: str) -> None: ...

    def carries_dac(self, channel: int) -> bool: ...


class DacWatch(Protocol):
    def first_code(self, channel: int) -> None: ...

    def forget_code(self, channel: int) -> None: ...

    def holds_unrefreshed(self, channel: int) -> bool:
        """A code has been written with no refresh. Whether to tell of the next one too."""


class SerialLine(Protocol):
    """Whether the host and a USART understand each other. Each method reports why not."""

    def carries_from(self, usart: Any) -> bool: ...

    def carries_to(self, usart: Any) -> bool: ...


class FlashWatch(Protocol):
    def erases(self, address: int) -> None: ...

    def writes(self, address: int, before: bytes) -> None: ...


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
        """A voltage that it may be reading, or the multiplexing of a pin, has changed."""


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

    def why_crystal_is_dead(self) -> str | None: ...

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
