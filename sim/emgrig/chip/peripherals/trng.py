"""True random number generator. Seeded, so that equal runs draw equal words. SAM L21 data sheet, 37.6.1."""

from random import Random

from emgrig.chip.numbers.events import EventGenerator
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.rules.registers import RESULT_NOT_READY
from emgrig.units import PS_PER_S

DATARDY = 1
CYCLES_PER_WORD = 84


class Trng(Peripheral):
    """No reset starts its sequence again. A word waits until it is read."""

    CTRLA = Register(0x00, 8, ENABLE=1, RUNSTDBY=6)
    EVCTRL = Register(0x04, 8, DATARDYEO=0)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x08, 8, DATARDY=0)
    DATA = Register(0x20, 32, access="r", DATA=(0, 31))

    def build(self) -> None:
        self.random = Random(0)
        self.word_ready = self.alarm(self._deliver)

    def reset(self) -> None:
        super().reset()
        self.is_fresh = False

    def reconfigure(self) -> None:
        self.events = {DATARDY: EventGenerator.TRNG_READY} if self.EVCTRL["DATARDYEO"] else {}
        self.rewire()

    def rewire(self) -> None:
        super().rewire()
        self._plan()

    def follow_clock(self) -> None:
        self._plan()

    def _plan(self) -> None:
        runs = self.enabled and (self.runs_in_standby() or not self.chip.clocks.standby)
        if not runs or (self.flags and not self.wired):
            self.word_ready.cancel()
        elif not self.word_ready.armed:
            self.word_ready.after(CYCLES_PER_WORD * PS_PER_S // self.chip.cpu_hz)

    def _deliver(self) -> None:
        self.DATA.value, self.is_fresh = self.random.getrandbits(32), True
        self.raise_flags(DATARDY)
        self._plan()

    def clear_flags(self, value: int) -> None:
        super().clear_flags(value)
        self._plan()

    @DATA.on_live_read
    def read_data(self) -> int:
        if not self.is_fresh:
            message = (
                "TRNG.DATA was used with no new word in it. Enable the TRNG, and wait for INTFLAG.DATARDY."
            )
            self.chip.report_if_used(RESULT_NOT_READY, message)
        self.is_fresh = False
        self.clear_flags(DATARDY)
        return self.DATA.value
