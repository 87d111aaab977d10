"""The clock tree: exact rates from the oscillators through the generators to the CPU and the peripherals."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction

from emgrig.chip.clock_parts import ClockParts
from emgrig.chip.peripheral import STOPPED
from emgrig.rules.clocks import CPU_UNCLOCKED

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

    @contextmanager
    def nominal(self) -> Iterator[None]:
        """Meanwhile, rates are given as if every oscillator were true."""
        real = self.drift, self.errors
        self.drift, self.errors = Fraction(1), {}
        try:
            yield
        finally:
            self.drift, self.errors = real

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
        source = SOURCES[control["SRC"]]
        controller = self.chip.osc32kctrl if "32K" in source else self.chip.oscctrl
        why = controller.why_crystal_is_dead() if source.startswith("XOSC") else None
        return f"whose source, {source}, is not running" + (f" ({why})" if why else "")

    def is_starting(self, channel: int | None) -> bool:
        if channel is not None:
            control = self.chip.gclk.PCHCTRL[channel]
            if not (control["CHEN"] and self.chip.gclk.GENCTRL[control["GEN"]]["GENEN"]):
                return False
        return self.chip.oscctrl.starting or self.chip.osc32kctrl.starting

    def update(self) -> None:
        """Pass a change anywhere in the tree on to everything that it clocks."""
        if self.held:
            return
        self.chip.oscctrl.follow_references()
        if not self.generator_hz(0) and not self.is_starting(None):
            self.chip.report(
                CPU_UNCLOCKED,
                f"The CPU has lost its clock: it runs on generator 0, {self._why_stopped(0)}. "
                "Start a source and wait until it is ready before GCLK.GENCTRL0 selects it, and keep it on.",
            )
        self._pass_on(is_news=True)

    def set_standby(self, standby: bool) -> None:
        self.standby = standby
        if not self.held:
            self._pass_on(is_news=False)

    def _pass_on(self, is_news: bool) -> None:
        chip = self.chip
        hz = round(self.generator_hz(0) / chip.mclk.cpu_divisor)
        if hz:
            chip.cpu_hz = hz
            chip.log.note_clock(chip.timeline.now_ps, hz)
        if is_news:
            self.check_speed()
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
        """Hold the clocks to the data sheet. Raises ChipError if the CPU or the flash cannot follow."""
        if not self.held:
            self.chip.audit.clocks_changed()
