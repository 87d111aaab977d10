"""Timer/counter for control: PWM with one or two slopes, capture, faults. SAM L22 data sheet, 35.6."""

from functools import partial

from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import STOPPED, periods_ps
from emgrig.chip.registers import Register
from emgrig.chip.tcc_faults import ALTERNATE, INVERTED, RECOVERABLE, Faults
from emgrig.chip.tcc_outputs import FEATURES, Shape, high_since_ps, output_wave, route_of, with_dead_time
from emgrig.chip.tcc_registers import TccRegisters
from emgrig.chip.timer import DMAOS, PRESCALERS, READSYNC, RETRIGGER, STOP, UPDATE
from emgrig.chip.timer_waves import Pulse, below, flip_at, position_of
from emgrig.rules.timers import TCC_FEATURE
from emgrig.signals.wave import Wave, flat

OVF, TRG, CNT, ERR, MC0 = 1, 2, 4, 8, 1 << 16
RELOAD = 1 << 24  # no flag of INTFLAG, but the moment at which the buffers are loaded
NFRQ, MFRQ, NPWM, DSCRITICAL, DSBOTTOM, DSBOTH, DSTOP = 0, 1, 2, 4, 5, 6, 7
DITHER_BITS = (0, 4, 5, 6)
ACTIONS = (
    ("OFF", "RETRIGGER", "COUNTEV", "START", "INC", "COUNT", "STAMP", "FAULT"),
    ("OFF", "RETRIGGER", "DIR", "STOP", "DEC", "PPW", "PWP", "FAULT"),
)


