"""Generic clock controller: nine generators, and the channels that take them to the peripherals."""

from fractions import Fraction

from emgrig.chip.clocks import SOURCES
from emgrig.chip.peripheral import SWRST, Peripheral
from emgrig.chip.registers import Register, RegisterArray, syncbusy_register
from emgrig.rules.registers import RESERVED_VALUE, WRITE_PROTECTED
from emgrig.signals.wave import Wave, flat
from emgrig.units import PS_PER_S

GENERATORS = 9
GENCTRL0_RESET = 0x106  # OSC16M, enabled


class Gclk(Peripheral):
    """A change takes effect at once, so SYNCBUSY stays clear."""

    CTRLA = Register(0x00, 8, SWRST=0)
    SYNCBUSY = syncbusy_register(0x04, 32, SWRST=0, GENCTRL=(2, 10))
    GENCTRL = RegisterArray(
        GENERATORS,
        Register(0x20, 32, SRC=(0, 3), GENEN=8, IDC=9, OOV=10, OE=11, DIVSEL=12, RUNSTDBY=13, DIV=(16, 31)),
    )
    PCHCTRL = RegisterArray(36, Register(0x80, 32, GEN=(0, 3), CHEN=6, WRTLOCK=7))

    def reset(self) -> None:
        super().reset()
        self.GENCTRL[0].value = GENCTRL0_RESET
        self.put_out_hz: dict[int, Fraction] = {}

    def reconfigure(self) -> None:
        self.chip.clocks.update()

    def follow_clock(self) -> None:
        """A generator with OE drives its pin, and one without holds it at OOV."""
        pads, clocks = self.chip.pads, self.chip.clocks
        for number in [number for name, number in pads.routes if name == self.name]:
            control = self.GENCTRL[number]
            runs = control["OE"] and (control["RUNSTDBY"] or not clocks.standby)
            hz = clocks.generator_hz(number) if runs else Fraction(0)
            if not hz:
                pads.put((self.name, number), flat(control["OOV"]))
            elif hz != self.put_out_hz.get(number):
                lap_ps = float(PS_PER_S / hz)
                pads.put(
                    (self.name, number), Wave(self.timeline.now_ps, True, (), (lap_ps / 2, lap_ps), lap_ps)
                )
            self.put_out_hz[number] = hz

    def divisor(self, generator: int) -> int:
        control = self.GENCTRL[generator]
        width = 16 if generator == 1 else 8
        division = control["DIV"] % (1 << width)
        return 2 << min(division, width) if control["DIVSEL"] else max(division, 1)

    def _locked(self) -> list[Register]:
        channels = [channel for channel in self.PCHCTRL if channel["WRTLOCK"]]
        return channels + [self.GENCTRL[channel["GEN"]] for channel in channels if channel["GEN"]]

    @CTRLA.on_write
    def software_reset(self, value: int) -> None:
        if value & SWRST:
            kept = [(register, register.value) for register in self._locked()]
            self.reset()
            for register, old in kept:
                register.value = old
            self.reconfigure()

    def store(self, register: Register, value: int) -> None:
        field, limit = ("SRC", len(SOURCES)) if "SRC" in register.fields else ("GEN", GENERATORS)
        choice = register.field_of(value, field)
        if choice >= limit:
            self.chip.report(RESERVED_VALUE, self.reserved_message(f"{register.name}.{field}", choice))
            return
        if field == "SRC" and SOURCES[choice] == "GCLK_IN" and register.field_of(value, "GENEN"):
            raise self.unmodelled(
                f"{register.name}.SRC = GCLK_IN", "No clock is wired to a pin: use an oscillator."
            )
        if register not in self._locked():
            super().store(register, value)
        elif value != register.value:
            self.chip.report(
                WRITE_PROTECTED,
                f"A write to GCLK.{register.name} was ignored: WRTLOCK holds it until a reset.",
            )
