"""External interrupt controller: edges and levels on sixteen lines and the NMI pin. It has no filter."""

from fractions import Fraction

from emgrig.chip.host import Host
from emgrig.chip.numbers.events import EventGenerator
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.pins import NMI_PIN, extint_line, set_bits
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)

NONE, RISE, FALL, BOTH, HIGH, LOW = range(6)
LINES = 16
FIRST_EVENT = EventGenerator.EIC_EXTINT_0


def detects(sense: int, before: int, level: int) -> bool:
    if sense >= HIGH:
        return sense == (HIGH if level else LOW)
    return level != before and bool(sense & (RISE if level else FALL))


class Eic(Peripheral):
    resets_unclocked = True  # ASF 3 waits for the reset before it chooses a clock
    audited_interrupts = (1 << LINES) - 1

    CTRLA = control_register(8, protected=True, CKSEL=4)
    NMICTRL = Register(0x01, 8, NMISENSE=(0, 2), NMIFILTEN=3, NMIASYNCH=4)
    NMIFLAG = Register(0x02, 16, access="strobe", NMI=0)
    SYNCBUSY = syncbusy_register(0x04, 32, SWRST=0, ENABLE=1)
    EVCTRL = Register(0x08, 32, protected=True, EXTINTEO=(0, 15))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x0C, 32, EXTINT=(0, 15))
    ASYNCH = Register(0x18, 32, protected=True, ASYNCH=(0, 15))
    CONFIG = RegisterArray(2, Register(
        0x1C, 32, protected=True, SENSE0=(0, 2), FILTEN0=3, SENSE1=(4, 6), FILTEN1=7, SENSE2=(8, 10),
        FILTEN2=11, SENSE3=(12, 14), FILTEN3=15, SENSE4=(16, 18), FILTEN4=19, SENSE5=(20, 22), FILTEN5=23,
        SENSE6=(24, 26), FILTEN6=27, SENSE7=(28, 30), FILTEN7=31,
    ))  # fmt: skip

    def build(self) -> None:
        self.levels = self.pins = 0

    def connect(self, host: Host) -> None:
        self.host = host

    def runs_in_standby(self) -> bool:
        return True

    def source_hz(self) -> Fraction:
        return self.chip.clocks.source_hz("OSCULP32K") if self.CTRLA["CKSEL"] else super().source_hz()

    def reconfigure(self) -> None:
        self.follow_clock()
        self.sense(self.levels, self.pins)

    def sense(self, levels: int, pins: int) -> None:
        """`pins` are those that the multiplexer gives to the EIC."""
        before, self.levels, self.pins = self.levels, levels, pins
        for pin in set_bits(pins):
            old, new = before >> pin & 1, levels >> pin & 1
            if pin != NMI_PIN:
                self._sense_line(extint_line(pin), old, new)
            elif detects(self.NMICTRL["NMISENSE"], old, new) and not self.NMIFLAG.value:
                self.NMIFLAG.value = 1
                self.host.pend_nmi()

    def _sense_line(self, line: int, old: int, new: int) -> None:
        sense = self.CONFIG[line // 8][f"SENSE{line % 8}"]
        if not self.enabled or not (self.clock_hz or sense >= HIGH or self.ASYNCH.value >> line & 1):
            return
        detected = detects(sense, old, new)
        if detected:
            self.raise_flags(1 << line)
        if old != new and self.EVCTRL.value >> line & 1:
            if sense >= HIGH:
                self.chip.evsys.drive(FIRST_EVENT + line, detected)
            elif detected:
                self.chip.evsys.pulse(FIRST_EVENT + line)

    def clear_flags(self, value: int) -> None:
        super().clear_flags(value)
        self.sense(self.levels, self.pins)

    @NMIFLAG.on_write
    def clear_nmi(self, value: int) -> None:
        self.store(self.NMIFLAG, self.NMIFLAG.value & ~value)

    def why_idle(self, register: Register) -> str | None:
        return None if self.pins else "no pin is given to the EIC (set PORT's PINCFG.PMUXEN, with function A)"
