"""Oscillator controller: the crystal oscillator, OSC16M, the DFLL and the DPLL."""

from fractions import Fraction

from emgrig.chip.numbers.clock_channels import ClockChannel
from emgrig.chip.oscillator import OscillatorController
from emgrig.chip.peripheral import STOPPED, periods_ps
from emgrig.chip.registers import Register, interrupt_registers, syncbusy_register
from emgrig.chip.wiring import Wiring

FLAGS = {"XOSCRDY": 0, "OSC16MRDY": 4, "DFLLRDY": 8, "DFLLOOB": 9, "DFLLLCKF": 10, "DFLLLCKC": 11}
FLAGS |= {"DFLLRCS": 12, "DPLLLCKR": 16, "DPLLLCKF": 17, "DPLLLDRTO": 19}
XOSCRDY, OSC16MRDY, DFLLRDY, DFLL_LOCKED, DPLL_LOCKED = 1, 1 << 4, 1 << 8, 3 << 10, 1 << 16
DFLL_CHANNEL, DPLL_CHANNEL = ClockChannel.OSCCTRL_DFLL48, ClockChannel.OSCCTRL_FDPLL

XOSC_HZ = 16_000_000
DFLL_HZ = 48_000_000
DFLL_LOCK_PS, DPLL_LOCK_PS = 200_000_000, 100_000_000  # the DFLL's is typical, the DPLL's unconfirmed


