"""Timer/counter: 8, 16 or 32 bits, two compare or capture channels, four waveforms, event actions."""

from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import STOPPED, periods_ps
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.timer import DMAOS, PRESCALERS, READSYNC, RETRIGGER, STOP, UPDATE, Timer
from emgrig.chip.timer_waves import below, flip_at, position_of, timer_wave
from emgrig.rules.timers import TC_PAIRING
from emgrig.signals.wave import LOW, Wave, flat

OVF, ERR, MC0, MC1 = 1, 2, 16, 32
MATCHES = (MC0, MC1)
MODES = (("COUNT16", 0xFFFF), ("COUNT8", 0xFF), ("COUNT32", 0xFFFF_FFFF))
NFRQ, MFRQ, NPWM, MPWM = range(4)
ON_RETRIGGER, ON_COUNT, ON_START, ON_STAMP, ON_PPW, ON_PWP, ON_PW = range(1, 8)
PERBUFV, CCBUFV0 = 8, 16
FIRST_EVENT, FIRST_TRIGGER = EventGenerator.TC0_OVF, DmaTrigger.TC0_OVF
OUTPUTS = {OVF: "OVFEO", MC0: "MCEO0", MC1: "MCEO1"}  # in the order of each TC's events and triggers


class Tc(Timer):
    CTRLA = control_register(
        32, protected=True, unmodelled=("ALOCK",), MODE=(2, 3), PRESCSYNC=(4, 5),
        RUNSTDBY=6, ONDEMAND=7, PRESCALER=(8, 10), ALOCK=11, CAPTEN0=16, CAPTEN1=17, COPEN0=20, COPEN1=21,
    )  # fmt: skip
    CTRLBCLR = Register(0x04, 8, access="strobe", DIR=0, LUPD=1, ONESHOT=2, CMD=(5, 7))
    CTRLBSET = Register(0x05, 8, access="strobe", DIR=0, LUPD=1, ONESHOT=2, CMD=(5, 7))
    EVCTRL = Register(0x06, 16, protected=True, EVACT=(0, 2), TCINV=4, TCEI=5, OVFEO=8, MCEO0=12, MCEO1=13)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x08, 8, OVF=0, ERR=1, MC0=4, MC1=5)
    STATUS = Register(0x0B, 8, reset=1, access="strobe", STOP=0, SLAVE=1, PERBUFV=3, CCBUFV0=4, CCBUFV1=5)
    WAVE = Register(0x0C, 8, protected=True, WAVEGEN=(0, 1))
    DRVCTRL = Register(0x0D, 8, protected=True, INVEN0=0, INVEN1=1)
    DBGCTRL = Register(0x0F, 8, DBGRUN=0)
    SYNCBUSY = syncbusy_register(0x10, 32, SWRST=0, ENABLE=1, CTRLB=2, STATUS=3, COUNT=4, PER=5, CC0=6, CC1=7)
    COUNT__8 = Register(0x14, 8, sync=4, view="COUNT8")
    COUNT__16 = Register(0x14, 16, sync=4, view="COUNT16")
    COUNT__32 = Register(0x14, 32, sync=4, view="COUNT32")
    PER = Register(0x1B, 8, reset=0xFF, sync=5, view="COUNT8")
    CC__8 = RegisterArray(2, Register(0x1C, 8, sync=6, view="COUNT8"))
    CC__16 = RegisterArray(2, Register(0x1C, 16, sync=6, view="COUNT16"))
    CC__32 = RegisterArray(2, Register(0x1C, 32, sync=6, view="COUNT32"))
    PERBUF = Register(0x2F, 8, reset=0xFF, view="COUNT8")
    CCBUF__8 = RegisterArray(2, Register(0x30, 8, view="COUNT8"))
    CCBUF__16 = RegisterArray(2, Register(0x30, 16, view="COUNT16"))
    CCBUF__32 = RegisterArray(2, Register(0x30, 32, view="COUNT32"))

    def build(self) -> None:
        super().build()
        self.signals = [(self.name, channel) for channel in range(len(MATCHES))]
        places = {flag: len(OUTPUTS) * self.number + n for n, flag in enumerate(OUTPUTS)}
        self.triggers = {flag: FIRST_TRIGGER + place for flag, place in places.items()}
        self.generators = {flag: FIRST_EVENT + place for flag, place in places.items()}
        self.event_inputs = {EventUser.TC0_EVU + self.number: self.on_event}

    def connect(self, master: "Tc") -> None:
        """`master` leads its pair when the two count 32 bits, and may be this timer itself."""
        self.master = master

    def reset(self) -> None:
        super().reset()
        self.compares, self.buffers = [0, 0], [0, 0]
        self.waves: list[Wave | None] = [None, None]  # before DRVCTRL; None while it leads nowhere
        self.pin_levels = [False, False]

    def reconfigure(self) -> None:
        self.require(self.CTRLA, "MODE", range(len(MODES)))
        counter = self.counter
        counter.catch_up()
        view, counter.maximum = MODES[self.CTRLA["MODE"]]
        self.show(view)
        counter.value &= counter.maximum
        counter.down = bool(self.CTRLBSET["DIR"])
        if self.WAVE.value in (MFRQ, MPWM):
            counter.top = self.compares[0] & counter.maximum
        else:
            counter.top = self.PER.value if view == "COUNT8" else counter.maximum
        action = self.EVCTRL["EVACT"] if self.EVCTRL["TCEI"] else 0
        if self.enabled != self.was_enabled:
            self.was_enabled = self.enabled
            self._check_pairing()
            self.STATUS["STOP"] = not self.enabled or action in (ON_RETRIGGER, ON_START)
        ticking = not self.STATUS["STOP"] and action != ON_COUNT
        counter.set_rate(self.clock_hz / PRESCALERS[self.CTRLA["PRESCALER"]] if ticking else STOPPED)
        self.events = {flag: self.generators[flag] for flag, field in OUTPUTS.items() if self.EVCTRL[field]}
        self.rewire()
        self._follow_pins()

    @property
    def is_slave(self) -> bool:
        return self.master is not self and self.master.view == "COUNT32" and self.master.enabled

    def _check_pairing(self) -> None:
        if self.enabled and self.view == "COUNT32" and self.number not in (0, 2):
            self.chip.report(
                TC_PAIRING,
                f"{self.name}.CTRLA.MODE is COUNT32, which only TC0 and TC2 can lead. Use one of those.",
            )
        if self.enabled and self.is_slave:
            self.chip.report(
                TC_PAIRING, f"{self.name} is the upper half of TC{self.number - 1}'s 32 bits. Use another TC."
            )

    # Moments

    def _distances(self) -> dict[int, int]:
        distances = {OVF: self.counter.ticks_to_wrap()}
        for channel, flag in enumerate(MATCHES):
            ticks = self.counter.ticks_to_pass(self.compares[channel] & self.counter.maximum)
            if ticks and not self.CTRLA[f"CAPTEN{channel}"]:
                distances[flag] = ticks
        return distances

    def _acting_flags(self) -> int:
        return OVF if self.CTRLBSET["ONESHOT"] or self.STATUS.value >= PERBUFV else 0

    def _reach(self, flags: int) -> None:
        if flags & OVF and not self.CTRLBSET["LUPD"]:
            self._load_buffers()
        self.flags |= flags
        if flags & OVF and self.CTRLBSET["ONESHOT"]:
            self.STATUS["STOP"] = 1
            self.reconfigure()
        elif self.counter.hz:
            self.plan()
        else:
            self._follow_pins(matched=flags)
        self.raise_flags(flags)

    def interrupt_period_ps(self) -> int | None:
        periodic = self.unmasked & OVF or (self.unmasked & MC0 and self.WAVE.value in (MFRQ, MPWM))
        if not periodic or not self.counter.hz or self.CTRLBSET["ONESHOT"]:
            return None
        return periods_ps(self.counter.top + 1, self.counter.hz)

    # Waveforms and double buffering

    def _follow_pins(self, matched: int = 0) -> None:
        pads, capturing = self.chip.pads, 0
        for channel, signal in enumerate(self.signals):
            wave = None
            if self.CTRLA[f"COPEN{channel}"]:
                capturing |= pads.routes.get(signal, 0)
                self.pin_levels[channel] = pads.input_level(signal)
            elif pads.wants(signal):
                wave = self._wave(channel, bool(matched & MATCHES[channel]))
            self.waves[channel] = wave
            pads.put(signal, wave and wave.inverted(self.DRVCTRL.value >> channel & 1))
        pads.watch(self, capturing, self._on_pin)

    def _wave(self, channel: int, is_matched: bool) -> Wave:
        """`is_matched` is for a counter that counts events, and so has no time of its own."""
        counter, before = self.counter, self.waves[channel]
        if self.STATUS["STOP"]:
            return LOW
        compare = self.compares[channel] & counter.maximum
        level = (before or LOW).level_at(self.timeline.now_ps)
        if self.WAVE.value < NPWM or (self.WAVE.value == MPWM and channel == 0):
            return timer_wave(counter, level != is_matched, flip_at(counter, compare))
        pulse, length = below(counter, compare), counter.top + 1
        if before is None or not counter.hz:
            level = pulse.level_at(position_of(counter), length)
        return timer_wave(counter, level, pulse.steps(length)) if counter.hz else flat(level)

    def output(self, channel: int) -> bool:
        return self.chip.pads.output_level(self.signals[channel])

    def _load_buffers(self) -> None:
        if self.STATUS.value < PERBUFV:
            return
        if self.STATUS["PERBUFV"]:
            self.PER.value = self.PERBUF.value
        for channel in (0, 1):
            if self.STATUS.value & CCBUFV0 << channel:
                self.compares[channel] = self.buffers[channel]
        self.STATUS.value %= PERBUFV
        self.reconfigure()

    # Registers

    @CTRLBCLR.on_read
    def read_control_b(self) -> int:
        return self.CTRLBSET.value

    @CTRLBCLR.on_write
    def clear_control_b(self, value: int) -> None:
        self.start_sync(self.SYNCBUSY.mask_of("CTRLB"))
        self.store(self.CTRLBSET, self.CTRLBSET.value & ~value)

    @CTRLBSET.on_write
    def set_control_b(self, value: int) -> None:
        self.start_sync(self.SYNCBUSY.mask_of("CTRLB"))
        command, settings = divmod(value, 32)
        if settings:
            self.store(self.CTRLBSET, self.CTRLBSET.value | settings)
        if command == READSYNC:
            self._fetch_count()
        elif command == RETRIGGER:
            self._start(again=True)
        elif command == STOP:
            self.STATUS["STOP"] = 1
            self.reconfigure()
        elif command == UPDATE:
            self._load_buffers()
        elif command == DMAOS:
            self.chip.dmac.request(self.triggers[OVF])

    def _start(self, again: bool) -> None:
        if again:
            self.counter.restart_prescaler()
            self.counter.value = self.counter.top if self.counter.down else 0
        self.STATUS["STOP"] = not self.enabled
        self.reconfigure()

    @STATUS.on_read
    def read_status(self) -> int:
        return self.STATUS.value | self.is_slave << 1

    @STATUS.on_write
    def drop_buffers(self, value: int) -> None:
        self.STATUS.value &= ~(value & -PERBUFV)

    @COUNT__8.on_read
    @COUNT__16.on_read
    @COUNT__32.on_read
    def read_count(self) -> int:
        return self._fetched_count()

    @COUNT__8.on_write
    @COUNT__16.on_write
    @COUNT__32.on_write
    def write_count(self, value: int) -> None:
        self.counter.catch_up()
        self.counter.value = self.count_read = value
        self.plan()
        self._follow_pins()

    @CC__8.on_live_read
    @CC__16.on_live_read
    @CC__32.on_live_read
    def read_compare(self, channel: int) -> int:
        if self.CTRLA[f"CAPTEN{channel}"]:
            self.clear_flags(MATCHES[channel])
        return self.compares[channel] & self.counter.maximum

    @CC__8.on_write
    @CC__16.on_write
    @CC__32.on_write
    def write_compare(self, channel: int, value: int) -> None:
        if value != self.compares[channel]:
            self.compares[channel] = value
            self.reconfigure()

    @CCBUF__8.on_read
    @CCBUF__16.on_read
    @CCBUF__32.on_read
    def read_buffer(self, channel: int) -> int:
        return self.buffers[channel] & self.counter.maximum

    @CCBUF__8.on_write
    @CCBUF__16.on_write
    @CCBUF__32.on_write
    def write_buffer(self, channel: int, value: int) -> None:
        self.buffers[channel] = value
        self.STATUS.value |= CCBUFV0 << channel
        self.plan()

    @PERBUF.on_write
    def write_period_buffer(self, value: int) -> None:
        self.STATUS["PERBUFV"] = 1
        self.store(self.PERBUF, value)

    # Events and pins

    def on_event(self, level: bool) -> None:
        if not (self.enabled and self.clock_hz and self.EVCTRL["TCEI"]):
            return
        rising, action = level != self.EVCTRL["TCINV"], self.EVCTRL["EVACT"]
        if action in (ON_PPW, ON_PWP):
            self._capture(int(rising == (action == ON_PWP)))
        elif action == (ON_STAMP if rising else ON_PW):
            self._capture(0)
        elif rising and not action:
            for channel in range(len(MATCHES)):
                if not self.CTRLA[f"COPEN{channel}"]:
                    self._capture(channel)
        if rising and action == ON_COUNT and not self.STATUS["STOP"]:
            self._count_event()
        elif rising and action in (ON_RETRIGGER, ON_START, ON_PPW, ON_PWP, ON_PW):
            self._start(again=action != ON_START)

    def _on_pin(self) -> None:
        """A rising edge captures, or with INVEN a falling one."""
        for channel, signal in enumerate(self.signals):
            before, self.pin_levels[channel] = self.pin_levels[channel], self.chip.pads.input_level(signal)
            is_edge = before != self.pin_levels[channel] != self.DRVCTRL[f"INVEN{channel}"]
            if is_edge and self.CTRLA[f"COPEN{channel}"] and self.enabled and self.clock_hz:
                self._capture(channel)

    def _capture(self, channel: int) -> None:
        if self.CTRLA[f"CAPTEN{channel}"]:
            if self.flags & MATCHES[channel]:
                self.raise_flags(ERR)
            else:
                self.compares[channel] = self.counter.catch_up()
                self.raise_flags(MATCHES[channel])

    def why_idle(self, register: Register) -> str | None:
        has_input = self.EVCTRL["TCEI"] or self.CTRLA["COPEN0"] or self.CTRLA["COPEN1"]
        return None if has_input else super().why_idle(register)
