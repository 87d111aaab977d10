"""What the clock tree needs of the chip: its sources and dividers, and whom to tell of a change."""

from fractions import Fraction
from typing import Protocol

from emgrig.chip.host import Host
from emgrig.chip.log import ChipLog
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import RegisterArray
from emgrig.chip.services import Auditor
from emgrig.chip.siblings import SlowOscillators
from emgrig.core._native import Timeline
from emgrig.rules.rule import Rule


class FastOscillators(Protocol):
    @property
    def starting(self) -> bool: ...

    def output_hz(self, source: str) -> Fraction: ...

    def why_crystal_is_dead(self) -> str | None: ...

    def follow_references(self) -> None: ...


class Generators(Protocol):
    GENCTRL: RegisterArray
    PCHCTRL: RegisterArray

    def divisor(self, generator: int) -> int: ...


class CpuDivider(Protocol):
    @property
    def cpu_divisor(self) -> int: ...


class ClockParts(Protocol):
    timeline: Timeline
    host: Host
    log: ChipLog
    cpu_hz: int
    peripherals: list[Peripheral]

    @property
    def oscctrl(self) -> FastOscillators: ...

    @property
    def osc32kctrl(self) -> SlowOscillators: ...

    @property
    def gclk(self) -> Generators: ...

    @property
    def mclk(self) -> CpuDivider: ...

    @property
    def audit(self) -> Auditor: ...

    def report(self, rule: Rule, message: str) -> None: ...
