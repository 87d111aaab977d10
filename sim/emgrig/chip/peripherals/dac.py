"""Two 12-bit DAC channels. SAM L21 data sheet, chapter 44."""

from fractions import Fraction
from functools import partial

from emgrig.chip.analog import Voltage, fixed
from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import NEVER_PS, Peripheral, periods_ps
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.siblings import References

UNDERRUN0, EMPTY0 = 1, 4
READY0, EOC0 = 1, 4
CHANNELS = (0, 1)
CONVERSION_PERIODS, PERIODS_BETWEEN_CONVERSIONS = 24, 12
START_UP_PS = 5_000_000  # unconfirmed
FASTEST_HZ = (1_200_000, 6_000_000, 12_000_000, 12_000_000)  # by CCTRL
REFSEL_INTERNAL = 3


class Dac(Peripheral):
    """A code is logged when it is written, and stays on the pin until the channel is switched off."""

    CTRLA = control_register(8)
    CTRLB = Register(0x01, 8, protected=True, unmodelled=("DIFF",), DIFF=0, REFSEL=(1, 2))
    EVCTRL = Register(
        0x02, 8, protected=True, STARTEI0=0, STARTEI1=1, EMPTYEO0=2, EMPTYEO1=3, INVEI0=4, INVEI1=5
    )
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x04, 8, UNDERRUN0=0, UNDERRUN1=1, EMPTY0=2, EMPTY1=3)
    STATUS = Register(0x07, 8, access="r", READY0=0, READY1=1, EOC0=2, EOC1=3)
    SYNCBUSY = syncbusy_register(0x08, 32, SWRST=0, ENABLE=1, DATA0=2, DATA1=3, DATABUF0=4, DATABUF1=5)
    DACCTRL = RegisterArray(2, Register(
        0x0C, 16, protected=True, unmodelled=("DITHER",), LEFTADJ=0, ENABLE=1, CCTRL=(2, 3), RUNSTDBY=6,
        DITHER=7, REFRESH=(8, 11),
    ))  # fmt: skip
    DATA = RegisterArray(2, Register(0x10, 16, access="w", sync=2, DATA=(0, 15)))
    DATABUF = RegisterArray(2, Register(0x14, 16, access="w", sync=4, DATABUF=(0, 15)))
    DBGCTRL = Register(0x18, 8, DBGRUN=0)

    def build(self) -> None:
        self.log = self.chip.log
        self.triggers = {EMPTY0 << n: DmaTrigger.DAC_EMPTY_0 + n for n in CHANNELS}
        self.event_inputs = {EventUser.DAC_START_0 + n: partial(self.on_event, n) for n in CHANNELS}
        self.was_measured = False  # tells the ADC that its input moves with this output
        self.drives = [False, False]
        self.data_moves_on = self.alarm(self._follow_data)

    def connect(self, supc: References) -> None:
        self.supc = supc

    def reset(self) -> None:
        super().reset()
        for channel in CHANNELS:
            self._release(channel)
        self.on = [False, False]
        self.shifts, self.codes = [0, 0], [0, 0]
        self.ready_ps, self.loaded_ps = [NEVER_PS] * 2, [NEVER_PS] * 2
        self.waiting: dict[int, int] = {}  # written while the channel was off
        self.buffered: dict[int, int] = {}
        self.followed_ps, self.moves_on_ps = [NEVER_PS] * 2, [NEVER_PS] * 2

    def runs_in_standby(self) -> bool:
        return any(control["RUNSTDBY"] for control in self.DACCTRL)

    def reconfigure(self) -> None:
        self.events = {
            EMPTY0 << n: EventGenerator.DAC_EMPTY_0 + n for n in CHANNELS if self.EVCTRL[f"EMPTYEO{n}"]
        }
        self.rewire()
        for channel, control in enumerate(self.DACCTRL):
            self.shifts[channel] = 4 * control["LEFTADJ"]
            enabled = self.enabled and control["ENABLE"]
            self.on[channel] = bool(enabled and self.clock_hz)
            if not enabled:
                self._release(channel)
                self.ready_ps[channel] = self.loaded_ps[channel] = NEVER_PS
                self.followed_ps[channel] = self.moves_on_ps[channel] = NEVER_PS
            elif self.on[channel]:
                self._start(channel)

    def enter_standby(self) -> None:
        for channel, control in enumerate(self.DACCTRL):
            if not control["RUNSTDBY"]:
                self._release(channel)

    def _release(self, channel: int) -> None:
        if self.drives[channel]:
            self.drives[channel] = False
            self.log.dac_release_ps.append(self.timeline.now_ps)
            self.log.dac_release_channels.append(channel)

    def _start(self, channel: int) -> None:
        fastest_hz = FASTEST_HZ[self.DACCTRL[channel]["CCTRL"]]
        if self.clock_hz > fastest_hz * max(self.chip.clocks.drift, Fraction(1)) * Fraction(101, 100):
            self.chip.warn(
                f"The DAC's clock is above the {fastest_hz / 1e6:g} MHz that DAC.DACCTRL{channel}.CCTRL "
                "allows. Raise CCTRL (2 allows 12 MHz) or give it a slower generator."
            )
        if self.ready_ps[channel] == NEVER_PS:
            self.ready_ps[channel] = self.timeline.now_ps + START_UP_PS
            if channel not in self.buffered:
                self.raise_flags(EMPTY0 << channel)
        if channel in self.waiting:
            self.convert(channel, self.waiting.pop(channel))

    @DATA.on_write
    def convert(self, channel: int, value: int) -> None:
        if not self.on[channel]:
            self.waiting[channel] = value
            why = self.why_unclocked() or f"CTRLA.ENABLE or DACCTRL{channel}.ENABLE is not set"
            self.chip.warn(f"DAC.DATA{channel} was written but does not reach the pin: {why}.")
            return
        self.codes[channel] = code = value >> self.shifts[channel] & 0xFFF
        self.loaded_ps[channel] = now_ps = self.timeline.now_ps
        self.drives[channel] = True
        log = self.log
        log.dac_ps.append(now_ps)
        log.dac_codes.append(code)
        log.dac_channels.append(channel)
        if self.unmasked or self.wired:
            self._follow_data()

    def _follow_data(self) -> None:
        """A write to DATA clears EMPTY until the value moves on into the converter.

        That is worked out only when somebody looks at the flag, so that a plain write needs no alarm.
        """
        for channel, loaded_ps in enumerate(self.loaded_ps):
            if loaded_ps != self.followed_ps[channel]:
                self.followed_ps[channel] = loaded_ps
                takes_ps = max(self.sync_ps, periods_ps(PERIODS_BETWEEN_CONVERSIONS, self.clock_hz))
                self.moves_on_ps[channel] = loaded_ps + takes_ps
                super().clear_flags(EMPTY0 << channel)
            if self.moves_on_ps[channel] <= self.timeline.now_ps:
                self.moves_on_ps[channel] = NEVER_PS
                if channel not in self.buffered:
                    self.raise_flags(EMPTY0 << channel)
        if min(self.moves_on_ps) < NEVER_PS:
            self.data_moves_on.at(min(self.moves_on_ps))

    def read_flags(self) -> int:
        self._follow_data()
        return self.flags

    def clear_flags(self, value: int) -> None:
        self._follow_data()
        super().clear_flags(value)

    def update_irq(self) -> None:
        self._follow_data()
        super().update_irq()

    def rewire(self) -> None:
        self._follow_data()
        super().rewire()

    @DATABUF.on_write
    def buffer(self, channel: int, value: int) -> None:
        self.buffered[channel] = value
        self.clear_flags(EMPTY0 << channel)

    def on_event(self, channel: int, level: bool) -> None:
        if self.on[channel] and self.EVCTRL[f"STARTEI{channel}"] and level != self.EVCTRL[f"INVEI{channel}"]:
            if channel in self.buffered:
                self.convert(channel, self.buffered.pop(channel))
                self.followed_ps[channel], self.moves_on_ps[channel] = self.timeline.now_ps, NEVER_PS
                self.raise_flags(EMPTY0 << channel)
            else:
                self.raise_flags(UNDERRUN0 << channel)

    @STATUS.on_read
    def read_status(self) -> int:
        status = 0
        conversion_ps = self.sync_ps + periods_ps(CONVERSION_PERIODS, self.clock_hz)
        for channel in CHANNELS:
            for bit, time_ps in (
                (READY0, self.ready_ps[channel]),
                (EOC0, self.loaded_ps[channel] + conversion_ps),
            ):
                if time_ps <= self.timeline.now_ps:
                    status |= bit << channel
                else:
                    self.changes_at(time_ps)
        return status

    def voltage(self) -> Voltage:
        """Channel 0, which is the one that the ADC and the amplifiers can see."""
        self.was_measured = True
        internal = self.CTRLB["REFSEL"] == REFSEL_INTERNAL
        reference_uv = self.supc.reference_uv if internal else self.supc.supply_uv
        return fixed(Fraction(reference_uv * self.codes[0], 4095) if self.ready_ps[0] < NEVER_PS else 0)

    def explain_wait(self, register: Register) -> str | None:
        self.read_status()
        return super().explain_wait(register)

    def why_idle(self, register: Register) -> str | None:
        if self.EVCTRL["STARTEI0"] or self.EVCTRL["STARTEI1"]:
            return None
        off = [f"; DACCTRL{channel}.ENABLE is not set" for channel in CHANNELS if not self.on[channel]]
        return "no conversion is under way" + "".join(off)
