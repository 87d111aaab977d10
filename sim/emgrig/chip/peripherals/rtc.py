"""Real-time counter: 32 bits, 16 bits with a period, or a calendar. Only power-on resets it."""

from fractions import Fraction

from emgrig.chip import calendar
from emgrig.chip.counter import Counter
from emgrig.chip.numbers.events import EventGenerator
from emgrig.chip.peripheral import NEVER_PS, STOPPED, Peripheral, periods_ps
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.siblings import SlowOscillators, WakeUp
from emgrig.rules.timers import STALE_COUNT

CMP0, CMP1, OVF = 1 << 8, 1 << 9, 1 << 15
COUNT32, COUNT16, CLOCK = range(3)
INTERVALS = 8
EVENTS = {
    CMP0: EventGenerator.RTC_CMP_0,
    CMP1: EventGenerator.RTC_CMP_1,
    OVF: EventGenerator.RTC_OVF,
    **{1 << n: EventGenerator.RTC_PER_0 + n for n in range(INTERVALS)},
}
LARGEST_PRESCALER = 11


class Rtc(Peripheral):
    """CTRLA, EVCTRL, the flags and SYNCBUSY have the fields of all modes, named as in the first two."""

    CTRLA = control_register(
        16, protected=True, unprotected=("COUNTSYNC",), MODE=(2, 3), CLKREP=6, MATCHCLR=7, PRESCALER=(8, 11),
        COUNTSYNC=15,
    )  # fmt: skip
    EVCTRL = Register(0x04, 32, protected=True, PEREO=(0, 7), CMPEO0=8, CMPEO1=9, OVFEO=15)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x08, 16, PER=(0, 7), CMP0=8, CMP1=9, OVF=15)
    DBGCTRL = Register(0x0E, 8, DBGRUN=0)
    SYNCBUSY = syncbusy_register(
        0x10, 32, SWRST=0, ENABLE=1, FREQCORR=2, COUNT=3, PER=4, COMP0=5, COMP1=6, MASK0=11, COUNTSYNC=15
    )
    FREQCORR = Register(0x14, 8, sync=2, VALUE=(0, 6), SIGN=7)
    COUNT__32 = Register(0x18, 32, sync=3, view="MODE0")
    COMP0 = Register(0x20, 32, sync=5, view="MODE0")
    COUNT__16 = Register(0x18, 16, sync=3, view="MODE1")
    PER = Register(0x1C, 16, sync=4, view="MODE1")
    COMP = RegisterArray(2, Register(0x20, 16, sync=5, view="MODE1"))
    CLOCK = Register(0x18, 32, sync=3, view="MODE2")
    ALARM0 = Register(0x20, 32, sync=5, view="MODE2")
    MASK0 = Register(0x24, 8, sync=11, view="MODE2", SEL=(0, 2))
    GP = RegisterArray(4, Register(0x40, 32))

    def build(self) -> None:
        self.next_moment = self.alarm(self._ring)
        self._drive_line, self.drive_irq = self.drive_irq, self._interrupt

    def connect(self, osc32kctrl: SlowOscillators, rstc: WakeUp) -> None:
        self.osc32kctrl = osc32kctrl
        self.rstc = rstc

    def reset(self) -> None:
        self.counter, self.prescaler = Counter(self.timeline), Counter(self.timeline)
        self.due_flags = self.count_read = 0
        super().reset()

    def _interrupt(self, level: bool) -> None:
        self._drive_line(level)
        if level:
            self.rstc.leave_backup("RTC")

    def source_hz(self) -> Fraction:
        return self.osc32kctrl.output_hz(*self.osc32kctrl.rtc_source)

    def why_unclocked(self) -> str | None:
        source, output = self.osc32kctrl.rtc_source
        why = f"its clock, {source} by OSC32KCTRL.RTCCTRL, is not running (it needs ENABLE and {output})"
        return None if self.clock_hz or self.osc32kctrl.starting else why

    def reconfigure(self) -> None:
        self.require(self.CTRLA, "MODE", range(CLOCK + 1))
        self.require(self.CTRLA, "PRESCALER", range(LARGEST_PRESCALER + 1))
        mode, prescaler, counter = self.CTRLA["MODE"], self.CTRLA["PRESCALER"], self.counter
        self.show(f"MODE{mode}")
        counter.catch_up()
        counter.maximum = (0xFFFF_FFFF, 0xFFFF, calendar.SPAN_S - 1)[mode]
        counter.value %= counter.maximum + 1
        counter.top = self.PER.value if mode == COUNT16 else counter.maximum
        if mode == COUNT32 and self.CTRLA["MATCHCLR"]:
            counter.top = self.COMP0.value
        correction = Fraction(self.FREQCORR["VALUE"], 1 << 20) * (1 if self.FREQCORR["SIGN"] else -1)
        hz = self.clock_hz * (1 + correction) if self.enabled else STOPPED
        counter.set_rate(hz / (1 << max(prescaler - 1, 0)))
        self.prescaler.set_rate(hz if prescaler else STOPPED)
        self.events = {flag: event for flag, event in EVENTS.items() if self.EVCTRL.value & flag}
        self.rewire()

    def rewire(self) -> None:
        super().rewire()
        self.note_period(self.interrupt_period_ps())
        self._plan()

    def _targets(self) -> dict[int, int | None]:
        if self.CTRLA["MODE"] == COUNT32:
            return {CMP0: self.COMP0.value}
        if self.CTRLA["MODE"] == COUNT16:
            return {CMP0: self.COMP[0].value, CMP1: self.COMP[1].value}
        alarm_s = calendar.next_match(
            self.counter.value, self.ALARM0.value, self.MASK0["SEL"], self.CTRLA["CLKREP"]
        )
        return {CMP0: alarm_s}

    def _plan(self) -> None:
        """Set the alarm for the next flag that somebody could notice."""
        counter, prescaler = self.counter, self.prescaler
        if self.next_moment.armed and self.next_moment.due_ps <= self.timeline.now_ps and counter.hz:
            return  # it is about to ring, and plans then
        self.next_moment.cancel()
        if not counter.hz:
            return
        counter.catch_up()
        times = {OVF: counter.time_of(counter.tick + counter.ticks_to_wrap())}
        for flag, target in self._targets().items():
            if target is not None and (ticks := counter.ticks_to_pass(target)):
                times[flag] = counter.time_of(counter.tick + ticks)
        watched = self.unmasked | self.wired | ~self.flags | CMP0 * self.CTRLA["MATCHCLR"]
        if prescaler.hz:
            prescaler.catch_up()
            for n in range(INTERVALS):  # the rising edge of the prescaler's bit n + 2
                ticks = ((4 << n) - prescaler.tick - 1) % (8 << n) + 1
                times[1 << n] = prescaler.time_of(prescaler.tick + ticks)
        due_ps = min((time_ps for flag, time_ps in times.items() if flag & watched), default=None)
        if due_ps is not None and due_ps < NEVER_PS:
            self.due_flags = sum(flag for flag, time_ps in times.items() if time_ps == due_ps)
            self.next_moment.at(due_ps)

    def _ring(self) -> None:
        flags = self.due_flags
        if flags & CMP0 and self.CTRLA["MODE"] == CLOCK and self.CTRLA["MATCHCLR"]:
            self.counter.catch_up()
            self.counter.value = 0
            flags |= OVF
        self.flags |= flags
        self._plan()
        self.raise_flags(flags)

    def clear_flags(self, value: int) -> None:
        self.flags &= ~value
        self.update_irq()

    def update_irq(self) -> None:
        super().update_irq()
        self.note_period(self.interrupt_period_ps())
        self._plan()

    def interrupt_period_ps(self) -> int | None:
        intervals = self.unmasked % (1 << INTERVALS)
        if intervals and self.prescaler.hz:
            return periods_ps(8 * (intervals & -intervals), self.prescaler.hz)
        if self.unmasked & (CMP0 | OVF) and self.counter.hz and self.counter.top < self.counter.maximum:
            return periods_ps(self.counter.top + 1, self.counter.hz)
        return None

    @COUNT__32.on_read
    @COUNT__16.on_read
    def read_count(self) -> int:
        if self.CTRLA["COUNTSYNC"] or self.chip.part.name.endswith("A"):  # variant A has no such bit
            self.count_read = self.counter.catch_up()
            if self.counter.hz:
                self.changes_at(self.counter.time_of(self.counter.tick + 1))
        elif self.counter.hz:
            self.chip.report_if_used(
                STALE_COUNT,
                "The RTC's count was read stale. Set RTC.CTRLA.COUNTSYNC (CLOCKSYNC for the calendar).",
            )
        return self.count_read % (self.counter.maximum + 1)

    @COUNT__32.on_write
    @COUNT__16.on_write
    def write_count(self, value: int) -> None:
        self.counter.catch_up()
        self.counter.value = self.count_read = value
        self._plan()

    @CLOCK.on_read
    def read_clock(self) -> int:
        return calendar.to_register(self.read_count(), self.CTRLA["CLKREP"])

    @CLOCK.on_write
    def write_clock(self, value: int) -> None:
        self.write_count(calendar.to_seconds(value, self.CTRLA["CLKREP"]))
