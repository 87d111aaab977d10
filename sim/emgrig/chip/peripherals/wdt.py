"""Watchdog timer, on the 1.024 kHz output of OSCULP32K."""

from fractions import Fraction

from emgrig.chip.peripheral import Peripheral, periods_ps
from emgrig.chip.registers import Register, interrupt_registers, syncbusy_register
from emgrig.chip.rows import Rows
from emgrig.chip.siblings import Resets, SlowOscillators
from emgrig.rules.timers import WATCHDOG_CLEAR

EW = 1
CLEAR_KEY = 0xA5
LONGEST = 11


class Wdt(Peripheral):
    audited_interrupts = EW

    CTRLA = Register(0x00, 8, ENABLE=1, WEN=2, ALWAYSON=7)
    CONFIG = Register(0x01, 8, reset=0xBB, protected=True, PER=(0, 3), WINDOW=(4, 7))
    EWCTRL = Register(0x02, 8, reset=0x0B, protected=True, EWOFFSET=(0, 3))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x04, 8, EW=0)
    SYNCBUSY = syncbusy_register(0x08, 32, ENABLE=1, WEN=2, ALWAYSON=3, CLEAR=4)
    CLEAR = Register(0x0C, 8, access="w", sync=4, CLEAR=(0, 7))

    def build(self) -> None:
        self.time_out = self.alarm(lambda: self.resets.request_reset("watchdog"))
        self.early_warning = self.alarm(lambda: self.raise_flags(EW))

    def connect(self, osc32kctrl: SlowOscillators, rows: Rows, resets: Resets) -> None:
        self.osc32kctrl = osc32kctrl
        self.rows = rows
        self.resets = resets

    def reset(self) -> None:
        super().reset()
        fuse = self.rows.fuse
        self.CTRLA["ENABLE"], self.CTRLA["ALWAYSON"], self.CTRLA["WEN"] = (
            fuse(26, 26),
            fuse(27, 27),
            fuse(40, 40),
        )
        self.CONFIG["PER"], self.CONFIG["WINDOW"], self.EWCTRL["EWOFFSET"] = (
            fuse(28, 31),
            fuse(32, 35),
            fuse(36, 39),
        )
        self.cleared_ps = self.timeline.now_ps
        self.closed_ps = self.warning_ps = self.period_ps = 0

    @property
    def enabled(self) -> bool:
        return bool(self.CTRLA["ENABLE"] or self.CTRLA["ALWAYSON"])

    def source_hz(self) -> Fraction:
        return self.osc32kctrl.output_hz("OSCULP32K", "EN1K")

    def _duration_ps(self, register: Register, field: str) -> int:
        self.require(register, field, range(LONGEST + 1))
        return periods_ps(8 << register[field], self.source_hz())

    def reconfigure(self) -> None:
        if not self.enabled:
            self.period_ps = 0
            self.time_out.cancel()
            self.early_warning.cancel()
            return
        now_ps = self.timeline.now_ps
        if not self.period_ps:
            self.cleared_ps = now_ps
        self.closed_ps = self._duration_ps(self.CONFIG, "WINDOW") if self.CTRLA["WEN"] else 0
        self.warning_ps = self.closed_ps or self._duration_ps(self.EWCTRL, "EWOFFSET")
        self.period_ps = self.closed_ps + self._duration_ps(self.CONFIG, "PER")
        self.time_out.at(max(self.cleared_ps + self.period_ps, now_ps))
        if self.cleared_ps + self.warning_ps > now_ps:
            self.early_warning.at(self.cleared_ps + self.warning_ps)

    @CTRLA.on_write
    def write_control(self, value: int) -> None:
        before = self.CTRLA.value
        if self.CTRLA["ALWAYSON"]:
            value = before & ~self.CTRLA.mask_of("WEN") | value & self.CTRLA.mask_of("WEN")
        self.store(self.CTRLA, value)
        for field in self.CTRLA.fields:
            if self.CTRLA.field_of(before, field) != self.CTRLA[field]:
                self.start_sync(self.SYNCBUSY.mask_of(field))

    @CLEAR.on_write
    def clear(self, key: int) -> None:
        now_ps = self.timeline.now_ps
        if key != CLEAR_KEY:
            self._bite(f"WDT.CLEAR was given 0x{key:02X}, which resets the chip. The key is 0xA5.")
        elif not self.period_ps:
            return
        elif now_ps - self.cleared_ps < self.closed_ps:
            self._bite(
                "WDT.CLEAR was written while the window was closed, which resets the chip. Clear it later."
            )
        else:
            self.cleared_ps = now_ps
            self.time_out.after(self.period_ps)
            self.early_warning.after(self.warning_ps)

    def _bite(self, why: str) -> None:
        if self.chip.clocks.drift == 1:
            self.chip.report(WATCHDOG_CLEAR, why)
        else:  # the test has put the clock wrong on purpose
            self.chip.warn(why)
        self.resets.request_reset("watchdog")
