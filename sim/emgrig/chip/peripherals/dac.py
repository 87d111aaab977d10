"""Two 12-bit DAC channels. SAM L21 data sheet, chapter 44."""

from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from emgrig.chip.analog import Voltage, fixed
from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import NEVER_PS, Peripheral, periods_ps
from emgrig.chip.pinout import VREFA
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.shortcuts import NOW_PS, VALUE, Fields, UsualCase, call, none_of
from emgrig.chip.siblings import AnalogPins, DacWatch, References
from emgrig.rules.analog import DAC_OFF

UNDERRUN0, EMPTY0 = 1, 4
READY0, EOC0 = 1, 4
CHANNELS = (0, 1)
CONVERSION_PERIODS, PERIODS_BETWEEN_CONVERSIONS = 24, 12
START_UP_PS = 5_000_000  # unconfirmed
FASTEST_HZ = (1_200_000, 6_000_000, 12_000_000, 12_000_000)  # by CCTRL
REFSEL_PIN, REFSEL_INTERNAL = (0, 2), 3


class Dac(Peripheral):
    """A code is logged when it is written, and stays on the pin until the channel is switched off."""

    __slots__ = ("codes", "loaded_ps", "on", "plain", "shifts")  # for the shortcut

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
        self.start_inputs = [partial(self.on_event, n) for n in CHANNELS]
        self.event_inputs = dict(enumerate(self.start_inputs, EventUser.DAC_START_0))
        self.was_measured = False  # tells the ADC that its input moves with this output
        self.drives = [False, False]
        self.plain = [False, False]  # it drives its pin, and a code needs nothing but logging
        self.data_moves_on = self.alarm(self._follow_data)

    def connect(self, supc: References, pins: AnalogPins, watch: DacWatch) -> None:
        self.supc = supc
        self.pins = pins
        self.watch = watch

    def reset(self) -> None:
        super().reset()
        for channel in CHANNELS:
            self._release(channel)
        self.on, self.ever_measured = [False, False], [False, False]
        self.is_connected: list[bool | None] = [None, None]  # to the board; None until a code has asked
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
        self.starting_levels = [
            not self.EVCTRL[f"INVEI{n}"] if self.EVCTRL[f"STARTEI{n}"] else None for n in CHANNELS
        ]
        self.rewire()
        for channel, control in enumerate(self.DACCTRL):
            self.shifts[channel] = 4 * control["LEFTADJ"]
            enabled = self.enabled and control["ENABLE"]
            self.on[channel] = bool(enabled and self.clock_hz)
            if not enabled:
                self._release(channel)
                self.ready_ps[channel] = self.loaded_ps[channel] = NEVER_PS
                self.followed_ps[channel] = self.moves_on_ps[channel] = NEVER_PS
            self._follow_pin(channel)
            if self.on[channel]:
                self.chip.audit.in_use(self)
                self._start(channel)

    def enter_standby(self) -> None:
        for channel, control in enumerate(self.DACCTRL):
            if not control["RUNSTDBY"]:
                self._release(channel)

    def _release(self, channel: int) -> None:
        self.plain[channel] = False
        if self.drives[channel]:
            self.drives[channel] = False
            self.log.dac_release_ps.append(self.timeline.now_ps)
            self.log.dac_release_channels.append(channel)

    def _start(self, channel: int) -> None:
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
            self.chip.report(DAC_OFF, f"DAC.DATA{channel} was written but does not reach the pin: {why}.")
            return
        self.codes[channel] = code = value >> self.shifts[channel] & 0xFFF
        self.loaded_ps[channel] = now_ps = self.timeline.now_ps
        if self.plain[channel] or self._leads_out(channel):
            log = self.log
            log.dac_ps.append(now_ps)
            log.dac_codes.append(code)
            log.dac_channels.append(channel)
        if self.unmasked or self.wired:
            self._follow_data()

    def usual_case(self, register: Register) -> UsualCase | None:
        if (channel := register.index) is None or register is not self.DATA[channel]:
            return None
        own, log = Fields(self), self.log
        return UsualCase(
            when=[own.on[channel], own.plain[channel], none_of(own.unmasked, own.wired)],
            then=[
                own.codes[channel].becomes(VALUE >> own.shifts[channel] & 0xFFF),
                own.loaded_ps[channel].becomes(NOW_PS),
                call(log.dac_ps.append, NOW_PS),
                call(log.dac_codes.append, own.codes[channel]),
                call(log.dac_channels.append, channel),
            ],
        )

    def _leads_out(self, channel: int) -> bool:
        """For the first code after a change, and for each one with no refresh."""
        if self.is_connected[channel] is None:
            self.watch.first_code(channel)
            self.is_connected[channel] = self._is_connected(channel)
        is_watched = not self.DACCTRL[channel]["REFRESH"] and self.watch.holds_unrefreshed(channel)
        self.drives[channel] = bool(self.is_connected[channel])
        self.plain[channel] = self.drives[channel] and not is_watched
        return self.drives[channel]

    def _is_connected(self, channel: int) -> bool:
        has_reference = bool(self._reference_uv())
        return self.pins.carries_dac(channel) and has_reference

    def _follow_pin(self, channel: int) -> None:
        """The multiplexer may have taken the pin from a channel that holds a code, or given it back."""
        was_connected = self.is_connected[channel]
        self.is_connected[channel] = (
            None if self.loaded_ps[channel] == NEVER_PS else self._is_connected(channel)
        )
        if not self.is_connected[channel]:
            self._release(channel)
        elif not was_connected:
            self.drives[channel] = True
            self.log.dac_ps.append(self.timeline.now_ps)
            self.log.dac_codes.append(self.codes[channel])
            self.log.dac_channels.append(channel)

    @property
    def moves_on_after_ps(self) -> int:
        return max(self.sync_ps, periods_ps(PERIODS_BETWEEN_CONVERSIONS, self.clock_hz))

    def _follow_data(self) -> None:
        """A write to DATA clears EMPTY until the value moves on into the converter.

        That is worked out only when somebody looks at the flag, so that a plain write needs no alarm.
        """
        for channel, loaded_ps in enumerate(self.loaded_ps):
            if loaded_ps != self.followed_ps[channel]:
                self.followed_ps[channel] = loaded_ps
                self.moves_on_ps[channel] = loaded_ps + self.moves_on_after_ps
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
        if self.on[channel] and level == self.starting_levels[channel]:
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

    # For `dma_stream`

    def pause(self, channel: int) -> None:
        self.watch.forget_code(channel)
        if min(self.moves_on_ps) == NEVER_PS:
            self.data_moves_on.cancel()

    def log_codes(self, channel: int, times_ps: NDArray[np.int64], values: NDArray[np.uint16]) -> None:
        self.log.dac_ps.frombytes(times_ps.tobytes())
        self.log.dac_codes.frombytes((values >> self.shifts[channel] & 0xFFF).tobytes())
        self.log.dac_channels.frombytes(bytes([channel]) * len(values))

    def resume(self, channel: int) -> None:
        if not self.plain[channel]:
            self._leads_out(channel)

    def _reference_uv(self) -> int:
        choice = self.CTRLB["REFSEL"]
        if choice in REFSEL_PIN:
            reference_uv = self.pins.reference_uv(VREFA, "DAC")
        else:
            reference_uv = self.supc.reference_uv if choice == REFSEL_INTERNAL else self.supc.supply_uv
        self.pins.check_reference(reference_uv, "DAC")
        return reference_uv

    def voltage(self, channel: int = 0) -> Voltage:
        """Inside the chip, the ADC and the amplifiers see only channel 0."""
        self.was_measured = self.ever_measured[channel] = True
        is_on = self.ready_ps[channel] < NEVER_PS
        return fixed(Fraction(self._reference_uv() * self.codes[channel], 4095) if is_on else 0)

    def explain_wait(self, register: Register) -> str | None:
        self.read_status()
        return super().explain_wait(register)

    def why_idle(self, register: Register) -> str | None:
        if self.EVCTRL["STARTEI0"] or self.EVCTRL["STARTEI1"]:
            return None
        off = [f"; DACCTRL{channel}.ENABLE is not set" for channel in CHANNELS if not self.on[channel]]
        return "no conversion is under way" + "".join(off)
