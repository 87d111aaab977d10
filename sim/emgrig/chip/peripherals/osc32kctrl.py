"""The three 32.768 kHz oscillators, and the RTC's choice among them."""

from fractions import Fraction

from emgrig.chip.oscillator import OscillatorController
from emgrig.chip.peripheral import STOPPED, periods_ps
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.chip.wiring import Wiring
from emgrig.rules.registers import WRITE_PROTECTED

XOSC32KRDY, OSC32KRDY = 1, 2
NOMINAL_HZ = Fraction(32768)
XOSC32K_START_UP_PERIODS = (2048, 4096, 16384, 32768, 65536, 131072, 262144)
OSC32K_START_UP_PERIODS = (3, 4, 6, 10, 18, 34, 66, 130)
RTC_SOURCES = ("OSCULP32K", "OSC32K", "XOSC32K")


class Osc32kctrl(OscillatorController):
    crystal = "XOSC32K", XOSC32KRDY

    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x00, 32, XOSC32KRDY=0, OSC32KRDY=1)
    STATUS = Register(0x0C, 32, access="r", XOSC32KRDY=0, OSC32KRDY=1)
    RTCCTRL = Register(0x10, 32, RTCSEL=(0, 2))
    XOSC32K = Register(
        0x14, 32, reset=0x80, ENABLE=1, XTALEN=2, EN32K=3, EN1K=4, RUNSTDBY=6, ONDEMAND=7, STARTUP=(8, 10),
        WRTLOCK=12,
    )  # fmt: skip
    OSC32K = Register(
        0x18, 32, reset=0x3F0080, ENABLE=1, EN32K=2, EN1K=3, RUNSTDBY=6, ONDEMAND=7, STARTUP=(8, 10),
        WRTLOCK=12, CALIB=(16, 22),
    )  # fmt: skip
    OSCULP32K = Register(0x1C, 32, CALIB=(8, 12), WRTLOCK=15)

    def build(self) -> None:
        self.add_sources(XOSC32KRDY, OSC32KRDY)

    def store(self, register: Register, value: int) -> None:
        if "WRTLOCK" not in register.fields or not register["WRTLOCK"]:
            super().store(register, value)
        elif value != register.value:
            self.chip.report(
                WRITE_PROTECTED,
                f"A write to OSC32KCTRL.{register.name} was ignored: WRTLOCK holds it until power-on.",
            )

    def reconfigure(self) -> None:
        self.require(self.RTCCTRL, "RTCSEL", range(2 * len(RTC_SOURCES)))
        for mask, control, periods in (
            (XOSC32KRDY, self.XOSC32K, XOSC32K_START_UP_PERIODS),
            (OSC32KRDY, self.OSC32K, OSC32K_START_UP_PERIODS),
        ):
            self.require(control, "STARTUP", range(len(periods)))
            is_dead = control is self.XOSC32K and self.why_crystal_is_dead()
            self.run(
                mask, control["ENABLE"] and not is_dead, periods_ps(periods[control["STARTUP"]], NOMINAL_HZ)
            )
        self.chip.clocks.update()

    def crystal_control(self) -> Register:
        return self.XOSC32K

    def has_crystal(self, wiring: Wiring) -> bool:
        return wiring.has_xosc32k

    def output_hz(self, source: str, output: str = "EN32K") -> Fraction:
        hz = NOMINAL_HZ if output == "EN32K" else NOMINAL_HZ / 32
        if source == "XOSC32K":
            return hz if self.ready(XOSC32KRDY) and self.XOSC32K[output] else STOPPED
        if source == "OSC32K" and not (self.ready(OSC32KRDY) and self.OSC32K[output]):
            return STOPPED
        return hz * self.chip.clocks.drift_of(source)

    @property
    def rtc_source(self) -> tuple[str, str]:
        """The oscillator, and the bit that enables the output in use."""
        source, fast = divmod(self.RTCCTRL["RTCSEL"], 2)
        return RTC_SOURCES[source], "EN32K" if fast else "EN1K"

    def why_idle(self, register: Register) -> str:
        return self.why_crystal_is_dead() or "no 32 kHz oscillator is starting (set its ENABLE)"
