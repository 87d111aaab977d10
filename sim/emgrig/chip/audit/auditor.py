"""Which checks follow which event. No event here comes with every sample of steady firmware."""

from functools import partial

from emgrig.chip.audit import adc, crystals, domains, loops, pins, sercom_pads, speed, standby, usb, watchdog
from emgrig.chip.audit.analog_pins import AnalogWiring
from emgrig.chip.audit.dac import DacAudit
from emgrig.chip.audit.flash import FlashAudit
from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.reserved import reserved_in
from emgrig.chip.audit.suspicions import Suspicions
from emgrig.chip.audit.uart_line import UartLine
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.peripherals.evsys import Evsys
from emgrig.chip.peripherals.i2c_client import I2cClient
from emgrig.chip.peripherals.spi_client import SpiClient
from emgrig.chip.peripherals.usart import Usart
from emgrig.chip.registers import Register
from emgrig.chip.sercom import SercomMode
from emgrig.rules import clocks, errata, flash, registers, timers
from emgrig.rules import pins as pin_rules

# What is a fault only if it lasts.
CLOCK_STATES = (
    (flash.BOD33_LEVEL, speed.unguarded_sag),
    (clocks.BACKUP_CLOCK, domains.fast_backup_bus),
    (clocks.CLOCK_DIVIDERS, domains.dividers_out_of_order),
    (clocks.BRIDGE_LATENCY, domains.fast_direct_bridge),
    (clocks.GENERATOR_CLOCK, domains.fast_generator),
    (clocks.DFLL_REFERENCE, loops.bad_dfll_reference),
    (clocks.DFLL_RANGE, loops.dfll_out_of_range),
    (clocks.DPLL_REFERENCE, loops.bad_dpll_reference),
    (clocks.DPLL_RANGE, loops.dpll_out_of_range),
    (clocks.BUCK_REGULATOR, loops.loop_on_buck),
    (clocks.CRYSTAL_MISSING, crystals.missing_crystal),
    (clocks.CRYSTAL_GAIN, crystals.weak_crystal_gain),
    (clocks.OSC32K_UNCALIBRATED, crystals.uncalibrated_osc32k),
)
PIN_STATES = (
    (pin_rules.PIN_ABSENT, pins.absent_pin_multiplexed),
    (pin_rules.PIN_CONTENTION, pins.contention),
    (pin_rules.PIN_NOT_MULTIPLEXED, pins.eic_line_without_pin),
    (pin_rules.EIC_LINE_SHARED, pins.eic_line_shared),
)


class Audit:
    def __init__(self, chip: Audited) -> None:
        self._chip = chip
        self._suspicions = Suspicions(chip)
        self.analog_pins = AnalogWiring(chip, self._suspicions)
        self.uart_line = UartLine(chip, self._suspicions)
        self.dac = DacAudit(chip, self._suspicions)
        self.flash = FlashAudit(chip)

    def clocks_changed(self) -> None:
        chip = self._chip
        speed.check_speed(chip)
        loops.check_dfll_calibration(chip)
        self._check_out_of_bounds()
        for rule, judge in CLOCK_STATES:
            self._suspicions.follow(rule, partial(judge, chip))
        for peripheral in chip.peripherals:
            self._follow_generic_clock(peripheral)

    def pins_changed(self) -> None:
        if not self._chip.clocks.held:
            for rule, judge in PIN_STATES:
                self._suspicions.follow(rule, partial(judge, self._chip))
            for usart in self._chip.usarts:
                self.uart_line.follow(usart)

    def check_value(self, peripheral: Peripheral, register: Register, value: int) -> None:
        for field, reserved in reserved_in(peripheral.name, register.name).items():
            if field in register.fields and (choice := register.field_of(value, field)) in reserved:
                message = peripheral.reserved_message(f"{register.name}.{field}", choice)
                self._chip.report(registers.RESERVED_VALUE, message, goes_on=True)

    def stored(self, peripheral: Peripheral, register: Register, before: int) -> None:
        chip = self._chip
        self.check_value(peripheral, register, register.value)
        if register.name.startswith("DFLL"):
            loops.check_dfll_write(chip, register, before)
        elif register is chip.dac.CTRLA:
            self.dac.control_written(before)
        if register.value == before:
            return
        if peripheral in (chip.supc, chip.matrix) or register is chip.rtc.CTRLA:
            chip.clocks.check_speed()
        elif register.name.startswith(("CTRLA", "CHANNEL")):
            self._follow_generic_clock(peripheral)
        self.interrupts_changed(peripheral)

    def interrupts_changed(self, peripheral: Peripheral) -> None:
        if isinstance(peripheral, Usart):
            self.uart_line.follow(peripheral)
        elif isinstance(peripheral, SpiClient | I2cClient):
            for rule in pin_rules.PIN_ABSENT, pin_rules.PIN_NOT_MULTIPLEXED:
                judge = partial(sercom_pads.message_of, self._chip, peripheral, rule)
                self._suspicions.follow(rule, judge, (peripheral.name, "client"))
        elif peripheral is self._chip.eic:
            self.pins_changed()
        elif peripheral is self._chip.oscctrl:
            self._check_out_of_bounds()
        elif peripheral is self._chip.wdt:
            self._suspicions.follow(timers.WATCHDOG_WARNING, partial(watchdog.late_warning, self._chip))

    def in_use(self, peripheral: Peripheral) -> None:
        chip = self._chip
        if peripheral is chip.adc:
            adc.check_adc(chip)
        elif peripheral is chip.opamp:
            adc.check_amplifiers(chip)
        elif peripheral is chip.dac:
            self.dac.check_clock()
        elif isinstance(peripheral, SercomMode):
            sercom_pads.check_host(chip, peripheral)
        elif peripheral is chip.usb:
            usb.check_attached(chip)

    def entering_standby(self) -> None:
        standby.check_standby(self._chip)

    def polled_in_vain(self) -> None:
        for controller in self._chip.osc32kctrl, self._chip.oscctrl:
            if why := controller.why_crystal_is_dead():
                self._chip.report(clocks.CRYSTAL_MISSING, crystals.dead_crystal_message(why))

    def _check_out_of_bounds(self) -> None:
        if message := loops.false_out_of_bounds(self._chip):
            self._chip.report(errata.ERRATUM_DFLL_OUT_OF_BOUNDS, message)

    def _follow_generic_clock(self, peripheral: Peripheral) -> None:
        if peripheral.channel is not None or isinstance(peripheral, Evsys):
            judge = partial(domains.fast_peripheral, self._chip, peripheral)
            self._suspicions.follow(clocks.PERIPHERAL_CLOCK, judge, peripheral.name)
