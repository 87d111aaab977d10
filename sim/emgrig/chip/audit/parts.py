"""What the audit sees of the chip. It only reads the peripherals."""

from collections.abc import Callable
from typing import Protocol

from emgrig.chip.analog import FedSignals
from emgrig.chip.bus_ends import Ends
from emgrig.chip.clocks import ClockTree
from emgrig.chip.pads import Pads
from emgrig.chip.parts import Part
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.peripherals.adc import Adc
from emgrig.chip.peripherals.dac import Dac
from emgrig.chip.peripherals.dmac import Dmac
from emgrig.chip.peripherals.eic import Eic
from emgrig.chip.peripherals.gclk import Gclk
from emgrig.chip.peripherals.matrix import Matrix
from emgrig.chip.peripherals.mclk import Mclk
from emgrig.chip.peripherals.nvmctrl import Nvmctrl
from emgrig.chip.peripherals.opamp import Opamp
from emgrig.chip.peripherals.osc32kctrl import Osc32kctrl
from emgrig.chip.peripherals.oscctrl import Oscctrl
from emgrig.chip.peripherals.pm import Pm
from emgrig.chip.peripherals.port import Port
from emgrig.chip.peripherals.rtc import Rtc
from emgrig.chip.peripherals.supc import Supc
from emgrig.chip.peripherals.usart import Usart
from emgrig.chip.peripherals.usb import Usb
from emgrig.chip.peripherals.wdt import Wdt
from emgrig.chip.wiring import Wiring
from emgrig.chip.witness import Witness
from emgrig.core._native import Timeline
from emgrig.rules.rule import Rule

Judge = Callable[[], str | None]
"""Gives a finding's message, or None if all is well."""


class Audited(Protocol):
    part: Part
    timeline: Timeline
    pads: Pads
    ends: Ends
    fed: FedSignals
    wiring: Wiring | None
    witness: Witness
    findings: dict[str, list[str]]
    cpu_hz: int
    clocks: ClockTree
    peripherals: list[Peripheral]
    adc: Adc
    dac: Dac
    dmac: Dmac
    eic: Eic
    gclk: Gclk
    matrix: Matrix
    mclk: Mclk
    nvmctrl: Nvmctrl
    opamp: Opamp
    osc32kctrl: Osc32kctrl
    oscctrl: Oscctrl
    pm: Pm
    port: Port
    rtc: Rtc
    supc: Supc
    usarts: list[Usart]
    usb: Usb
    wdt: Wdt

    def warn(self, text: str) -> None: ...

    def report(self, rule: Rule, message: str, *, goes_on: bool = False, pc: int | None = None) -> None: ...