class Tcc(TccRegisters):
    """Two slopes are one lap of the counter, twice as long. Dithering makes it count fractions of a tick."""

    def build(self) -> None:
        super().build()
        self.features = FEATURES[self.number]
        self.channels = range(self.features.channels)
        outputs = {OVF: "OVF", TRG: "TRG", CNT: "CNT", **{MC0 << n: f"MC_{n}" for n in self.channels}}
        self.generators = {flag: EventGenerator[f"{self.name}_{name}"] for flag, name in outputs.items()}
        self.event_switches = {
            flag: f"MCEO{name[3:]}" if flag >= MC0 else f"{name}EO" for flag, name in outputs.items()
        }
        first = DmaTrigger[f"{self.name}_OVF"]
        self.triggers = {OVF: first, **{MC0 << n: first + 1 + n for n in self.channels}}
        inputs = [partial(self.on_event, n) for n in (0, 1)] + [
            partial(self.on_match_event, n) for n in self.channels
        ]
        self.event_inputs = dict(enumerate(inputs, EventUser[f"{self.name}_EV_0"]))
        self.faults = Faults(self.STATUS, (self.FCTRLA, self.FCTRLB))
        self.buffers = {self.PATTBUF: (self.PATT, "PATTBUFV"), self.PERBUF: (self.PER, "PERBUFV")}
        self.buffers |= {self.CCBUF[n]: (self.CC[n], f"CCBUFV{n}") for n in self.channels}
        self.valid_mask = self.STATUS.mask_of(*(field for _, field in self.buffers.values()))

    def reset(self) -> None:
        super().reset()
        self.waves: dict[int, Wave] = {}  # by output, before dead time, pattern and inversion
        self.high_since_ps: dict[int, float] = {}
        self.input_levels = [False, False]
        self.has_two_slopes = False
        self.second_captures: dict[int, int] = {}

    # Settings

    def store(self, register: Register, value: int) -> None:
        self._check_features(register, value)
        if register in self.buffers:
            register.value = value & register.mask
            was_waiting, self.STATUS[self.buffers[register][1]] = self.STATUS.value & self.valid_mask, 1
            if not was_waiting:
                self.plan()
            return
        if register.name in self.SYNCBUSY.fields and self.clock_hz:
            self.start_sync(self.SYNCBUSY.mask_of(register.name))
        if value != register.value:
            super().store(register, value)

    def _check_features(self, register: Register, value: int) -> None:
        features, lacking = self.features, []
        if beginnings := features.lacks.get(register.name):
            lacking = [
                name
                for name in register.fields
                if name.startswith(beginnings) and register.field_of(value, name)
            ]
        if register.name.startswith(("CC", "PER")) and 0 < value & register.mask < register.mask:
            lacking += [f"channel {register.index}"] * ((register.index or 0) not in self.channels)
            lacking += [f"room for more than {features.bits} bits"] * bool(
                value & register.mask >> features.bits << features.bits
            )
        for what in lacking:
            self.chip.report(
                TCC_FEATURE,
                f"{self.name}.{register.name} is written to no effect: {self.name} has no {what}. Use TCC0.",
            )

    def _action(self, n: int) -> str:
        return ACTIONS[n][self.EVCTRL[f"EVACT{n}"] * self.EVCTRL[f"TCEI{n}"]]

    def reconfigure(self) -> None:
        self.require(self.WAVE, "WAVEGEN", (NFRQ, MFRQ, NPWM, *range(DSCRITICAL, DSTOP + 1)))
        self.mode, actions = self.WAVE["WAVEGEN"], (self._action(0), self._action(1))
        if self.enabled != self.was_enabled:
            self.was_enabled = self.enabled
            self.STATUS["STOP"] = not self.enabled or "RETRIGGER" in actions or "START" in actions
            self.waves.clear()
        self.unit = 1 << DITHER_BITS[self.CTRLA["RESOLUTION"] * ("CTRLA" not in self.features.lacks)]
        self._shape_lap(is_reversed=actions[1] == "DIR" and self.input_levels[1])
        is_gated = actions[0] == "COUNTEV" or (actions[0] == "COUNT" and not self.input_levels[0])
        is_ticking = not (self.STATUS["STOP"] or is_gated or self.faults.halt_counter)
        self.counter.set_rate(
            self.clock_hz * self.unit / PRESCALERS[self.CTRLA["PRESCALER"]] if is_ticking else STOPPED
        )
        self.events = {
            flag: self.generators[flag] for flag, on in self.event_switches.items() if self.EVCTRL[on]
        }
        self.rewire()
        self._follow_pins()

    def _shape_lap(self, is_reversed: bool) -> None:
        counter, count = self.counter, self.count()
        is_falling = self.has_two_slopes and counter.value != count
        counter.maximum = (1 << self.features.bits) - 1
        self.compares = [self.CC[n].value & counter.maximum for n in self.channels]
        self.top = self.compares[0] if self.mode == MFRQ else self.PER.value & counter.maximum
        self.has_two_slopes = self.mode >= DSCRITICAL
        counter.down = not self.has_two_slopes and bool(self.CTRLBSET["DIR"]) != is_reversed
        counter.top = max(2 * self.top - 1, 0) if self.has_two_slopes else self.top + self.unit - 1
        counter.maximum = max(counter.maximum, counter.top)
        counter.value = count
        if self.has_two_slopes and (is_falling or count > self.top):
            counter.value = (2 * self.top - min(count, self.top)) % (counter.top + 1)

    def count(self) -> int:
        position = self.counter.catch_up()
        return min(position, self.counter.top + 1 - position) if self.has_two_slopes else position

    # Moments

    def _distances(self) -> dict[int, int]:
        counter, wrap = self.counter, self.counter.ticks_to_wrap()
        distances = {OVF: wrap, RELOAD: wrap, CNT: wrap}
        if self.mode in (DSBOTH, DSTOP):
            turn = counter.ticks_to_pass(max(self.top - 1, 0)) or wrap
            distances |= {OVF: turn} if self.mode == DSTOP else dict.fromkeys((OVF, RELOAD), min(turn, wrap))
        for n, compare in enumerate(self.compares):
            falling = counter.top + 1 - compare if self.has_two_slopes and 0 < compare < self.top else compare
            ticks = min(filter(None, map(counter.ticks_to_pass, (compare, falling))), default=0)
            if ticks and compare <= self.top and not self.CTRLA[f"CPTEN{n}"]:
                distances[MC0 << n] = ticks
        return distances

    def _acting_flags(self) -> int:
        self.flags |= RELOAD  # so that it needs no alarm of itself
        is_due = self.STATUS.value & self.valid_mask and not self.CTRLBSET["LUPD"]
        return RELOAD if is_due or self.CTRLBSET["ONESHOT"] or self.faults.kept() else 0

    def _come_once_a_lap(self, flags: int) -> bool:
        return not self.has_two_slopes or (flags & ~RELOAD < MC0 and self.mode != DSBOTH)

    def _reach(self, flags: int) -> None:
        self.flags |= flags
        if flags & self._acting_flags():
            self.faults.clear(self.STATUS.mask_of(*(f"FAULT{name}" for name in self.faults.kept())))
            self.STATUS["STOP"] |= self.CTRLBSET["ONESHOT"]
            self.reconfigure() if self.CTRLBSET["LUPD"] else self._load_buffers()
        else:
            self.plan()
        self.raise_flags(flags & ~RELOAD)

    def announce(self, flags: int) -> None:
        if self.CTRLA["DMAOS"] and flags & OVF:  # Then only the command asks the DMAC.
            flags &= ~OVF
            if OVF in self.events:
                self.chip.evsys.pulse(self.events[OVF])
        super().announce(flags)

    def _load_buffers(self) -> None:
        is_changed = bool(self.STATUS["STOP"] or self.FCTRLA.value or self.FCTRLB.value)
        for buffer, (register, valid) in self.buffers.items():
            if self.STATUS[valid]:
                is_changed |= register.value != buffer.value
                register.value, self.STATUS[valid] = buffer.value, 0
        was_at_top = self.counter.down and self.counter.catch_up() == self.counter.top
        if was_at_top:
            self.counter.value = (
                self.CC[0].value if self.mode == MFRQ else self.PER.value & self.counter.maximum
            )
        self.reconfigure() if is_changed else self.plan()

    def interrupt_period_ps(self) -> int | None:
        periodic = self.unmasked & OVF or (self.unmasked & MC0 and self.WAVE["WAVEGEN"] == MFRQ)
        if not periodic or not self.counter.hz or self.CTRLBSET["ONESHOT"]:
            return None
        return periods_ps((self.counter.top + 1) // (1 + (self.mode == DSBOTH)), self.counter.hz)

    # Waveforms

    def _shape(self, channel: int) -> Shape:
        counter, compare, is_inverted = self.counter, self.compares[channel], bool(self.WAVE[f"POL{channel}"])
        if self.STATUS["STOP"] or self.faults.clamps(channel):
            return False
        if self.mode < NPWM:
            return flip_at(counter, counter.top * (not counter.down) if self.mode == MFRQ else compare)
        pulse = below(counter, compare)
        if self.has_two_slopes:
            is_critical = self.mode == DSCRITICAL and channel < len(self.channels) // 2
            falling = self.compares[channel + is_critical * len(self.channels) // 2]
            pulse = Pulse(
                compare, max(2 * self.top - compare - min(falling, self.top), 0) * (compare < self.top)
            )
        return pulse.inverted(counter.top + 1, is_inverted)

    def _follow_pins(self) -> None:
        pads, driver, pattern = self.chip.pads, self.DRVCTRL, self.PATT
        wanted = [n for n in range(self.features.outputs) if pads.wants((self.name, n))]
        shapes = [self._shape(channel) for channel in self.channels] if wanted else []
        before, self.waves = self.waves, {}
        is_forced = self.faults.force_outputs or self.STATUS["STOP"]
        for n in wanted:
            route = route_of(n, self.features, self.WEXCTRL, self.WAVE)
            if n not in before and self.mode < NPWM:  # POL is its first level.
                before[n] = flat(self.WAVE[f"POL{route.channel}"] != route.is_inverted)
            wave = flat(False)
            if not self.STATUS["STOP"]:
                wave = output_wave(self.counter, shapes[route.channel], route.is_inverted, before.get(n))
                self.waves[n] = wave
            if route.dead_clocks and self.clock_hz:
                now_ps, dead_ps = self.timeline.now_ps, periods_ps(route.dead_clocks, self.clock_hz)
                self.high_since_ps[n] = high_since_ps(
                    before.get(n), self.high_since_ps.get(n, now_ps), now_ps
                )
                wave = with_dead_time(wave, dead_ps, self.high_since_ps[n], now_ps)
            if pattern["PGE"] >> n & 1 and "PATT" not in self.features.lacks:
                wave = flat(pattern["PGV"] >> n & 1)
            if is_forced and driver["NRE"] >> n & 1:
                pads.put((self.name, n), flat(driver["NRV"] >> n & 1))
            else:
                pads.put((self.name, n), wave.inverted(driver["INVEN"] >> n & 1))

    # Registers

    def read_flags(self) -> int:
        return self.flags & ~RELOAD

    @TccRegisters.CTRLBCLR.on_read
    def read_control_b(self) -> int:
        return self.CTRLBSET.value

    @TccRegisters.CTRLBCLR.on_write
    def clear_control_b(self, value: int) -> None:
        self.start_sync(self.SYNCBUSY.mask_of("CTRLB"))
        self.store(self.CTRLBSET, self.CTRLBSET.value & ~value)

    @TccRegisters.CTRLBSET.on_write
    def set_control_b(self, value: int) -> None:
        self.start_sync(self.SYNCBUSY.mask_of("CTRLB"))
        self.store(
            self.CTRLBSET, self.CTRLBSET.value | value & self.CTRLBSET.mask_of("DIR", "LUPD", "ONESHOT")
        )
        command = self.CTRLBSET.field_of(value, "CMD")
        if command == READSYNC:
            self._fetch_count()
        elif command == RETRIGGER:
            self._start(again=True)
        elif command == STOP:
            self._stop()
        elif command == UPDATE:
            self._load_buffers()
        elif command == DMAOS:
            self.chip.dmac.request(self.triggers[OVF])

    def _start(self, again: bool) -> None:
        if again:
            self.counter.restart_prescaler()
            self.counter.value = self.counter.top if self.counter.down else 0
            self.waves.clear()
        self.STATUS["STOP"] = not self.enabled
        self.reconfigure()
        self.raise_flags(TRG * (again and self.enabled))

    def _stop(self) -> None:
        self.STATUS["STOP"] = 1
        self.reconfigure()

    @TccRegisters.STATUS.on_read
    def read_status(self) -> int:
        counter, status = self.counter, self.STATUS.value
        counter.catch_up()
        for channel in self.channels:
            if isinstance(pulse := self._shape(channel), Pulse):
                position, length = position_of(counter), counter.top + 1
                status |= pulse.level_at(position, length) << 24 + channel
                if counter.hz and 0 < pulse.ticks < length:
                    ticks = min(
                        (edge - position - 1) % length for edge in (pulse.rise, pulse.rise + pulse.ticks)
                    )
                    self.changes_at(counter.time_of(counter.tick + int(ticks) + 1))
        return status

    @TccRegisters.STATUS.on_write
    def clear_status(self, value: int) -> None:
        self.STATUS.value &= ~(value & self.valid_mask)
        self.faults.clear(value)
        self.reconfigure()

    @TccRegisters.COUNT.on_read
    def read_count(self) -> int:
        return self._fetched_count()

    @TccRegisters.COUNT.on_write
    def write_count(self, value: int) -> None:
        self.counter.catch_up()
        self.counter.value = self.count_read = value & self.COUNT.mask
        self.reconfigure()

    @TccRegisters.CC.on_live_read
    def read_compare(self, channel: int) -> int:
        value = self.CC[channel].value
        if self.CTRLA[f"CPTEN{channel}"]:
            self.clear_flags(MC0 << channel)
            if channel in self.second_captures:
                self.CC[channel].value = self.second_captures.pop(channel)
                self.raise_flags(MC0 << channel)
        return value

    # The event inputs

    def on_event(self, n: int, level: bool) -> None:
        if not (self.enabled and self.clock_hz and self.EVCTRL[f"TCEI{n}"]):
            return
        action = self._action(n)
        is_high = self.input_levels[n] = level != self.EVCTRL[f"TCINV{n}"]
        if action == "FAULT":
            self._follow_fault(str(n), is_high)
        elif action in ("COUNT", "DIR"):
            self.reconfigure()
        elif action in ("PPW", "PWP"):
            self._capture(int(is_high == (action == "PWP")))
        if not is_high:
            return
        if action in ("RETRIGGER", "START", "PPW", "PWP"):
            self._start(again=action != "START")
        elif action == "STOP":
            self._stop()
        elif action == "STAMP":
            self._capture(0)
        elif action == "COUNTEV" and not self.STATUS["STOP"]:
            self._count_event()
            self._follow_pins()
        elif action in ("INC", "DEC") and not self.STATUS["STOP"]:
            step = 1 if action == "INC" else -1
            self.write_count((self.counter.catch_up() + step) % (self.counter.top + 1))

    def on_match_event(self, channel: int, level: bool) -> None:
        if not (self.enabled and self.clock_hz and self.EVCTRL[f"MCEI{channel}"]):
            return
        control = (self.FCTRLA, self.FCTRLB)[channel] if channel < len(RECOVERABLE) else None
        if control is None or not control["SRC"]:
            if level:
                self._capture(channel)
        elif control["SRC"] == ALTERNATE:
            raise self.unmodelled(f"{control.name}.SRC = ALTFAULT")
        elif (
            self._follow_fault(RECOVERABLE[channel], level != (control["SRC"] == INVERTED))
            and control["RESTART"]
        ):
            self._start(again=True)

    def _follow_fault(self, name: str, is_present: bool) -> bool:
        has_begun = self.faults.follow(name, is_present)
        self.reconfigure()
        self.raise_flags(self.INTFLAG.mask_of(f"FAULT{name}") * has_begun)
        return has_begun

    def _capture(self, channel: int) -> None:
        if not self.CTRLA[f"CPTEN{channel}"]:
            return
        if not self.flags & MC0 << channel:
            self.CC[channel].value = self.count()
            self.raise_flags(MC0 << channel)
        elif channel in self.second_captures:
            self.raise_flags(ERR)
        else:
            self.second_captures[channel] = self.count()

    def why_idle(self, register: Register) -> str | None:
        has_input = self.EVCTRL.value & self.EVCTRL.mask_of(
            "TCEI0", "TCEI1", *(f"MCEI{n}" for n in self.channels)
        )
        return None if has_input else super().why_idle(register)
