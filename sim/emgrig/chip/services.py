"""What any peripheral may ask of the chip. What only some need is in `siblings`, and is handed to those."""

from collections.abc import Callable, Container
from fractions import Fraction
from typing import Any, Protocol

from emgrig.chip.bus_ends import Ends
from emgrig.chip.log import ChipLog
from emgrig.chip.pads import Pads
from emgrig.chip.parts import Part
from emgrig.chip.registers import Register
from emgrig.chip.wiring import Wiring
from emgrig.core._native import Timeline
from emgrig.rules.rule import Rule


class Clocks(Protocol):
    drift: Fraction
    """The internal oscillators' rate over the nominal one, without the error of each."""
    standby: bool

    def drift_of(self, oscillator: str) -> Fraction:
        """The rate of OSC16M, DFLL48M in open loop, OSC32K or OSCULP32K over its nominal one."""

    def source_hz(self, source: str) -> Fraction: ...

    def generator_hz(self, generator: int) -> Fraction: ...

    def channel_hz(self, channel: int) -> Fraction: ...

    def why_off(self, channel: int) -> str: ...

    def is_starting(self, channel: int | None) -> bool:
        """Whether that channel is switched through, and an oscillator is still starting or locking."""

    def update(self) -> None:
        """A register that shapes the clock tree has changed."""

    def check_speed(self) -> None:
        """A register that limits the CPU's clock has changed."""


class Events(Protocol):
    @property
    def routes(self) -> Container[int]:
        """The generators that a channel listens to."""

    def pulse(self, generator: int) -> None: ...

    def drive(self, generator: int, level: bool) -> None: ...


class DmaRequests(Protocol):
    @property
    def listeners(self) -> Container[int]:
        """The triggers that a channel waits for."""

    def request(self, trigger: int) -> None: ...


class Decoder(Protocol):
    def forget(self) -> None:
        """An address may now lead to another register, or be refused."""


class Auditor(Protocol):
    """Holds the settings to the data sheet. `emgrig.chip.audit` has what it checks."""

    def check_value(self, peripheral: Any, register: Register, value: int) -> None:
        """For a write that does not go through `Peripheral.store`."""

    def stored(self, peripheral: Any, register: Register, before: int) -> None: ...

    def interrupts_changed(self, peripheral: Any) -> None: ...

    def in_use(self, peripheral: Any) -> None:
        """It starts work with settings that may have changed."""

    def clocks_changed(self) -> None: ...

    def pins_changed(self) -> None: ...


class ChipServices(Protocol):
    """The type of `Peripheral.chip`. `evsys` and `dmac` do not exist yet during `build`."""

    part: Part
    timeline: Timeline
    log: ChipLog
    pads: Pads
    ends: Ends
    cpu_hz: int
    wiring: Wiring | None
    """None without a board file: then everything counts as wired."""

    @property
    def clocks(self) -> Clocks: ...

    @property
    def audit(self) -> Auditor: ...

    @property
    def evsys(self) -> Events: ...

    @property
    def dmac(self) -> DmaRequests: ...

    @property
    def bus(self) -> Decoder: ...

    def warn(self, text: str) -> None:
        """A note that is no finding, such as an assumption of the model. The same text is given once."""

    def report(self, rule: Rule, message: str, *, goes_on: bool = False) -> None:
        """The firmware left the data sheet; the message holds the cure. The same message is reported once.

        Raises ChipError if the rule ends the run, unless it is allowed or this case of it `goes_on`.
        """

    def report_if_used(self, rule: Rule, message: str) -> None:
        """The register being read has no sound value, which is no fault if the firmware throws it away."""

    def interrupt_line(self, line: int | None, name: str) -> Callable[[bool], object]:
        """The function by which the peripheral of that name drives the line."""