class Oscctrl(OscillatorController):
    crystal = "XOSC", XOSCRDY
    audited_interrupts = 1 << FLAGS["DFLLOOB"]

    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x00, 32, DPLLLTO=18, **FLAGS)
    STATUS = Register(
        0x0C, 32, access="r", XOSCRDY=0, OSC16MRDY=4, DFLLRDY=8, DFLLOOB=9, DFLLLCKF=10, DFLLLCKC=11,
        DFLLRCS=12, DPLLLCKR=16, DPLLLCKF=17, DPLLTO=18, DPLLLDRTO=19,
    )  # fmt: skip
    XOSCCTRL = Register(
        0x10, 16, reset=0x80, ENABLE=1, XTALEN=2, RUNSTDBY=6, ONDEMAND=7, GAIN=(8, 10), AMPGC=11,
        STARTUP=(12, 15),
    )  # fmt: skip
    OSC16MCTRL = Register(0x14, 8, reset=0x82, ENABLE=1, FSEL=(2, 3), RUNSTDBY=6, ONDEMAND=7)
    DFLLCTRL = Register(
        0x18, 16, reset=0x80, ENABLE=1, MODE=2, STABLE=3, LLAW=4, USBCRM=5, RUNSTDBY=6, ONDEMAND=7,
        CCDIS=8, QLDIS=9, BPLCKC=10, WAITLOCK=11,
    )  # fmt: skip
    DFLLVAL = Register(0x1C, 32, FINE=(0, 9), COARSE=(10, 15), DIFF=(16, 31))
    DFLLMUL = Register(0x20, 32, MUL=(0, 15), FSTEP=(16, 25), CSTEP=(26, 31))
    DFLLSYNC = Register(0x24, 8, READREQ=7)
    DPLLCTRLA = Register(0x28, 8, reset=0x80, ENABLE=1, RUNSTDBY=6, ONDEMAND=7)
    DPLLRATIO = Register(0x2C, 32, LDR=(0, 11), LDRFRAC=(16, 19))
    DPLLCTRLB = Register(
        0x30, 32, FILTER=(0, 1), LPEN=2, WUF=3, REFCLK=(4, 5), LTIME=(8, 10), LBYPASS=12, DIV=(16, 26)
    )
    DPLLPRESC = Register(0x34, 8, PRESC=(0, 1))
    DPLLSYNCBUSY = syncbusy_register(0x38, 8, ENABLE=1, DPLLRATIO=2, DPLLPRESC=3)
    DPLLSTATUS = Register(0x3C, 8, access="r", LOCK=0, CLKRDY=1)

    def build(self) -> None:
        self.add_sources(XOSCRDY, DFLL_LOCKED, DPLL_LOCKED)

    def reset(self) -> None:
        super().reset()
        self.STATUS.value = OSC16MRDY | DFLLRDY

    def reconfigure(self) -> None:
        if self.OSC16MCTRL["ENABLE"] and not self.ready(OSC16MRDY):
            self.raise_flags(OSC16MRDY)
        self.STATUS["OSC16MRDY"] = self.OSC16MCTRL["ENABLE"]
        if self.XOSCCTRL["ENABLE"] and self.chip.wiring is None:
            self.chip.warn(
                f"OSCCTRL.XOSCCTRL starts XOSC, whose crystal is taken to have {XOSC_HZ // 10**6} MHz."
            )
        start_up_ps = periods_ps(1 << self.XOSCCTRL["STARTUP"], Fraction(32768))
        self.run(XOSCRDY, self.XOSCCTRL["ENABLE"] and not self.why_crystal_is_dead(), start_up_ps)
        self.chip.clocks.update()

    def store(self, register: Register, value: int) -> None:
        super().store(register, 0 if register is self.DFLLSYNC else value)
        if register.name.startswith("DFLL"):
            self.raise_flags(DFLLRDY)

    def crystal_control(self) -> Register:
        return self.XOSCCTRL

    def has_crystal(self, wiring: Wiring) -> bool:
        return bool(wiring.xosc_hz)

    def follow_references(self) -> None:
        closed_loop = self.DFLLCTRL["ENABLE"] and self.DFLLCTRL["MODE"] and not self.DFLLCTRL["USBCRM"]
        self.run(DFLL_LOCKED, closed_loop and self._dfll_target_hz(), DFLL_LOCK_PS)
        self.run(DPLL_LOCKED, self.DPLLCTRLA["ENABLE"] and self.dpll_reference_hz(), DPLL_LOCK_PS)

    @DPLLSTATUS.on_read
    def read_dpll_status(self) -> int:
        return self.DPLLSTATUS.mask if self.ready(DPLL_LOCKED) else 0

    def output_hz(self, source: str) -> Fraction:
        if source == "OSC16M" and self.OSC16MCTRL["ENABLE"]:
            return 4_000_000 * (self.OSC16MCTRL["FSEL"] + 1) * self.chip.clocks.drift_of("OSC16M")
        if source == "XOSC" and self.ready(XOSCRDY):
            return Fraction((self.chip.wiring and self.chip.wiring.xosc_hz) or XOSC_HZ)
        if source == "DFLL48M" and self.DFLLCTRL["ENABLE"]:
            return self._dfll_hz()
        if source == "DPLL96M" and self.ready(DPLL_LOCKED):
            return self.dpll_reference_hz() * self.dpll_ratio / (1 << self.DPLLPRESC["PRESC"])
        return STOPPED

    def _dfll_target_hz(self) -> Fraction:
        return self.chip.clocks.channel_hz(DFLL_CHANNEL) * self.DFLLMUL["MUL"]

    def _dfll_hz(self) -> Fraction:
        if self.ready(DFLL_LOCKED):
            return self._dfll_target_hz()
        if self.DFLLCTRL["MODE"] and self.DFLLCTRL["WAITLOCK"]:
            return STOPPED
        return DFLL_HZ * self.chip.clocks.drift_of("DFLL48M")

    @property
    def dpll_ratio(self) -> Fraction:
        return self.DPLLRATIO["LDR"] + 1 + Fraction(self.DPLLRATIO["LDRFRAC"], 16)

    def dpll_reference_hz(self) -> Fraction:
        self.require(self.DPLLCTRLB, "REFCLK", range(3))
        match self.DPLLCTRLB["REFCLK"]:
            case 0:
                return self.chip.clocks.source_hz("XOSC32K")
            case 1:
                return self.output_hz("XOSC") / (2 * (self.DPLLCTRLB["DIV"] + 1))
        return self.chip.clocks.channel_hz(DPLL_CHANNEL)

    def why_idle(self, register: Register) -> str:
        if why := self.why_crystal_is_dead():
            return why
        if self.DPLLCTRLA["ENABLE"] and not self.ready(DPLL_LOCKED):
            return "the DPLL cannot lock: the reference chosen by OSCCTRL.DPLLCTRLB.REFCLK is not running"
        if register is self.DPLLSTATUS and not self.DPLLCTRLA["ENABLE"]:
            return "the DPLL is not enabled"
        if self.DFLLCTRL["ENABLE"] and self.DFLLCTRL["MODE"] and not self.ready(DFLL_LOCKED):
            if self.chip.clocks.channel_hz(DFLL_CHANNEL):
                return "the DFLL cannot lock: OSCCTRL.DFLLMUL.MUL is 0, or it waits for USB frames"
            return f"the DFLL cannot lock: {self.chip.clocks.why_off(DFLL_CHANNEL)}"
        return "no oscillator is starting or locking (check its ENABLE, and for a DFLL lock its MODE)"
