"""The SAM L21 around its CPU: the peripherals, their wiring, resets and deep sleep."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from random import Random

from emgrig.chip.analog import FedSignals
from emgrig.chip.audit.auditor import Audit
from emgrig.chip.bus import Bus, Reader, Writer
from emgrig.chip.bus_ends import Ends
from emgrig.chip.bus_stalls import BusTiming
from emgrig.chip.clocks import ClockTree
from emgrig.chip.dma_stream import DacStream, StreamingHost
from emgrig.chip.host import Host
from emgrig.chip.log import ChipLog
from emgrig.chip.numbers.clock_channels import ClockChannel
from emgrig.chip.numbers.interrupts import Irq
from emgrig.chip.pads import Pads
from emgrig.chip.parts import LP_SRAM, SRAM, Part
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.peripherals.ac import Ac
from emgrig.chip.peripherals.adc import Adc
from emgrig.chip.peripherals.aes import Aes
from emgrig.chip.peripherals.ccl import Ccl
from emgrig.chip.peripherals.dac import Dac
from emgrig.chip.peripherals.dmac import Dmac
from emgrig.chip.peripherals.dsu import Dsu
from emgrig.chip.peripherals.eic import Eic
from emgrig.chip.peripherals.evsys import Evsys
from emgrig.chip.peripherals.gclk import Gclk
from emgrig.chip.peripherals.i2c_client import I2cClient
from emgrig.chip.peripherals.i2c_host import I2cHost
from emgrig.chip.peripherals.matrix import Matrix
from emgrig.chip.peripherals.mclk import Mclk
from emgrig.chip.peripherals.nvmctrl import Nvmctrl
from emgrig.chip.peripherals.opamp import Opamp
from emgrig.chip.peripherals.osc32kctrl import Osc32kctrl
from emgrig.chip.peripherals.oscctrl import Oscctrl
from emgrig.chip.peripherals.pac import Pac
from emgrig.chip.peripherals.pm import BACKUP, STANDBY, Pm
from emgrig.chip.peripherals.port import Port
from emgrig.chip.peripherals.rstc import SUPPLY_CAUSES, Rstc
from emgrig.chip.peripherals.rtc import Rtc
from emgrig.chip.peripherals.spi_client import SpiClient
from emgrig.chip.peripherals.spi_host import SpiHost
from emgrig.chip.peripherals.supc import Supc
from emgrig.chip.peripherals.tc import Tc
from emgrig.chip.peripherals.tcc import Tcc
from emgrig.chip.peripherals.trng import Trng
from emgrig.chip.peripherals.usart import Usart
from emgrig.chip.peripherals.usb import Usb
from emgrig.chip.peripherals.wdt import Wdt
from emgrig.chip.pins import pin_number
from emgrig.chip.rows import Rows
from emgrig.chip.sercom import EXTERNAL_USART, I2C_CLIENT, I2C_HOST, SPI_CLIENT, SPI_HOST, Sercom
from emgrig.chip.shortcuts import wants_interpreter
from emgrig.chip.wiring import Wiring
from emgrig.chip.witness import Witness
from emgrig.core._native import Timeline
from emgrig.core.timing import Timing
from emgrig.errors import InputError, RuleError
from emgrig.rules.rule import Rule
from emgrig.signals.pin import Feed, PinSignal

SYSTEM_IRQ = int(Irq.SYSTEM)
MOST_MESSAGES = 20
"""Of one rule, so that a message with a changing number in it cannot fill the memory."""
# Address, interrupt line and generic clock channel.
SERCOMS = [
    (0x4200_0000, Irq.SERCOM0, ClockChannel.SERCOM0_CORE),
    (0x4200_0400, Irq.SERCOM1, ClockChannel.SERCOM1_CORE),
    (0x4200_0800, Irq.SERCOM2, ClockChannel.SERCOM2_CORE),
    (0x4200_0C00, Irq.SERCOM3, ClockChannel.SERCOM3_CORE),
    (0x4200_1000, Irq.SERCOM4, ClockChannel.SERCOM4_CORE),
    (0x4300_0400, Irq.SERCOM5, ClockChannel.SERCOM5_CORE),
]
TIMERS = [
    (0x4200_2000, Irq.TC0, ClockChannel.TC0),
    (0x4200_2400, Irq.TC1, ClockChannel.TC1),
    (0x4200_2800, Irq.TC2, ClockChannel.TC2),
    (0x4200_2C00, Irq.TC3, ClockChannel.TC3),
    (0x4300_0800, Irq.TC4, ClockChannel.TC4),
]
CONTROL_TIMERS = [
    (0x4200_1400, Irq.TCC0, ClockChannel.TCC0),
    (0x4200_1800, Irq.TCC1, ClockChannel.TCC1),
    (0x4200_1C00, Irq.TCC2, ClockChannel.TCC2),
]
SERCOM_MODES = {SPI_CLIENT: SpiClient, SPI_HOST: SpiHost, I2C_CLIENT: I2cClient, I2C_HOST: I2cHost}


class Chip:
    """Comes up in its power-on state."""

    def __init__(
        self,
        part: Part,
        timeline: Timeline,
        host: Host,
        wiring: Wiring | None = None,
        allowed: frozenset[str] = frozenset(),
        timing: Timing | None = None,
    ) -> None:
        self.part = part
        self.wiring = wiring
        self.allowed = allowed
        self.timeline = timeline
        self.host = host
        self.timing = timing or Timing()
        self.bus_timing = BusTiming(self.timing, host)
        self.log = ChipLog()
        self.pads = Pads(timeline, self.log, part.pins)
        self.ends = Ends()
        self.fed = FedSignals()
        self.rows = Rows()
        self.bus = Bus(self)
        self.clocks = ClockTree(self)
        self.audit = Audit(self)
        self.witness = Witness()
        self.blamed_pc: int | None = None
        self.cpu_hz = 4_000_000
        self.pending_reset_cause: str | None = None
        self.on_warning: Callable[[str], object] = lambda text: None
        self.around_writer: Callable[[int, Writer], Writer] = lambda address, write: write
        self.warnings: list[str] = []
        self.on_finding: Callable[[Rule, str], object] = lambda rule, message: None
        self.findings: dict[str, list[str]] = {}  # the messages, by the rule's id
        self.unsent = bytearray()  # waits for a receiver to be switched on
        self.in_backup = False
        self._system_requests: set[str] = set()

        self.pm = Pm(self, "PM", 0x4000_0000, Irq.SYSTEM)
        self.mclk = Mclk(self, "MCLK", 0x4000_0400, Irq.SYSTEM)
        self.rstc = Rstc(self, "RSTC", 0x4000_0800)
        self.oscctrl = Oscctrl(self, "OSCCTRL", 0x4000_0C00, Irq.SYSTEM)
        self.osc32kctrl = Osc32kctrl(self, "OSC32KCTRL", 0x4000_1000, Irq.SYSTEM)
        self.supc = Supc(self, "SUPC", 0x4000_1400, Irq.SYSTEM)
        self.gclk = Gclk(self, "GCLK", 0x4000_1800)
        self.wdt = Wdt(self, "WDT", 0x4000_1C00, Irq.WDT)
        self.rtc = Rtc(self, "RTC", 0x4000_2000, Irq.RTC)
        self.eic = Eic(self, "EIC", 0x4000_2400, Irq.EIC, ClockChannel.EIC)
        self.port = Port(self, "PORT", 0x4000_2800)
        self.usb = Usb(self, "USB", 0x4100_0000, Irq.USB, ClockChannel.USB)
        self.dsu = Dsu(self, "DSU", 0x4100_2000)
        self.nvmctrl = Nvmctrl(self, "NVMCTRL", 0x4100_4000, Irq.NVMCTRL)
        self.matrix = Matrix(self, "HMATRIXHS", 0x4100_8000)
        self.usarts = [Usart(self, f"SERCOM{n}", *wiring) for n, wiring in enumerate(SERCOMS)]
        self.sercoms = [Sercom(self, usart, SERCOM_MODES, self._switch_mode) for usart in self.usarts]
        self.control_timers = [Tcc(self, f"TCC{n}", *wiring) for n, wiring in enumerate(CONTROL_TIMERS)]
        self.timers = {n: Tc(self, f"TC{n}", *TIMERS[n]) for n in part.timers}
        self.dac = Dac(self, "DAC", 0x4200_3000, Irq.DAC, ClockChannel.DAC)
        self.aes = Aes(self, "AES", 0x4200_3400, Irq.AES)
        self.trng = Trng(self, "TRNG", 0x4200_3800, Irq.TRNG)
        self.evsys = Evsys(self, "EVSYS", 0x4300_0000, Irq.EVSYS)
        self.adc = Adc(self, "ADC", 0x4300_0C00, Irq.ADC, ClockChannel.ADC)
        self.ac = Ac(self, "AC", 0x4300_1000, Irq.AC, ClockChannel.AC)
        self.opamp = Opamp(self, "OPAMP", 0x4300_1800)
        self.ccl = Ccl(self, "CCL", 0x4300_1C00, channel=ClockChannel.CCL)
        self.pac = Pac(self, "PAC", 0x4400_0000, Irq.SYSTEM)
        self.dmac = Dmac(self, "DMAC", 0x4400_0400, Irq.DMAC)
        singles = [each for each in vars(self).values() if isinstance(each, Peripheral)]
        self.peripherals: list[Peripheral] = [
            *singles,
            *self.usarts,
            *self.control_timers,
            *self.timers.values(),
        ]
        self._connect()
        self.reset("power")

    def _connect(self) -> None:
        """Hand each peripheral what it needs beyond `ChipServices`."""
        self.pm.connect(self.host, self.timing, self.supc, resets=self)
        self.mclk.connect(self.dmac, self.bus_timing)
        self.matrix.connect(self.bus_timing)
        self.rstc.connect(resets=self, pm=self.pm)
        self.supc.connect(self.rows, readers=[self.adc, self.ac], resets=self)
        self.wdt.connect(self.osc32kctrl, self.rows, resets=self)
        self.rtc.connect(self.osc32kctrl, self.rstc)
        self.eic.connect(self.host)
        self.port.connect(self.eic, self.rstc, self.follow_pins)
        self.dsu.connect(self.host)
        self.nvmctrl.connect(self.host, self.rows, self.audit.flash)
        for usart in self.usarts:
            usart.connect(self.unsent, self.usarts, self.audit.uart_line)
        for number, timer in self.timers.items():
            timer.connect(master=self.timers[number & ~1])
        self.dac.connect(self.supc, self.audit.analog_pins, self.audit.dac)
        self.evsys.connect(self.peripherals, self.rewire)
        self.adc.connect(self.dac, self.opamp, self.supc, self.pm, self.audit.analog_pins, self.fed)
        self.ac.connect(self.dac, self.opamp, self.supc, self.audit.analog_pins, self.fed)
        self.ccl.connect(self.follow_pins)
        self.opamp.connect(self.dac, self.supc, self.audit.analog_pins, readers=[self.adc, self.ac])
        self.dmac.connect(self.host, self.bus, self.peripherals, self.rewire)
        if isinstance(self.host, StreamingHost) and not wants_interpreter():
            timers = [*self.timers.values(), *self.control_timers]
            self.dmac.is_taken_over = DacStream(self.host, self.dmac, self.dac, self.evsys, timers).takes_over

    # For the core

    def reader(self, address: int, size: int) -> tuple[Reader, bool]:
        """The function that reads there, and whether only a write or an alarm can change its answer."""
        return self.bus.reader(address, size)

    def writer(self, address: int, size: int) -> Writer:
        return self.around_writer(address, self.bus.writer(address, size))

    def describe(self, address: int) -> str:
        return self.bus.describe(address)

    def explain_wait(self, address: int) -> str | None:
        """Why polling that register is in vain, or None if it may yet change."""
        why = None if self.waits_for_crystal(address) else self.bus.explain_wait(address)
        if why and self._depends_on_oscillator(address):
            self.audit.polled_in_vain()
        return why

    def waits_for_crystal(self, polled: int | None) -> str | None:
        """Which crystal is still starting, if the CPU, a peripheral or a poll of that address is held up."""
        starting = self.osc32kctrl.starting_crystal or self.oscctrl.starting_crystal
        is_held_up = starting and (self._depends_on_oscillator(polled) or not self.clocks.generator_hz(0))
        return starting if is_held_up else None

    def _depends_on_oscillator(self, polled: int | None) -> bool:
        held_up = [self.oscctrl, self.osc32kctrl, *(each for each in self.peripherals if each.awaits_clock)]
        return polled is not None and any(0 <= polled - each.address < each.span for each in held_up)

    def reset(self, cause: str) -> None:
        """`cause` is "power", "brown-out", "external", "system", "watchdog" or "backup"."""
        self.nvmctrl.interrupt_operation(power_lost=cause in SUPPLY_CAUSES)
        for usart in self.usarts:  # Firmware that restarts to fail safe must not wait for its UART.
            usart.cut_off("a system reset" if cause == "system" else None, is_finding=False)
        kept: list[Peripheral] = [] if cause in SUPPLY_CAUSES else [self.rstc, self.rtc, self.osc32kctrl]
        if cause == "backup":
            kept.append(self.supc)
        if self.in_backup:
            for address, size in (SRAM, self.part.sram_bytes), (LP_SRAM, self.part.lp_sram_bytes):
                self.host.write(address, Random(address).randbytes(size))
        self.pending_reset_cause = None
        self.in_backup = self.clocks.standby = False
        self.clocks.held = True
        self.pads.release()
        self._reset_all_but(kept)
        for peripheral in self.peripherals:
            peripheral.reconfigure()
            peripheral.update_irq()
        self.rstc.record(cause)
        self.clocks.forget_host_clock()
        if self.supc.holds_reset:
            self.wdt.reset()  # The fuses may have started it.
            self.clocks.set_host_clock(0)
        else:
            self.clocks.held = False
            self.clocks.update()
        self.bus.forget()

    def _reset_all_but(self, kept: list[Peripheral]) -> None:
        for sercom in self.sercoms:
            sercom.choose(EXTERNAL_USART, keeps_settings=False)
        for peripheral in self.peripherals:
            if peripheral not in kept:
                peripheral.reset()

    def release_reset(self) -> None:
        """The core has not run since its reset, so only the peripherals start again."""
        if self.pending_reset_cause is None:
            self.reset(self.rstc.cause)

    @property
    def sleeps_deeply(self) -> bool:
        return self.pm.sleeps_deeply

    def sleep(self) -> None:
        mode = self.pm.SLEEPCFG["SLEEPMODE"]
        if mode == STANDBY:
            self.audit.entering_standby()
            self.pm.enter_standby()
            self.dac.enter_standby()
            for usart in self.usarts:
                usart.enter_standby()
            self.clocks.set_standby(True)
        elif mode >= BACKUP:
            self._power_down(self.pm.keeps_backup_domain)

    def wake(self) -> None:
        if self.clocks.standby:
            self.clocks.set_standby(False)

    def _power_down(self, keep_backup_domain: bool) -> None:
        """Only a reset ends this."""
        self.nvmctrl.interrupt_operation(power_lost=True)
        for usart in self.usarts:
            usart.cut_off("sleep")
        self.in_backup = self.clocks.held = True
        kept: list[Peripheral] = [self.port, self.pm]
        if keep_backup_domain:
            kept += [self.rstc, self.rtc, self.osc32kctrl, self.supc]
        self.pads.freeze()
        self._reset_all_but(kept)
        self.clocks.set_host_clock(0)
        self.clocks.on_change()
        self.rtc.update_irq()

    # For the board

    def feed(self, signal: PinSignal, by: Feed) -> None:
        self.fed.feed(signal, by)
        self.follow_voltages()

    def feed_each(self, signals: Mapping[str, PinSignal], by: Feed) -> None:
        """By the name of a pin, or of a device's input."""
        self.fed.feed_each(signals, by)
        self.follow_voltages()

    def follow_voltages(self) -> None:
        for reader in self.adc, self.ac:
            reader.reconfigure()

    def follow_pins(self) -> None:
        """The multiplexer has changed, or what is attached to the pins."""
        if self.clocks.held:
            return
        self.gclk.follow_clock()
        for user in self.ccl, self.adc, self.dac, self.ac, *self.control_timers, *self.timers.values():
            if user.enabled or any(name == user.name for name, _ in self.pads.routes):
                user.reconfigure()
        for sercom in self.sercoms:
            sercom.present.reconfigure()

    @property
    def recording_start_ps(self) -> int | None:
        """The start of the first conversion after the latest feed."""
        return self.fed.first.start_ps if self.fed.first.fed else None

    def send(self, data: bytes) -> None:
        receivers = [usart for usart in self.usarts if usart.hears_host]
        for usart in receivers:
            usart.hear(data)
        if not receivers:
            self.unsent += data

    def drive_pin(self, name: str, level: bool | None) -> None:
        """Hold a pin such as "PA02" high or low from outside; None lets go of it."""
        self.port.drive(pin_number(name, self.part), level)

    def set_clock_error(self, relative: float) -> None:
        """Make the internal oscillators run fast (positive) or slow. Crystals stay true."""
        if not -1 < relative <= 1:
            raise InputError(
                f"A clock error of {relative} is out of range. Give a fraction: 0.02 is 2 % fast."
            )
        self.clocks.drift = 1 + Fraction(relative).limit_denominator(10**9)
        self.clocks.update()

    @property
    def watchdog_armed(self) -> bool:
        return self.wdt.enabled and not self.in_backup

    def timer_periods_ps(self) -> dict[int, int]:
        """By interrupt line, for the timers that interrupt periodically."""
        timers: list[Tc | Tcc | Rtc] = [*self.timers.values(), *self.control_timers, self.rtc]
        periods = {timer.irq: timer.interrupt_period_ps() for timer in timers}
        return {line: period for line, period in periods.items() if line is not None and period}

    # For the peripherals

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            self.on_warning(text)

    def report(self, rule: Rule, message: str, *, goes_on: bool = False, pc: int | None = None) -> None:
        """`pc` is the instruction to blame, if not the one in progress."""
        messages = self.findings.setdefault(rule.id, [])
        if len(messages) < MOST_MESSAGES and message not in messages:
            messages.append(message)
            self.blamed_pc = pc
            self.on_finding(rule, message)
            self.warn(message)
            self.blamed_pc = None
        if rule.ends_run and not goes_on and rule.id not in self.allowed:
            raise RuleError(f"{message} To run on all the same, give --allow {rule.id}.")

    def report_if_used(self, rule: Rule, message: str) -> None:
        if message not in self.findings.get(rule.id, ()):
            self.witness.if_load_is_used(partial(self.report, rule, message))

    def request_reset(self, cause: str) -> None:
        self.pending_reset_cause = cause
        self.host.request_reset()

    def rewire(self) -> None:
        """An event channel or a DMA channel has been connected or disconnected."""
        for peripheral in self.peripherals:
            peripheral.rewire()

    def _switch_mode(self, old: Peripheral, new: Peripheral) -> None:
        self.peripherals[self.peripherals.index(old)] = new
        self.bus.forget()
        new.reconfigure()
        new.rewire()
        self.dmac.rewire()

    def interrupt_line(self, line: int | None, name: str) -> Callable[[bool], object]:
        if line is None:
            return lambda level: None
        return (
            partial(self._drive_system_irq, name) if line == SYSTEM_IRQ else partial(self.host.set_irq, line)
        )

    def _drive_system_irq(self, name: str, level: bool) -> None:
        (self._system_requests.add if level else self._system_requests.discard)(name)
        self.host.set_irq(SYSTEM_IRQ, bool(self._system_requests))
