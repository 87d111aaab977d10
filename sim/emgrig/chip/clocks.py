"""The clock tree: exact rates from the oscillators through the generators to the CPU and the peripherals."""

from collections.abc import Callable, Mapping
from fractions import Fraction

from emgrig.chip.clock_parts import ClockParts
from emgrig.chip.peripheral import STOPPED
from emgrig.errors import ChipError
from emgrig.rules.clocks import CPU_CLOCK

SOURCES = ("XOSC", "GCLK_IN", "GCLKGEN1", "OSCULP32K", "OSC32K", "XOSC32K", "OSC16M", "DFLL48M", "DPLL96M")
# The fastest CPU clock at 0, 1, 2... wait states, with a supply above 2.7 V.
PL2_LIMITS_MHZ = (24, 45, 48)
PL0_LIMITS_MHZ = (7.5, 12)
TOLERANCE = 1.01  # 1465 x 32768 Hz counts as 48 MHz


class ClockTree:
    def __init__(self, chip: ClockParts) -> None:
        self.chip = chip
        self.drift = Fraction(1)  # the internal oscillators' rate over the nominal one
        self.errors: Mapping[str, float] = {}  # each one's own, on top of that
        self.standby = False
        self.held = False  # no updates while a reset is half done, or in backup
        self.on_change: Callable[[], object] = lambda: None
        self._host_hz: int | None = None
        self._resolving: set[int] = set()

    def drift_of(self, oscillator: str) -> Fraction:
        if error := self.errors.get(oscillator):
            return self.drift * (1 + Fraction(round(error * 10**9), 10**9))
        return self.drift

    def source_hz(self, source: str) -> Fraction:
        if source == "GCLKGEN1":
            return self.generator_hz(1)
        if "32K" in source:
            return self.chip.osc32kctrl.output_hz(source)
        return self.chip.oscctrl.output_hz(source)

    def generator_hz(self, generator: int) -> Fraction:
        control = self.chip.gclk.GENCTRL[generator]
        if not control["GENEN"] or generator in self._resolving:  # a loop of clocks never starts
            return STOPPED
        self._resolving.add(generator)
        try:
            return self.source_hz(SOURCES[control["SRC"]]) / self.chip.gclk.divisor(generator)
        finally:
            self._resolving.remove(generator)

    def channel_hz(self, channel: int) -> Fraction:
        control = self.chip.gclk.PCHCTRL[channel]
        return self.generator_hz(control["GEN"]) if control["CHEN"] else STOPPED

    def why_off(self, channel: int) -> str:
        control = self.chip.gclk.PCHCTRL[channel]
        if not control["CHEN"]:
            return f"its generic clock, channel {channel}, is off (set GCLK.PCHCTRL{channel}.CHEN)"
        why = self._why_stopped(control["GEN"])
        return f"its generic clock, channel {channel}, comes from generator {control['GEN']}, {why}"

    def _why_stopped(self, generator: int) -> str:
        control = self.chip.gclk.GENCTRL[generator]
        if not control["GENEN"]:
            return f"which is off (set GCLK.GENCTRL{generator}.GENEN)"
        return f"whose source, {SOURCES[control['SRC']]}, is not running"

    def update(self) -> None:
        """Pass a change anywhere in the tree on to everything that it clocks."""
        if self.held:
            return
        chip = self.chip
        chip.oscctrl.follow_references()
        hz = round(self.generator_hz(0) / chip.mclk.cpu_divisor)
        if hz:
            chip.cpu_hz = hz
            chip.log.note_clock(chip.timeline.now_ps, hz)
            self.check_speed()
        elif not (chip.oscctrl.starting or chip.osc32kctrl.starting):
            raise ChipError(
                f"The CPU has lost its clock: it runs on generator 0, {self._why_stopped(0)}. "
                "Start a source and wait until it is ready before GCLK.GENCTRL0 selects it, and keep it on."
            )
        self.set_host_clock(hz)
        for peripheral in chip.peripherals:
            peripheral.follow_clock()
        self.on_change()

    def set_host_clock(self, hz: int) -> None:
        if hz != self._host_hz:
            self._host_hz = hz
            self.chip.host.set_clock(hz)

    def forget_host_clock(self) -> None:
        self._host_hz = None

    def check_speed(self) -> None:
        """Refuse a CPU clock that the performance level or the flash cannot follow."""
        if self.held:
            return
        mhz = self.chip.cpu_hz / 1e6
        nominal_mhz = (
            mhz / float(max(self.drift_of("DFLL48M"), self.drift_of("OSC16M"), Fraction(1))) / TOLERANCE
        )
        at_pl2 = self.chip.pm.performance_level == 2
        limits = PL2_LIMITS_MHZ if at_pl2 else PL0_LIMITS_MHZ
        if nominal_mhz > PL2_LIMITS_MHZ[-1]:
            self.chip.report(
                CPU_CLOCK,
                f"The CPU runs at {mhz:.4g} MHz, and the chip's limit is 48 MHz. "
                "Divide the clock in GCLK.GENCTRL0.DIV or MCLK.CPUDIV.",
            )
            return
        if nominal_mhz > limits[-1]:
            self.chip.report(
                CPU_CLOCK,
                f"The CPU runs at {mhz:.4g} MHz at performance level 0, which allows 12 MHz. "
                "Set PM.PLCFG.PLSEL to 2 and wait for PM.INTFLAG.PLRDY before raising the clock.",
            )
            return
        needed = sum(nominal_mhz > limit for limit in limits)
        wait_states = self.chip.nvmctrl.wait_states
        if wait_states < needed:
            text = (
                f"Too few flash wait states: NVMCTRL.CTRLB.RWS is {wait_states}, and {mhz:.4g} MHz at "
                f"performance level {2 * at_pl2} needs {needed}. Raise RWS before raising the clock."
            )
            if at_pl2:
                raise ChipError(text)
            self.chip.warn(text)  # the limits at level 0 are unconfirmed
