"""Two analog comparators and their window. SAM C21 data sheet, 40.6.2.4; SAM D20 data sheet, 29.6.2.4."""

from fractions import Fraction
from functools import partial

from emgrig.chip.analog import GROUND, FedSignals, Voltage, fixed
from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.peripheral import Peripheral, periods_ps
from emgrig.chip.pinout import COMPARATOR_INPUTS
from emgrig.chip.registers import (
    Register,
    RegisterArray,
    control_register,
    interrupt_registers,
    syncbusy_register,
)
from emgrig.chip.siblings import Amplifiers, AnalogPins, DacOutput, References
from emgrig.rules.registers import ENABLE_PROTECTED
from emgrig.signals.wave import flat

COMPARATORS = (0, 1)
WIN0 = 16
GND, VSCALE, BANDGAP = 4, 5, 6  # of MUXNEG, after the pins; MUXPOS has its scaler at 4
TOGGLE, RISING, FALLING, END_OF_COMPARISON = range(4)
ABOVE, INSIDE, BELOW, OUTSIDE = range(4)
HYSTERESIS_UV = (50_000, 70_000, 90_000, 110_000)
START_UP_PS = 10_000_000  # unconfirmed
LOOKS_AT_DAC_PS = 10_000_000


class Ac(Peripheral):
    """A steady input is looked at once. A moving one is looked at often enough, not at every clock."""

    resets_unclocked = True

    CTRLA = control_register(8)
    CTRLB = Register(0x01, 8, access="strobe", START0=0, START1=1)
    EVCTRL = Register(
        0x02, 16, protected=True, COMPEO0=0, COMPEO1=1, WINEO0=4, COMPEI0=8, COMPEI1=9, INVEI0=12, INVEI1=13
    )
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x04, 8, COMP0=0, COMP1=1, WIN0=4)
    STATUSA = Register(0x07, 8, access="r", STATE0=0, STATE1=1, WSTATE0=(4, 5))
    STATUSB = Register(0x08, 8, access="r", READY0=0, READY1=1)
    DBGCTRL = Register(0x09, 8, DBGRUN=0)
    WINCTRL = Register(0x0A, 8, WEN0=0, WINTSEL0=(1, 2))
    SCALER = RegisterArray(2, Register(0x0C, 8, VALUE=(0, 5)))
    COMPCTRL = RegisterArray(2, Register(
        0x10, 32, ENABLE=1, SINGLE=2, INTSEL=(3, 4), RUNSTDBY=6, MUXNEG=(8, 10), MUXPOS=(12, 14), SWAP=15,
        SPEED=(16, 17), HYSTEN=19, HYST=(20, 21), FLEN=(24, 26), OUT=(28, 29),
    ))  # fmt: skip
    SYNCBUSY = syncbusy_register(0x20, 32, SWRST=0, ENABLE=1, WINCTRL=2, COMPCTRL0=3, COMPCTRL1=4)

    def build(self) -> None:
        self.next_look = [self.alarm(partial(self._look, n)) for n in COMPARATORS]
        self.event_inputs = {EventUser.AC_SOC_0 + n: partial(self.on_event, n) for n in COMPARATORS}

    def connect(
        self, dac: DacOutput, opamp: Amplifiers, supc: References, pins: AnalogPins, fed: FedSignals
    ) -> None:
        self.dac, self.opamp, self.supc, self.pins, self.fed = dac, opamp, supc, pins, fed

    def reset(self) -> None:
        super().reset()
        self.differences: dict[int, Voltage] = {}  # by comparator, while they need no working out again
        self.is_in_window = False

    def runs_in_standby(self) -> bool:
        return any(control["RUNSTDBY"] for control in self.COMPCTRL)

    def _is_on(self, n: int) -> bool:
        control = self.COMPCTRL[n]
        return bool(
            self.enabled and control["ENABLE"] and (control["RUNSTDBY"] or not self.chip.clocks.standby)
        )

    def follow_clock(self) -> None:
        super().follow_clock()
        if self.enabled:
            self.reconfigure()

    def reconfigure(self) -> None:
        self.differences.clear()
        for n, control in enumerate(self.COMPCTRL):
            if not self._is_on(n):
                self.next_look[n].cancel()
                self.STATUSB[f"READY{n}"] = 0
            elif self.clock_hz and not (control["SINGLE"] or self.next_look[n].armed):
                self.next_look[n].after(self._delay_ps(n))
            self._put_out(n)

    def _delay_ps(self, n: int) -> int:
        """Two clocks to synchronise, and two more for each step of the filter."""
        starting_ps = 0 if self.STATUSB[f"READY{n}"] else START_UP_PS
        return starting_ps + periods_ps(2 + 2 * self.COMPCTRL[n]["FLEN"], self.clock_hz)

    @COMPCTRL.on_write
    def write_comparator(self, n: int, value: int) -> None:
        control, switch = self.COMPCTRL[n], self.COMPCTRL[n].mask_of("ENABLE")
        if control["ENABLE"] and self.enabled and (value & control.mask ^ control.value) & ~switch:
            if value & switch:
                self.chip.report(
                    ENABLE_PROTECTED,
                    f"AC.COMPCTRL{n} is enable-protected: silicon ignores this write because the comparator "
                    "is enabled. Clear its ENABLE first.",
                )
            value = control.value & ~switch | value & switch
        if self.enabled and (value ^ control.value) & switch:
            self.start_sync(self.SYNCBUSY.mask_of(f"COMPCTRL{n}"))
        self.store(control, value)

    @CTRLB.on_write
    def start(self, value: int) -> None:
        for n in COMPARATORS:
            is_asked = value >> n & 1 or (value and self.WINCTRL["WEN0"])
            if is_asked and self._is_on(n) and self.COMPCTRL[n]["SINGLE"] and not self.next_look[n].armed:
                self.STATUSB[f"READY{n}"] = 0
                self.next_look[n].after(self._delay_ps(n))

    def on_event(self, n: int, level: bool) -> None:
        if self.EVCTRL[f"COMPEI{n}"] and level != self.EVCTRL[f"INVEI{n}"]:
            self.start(1 << n)

    # Comparing

    def _input(self, n: int, side: str) -> Voltage:
        choice, is_negative = self.COMPCTRL[n][f"MUX{side}"], side == "NEG"
        if choice < len(COMPARATOR_INPUTS):
            user = f"The {'-' if is_negative else '+'} input of comparator {n}"
            return self.pins.voltage(COMPARATOR_INPUTS[choice], user, is_negative=is_negative)
        if choice == VSCALE or not is_negative:
            return fixed(Fraction(self.supc.supply_uv * (self.SCALER[n].value + 1), 64))
        if choice in (GND, BANDGAP):
            return fixed(self.supc.reference_uv) if choice == BANDGAP else GROUND
        return self.opamp.analog_output((2,)) if n else self.dac.voltage()

    def _look(self, n: int) -> None:
        control, self.dac.was_measured = self.COMPCTRL[n], False
        if (difference := self.differences.get(n)) is None:
            self.require(control, "MUXPOS", range(len(COMPARATOR_INPUTS) + 1))
            self.require(control, "FLEN", range(3))
            difference = self._input(n, "POS").plus(self._input(n, "NEG").scaled(Fraction(-1)))
        follows_dac, before = self.dac.was_measured, self.STATUSA[f"STATE{n}"]
        if not follows_dac:
            self.differences[n] = difference
        # SWAP exchanges the inputs and inverts the output, which changes nothing in an ideal comparator.
        band_uv = HYSTERESIS_UV[control["HYST"]] * (control["HYSTEN"] and not control["SINGLE"])
        state = self.fed.microvolts(difference, self.timeline.now_ps) > (-band_uv if before else band_uv) / 2
        is_compared = control["SINGLE"] or self.STATUSB[f"READY{n}"]
        self.STATUSA[f"STATE{n}"], self.STATUSB[f"READY{n}"] = state, 1
        every_ps = LOOKS_AT_DAC_PS if follows_dac else self.fed.steady_for_ps(difference)
        if every_ps and not control["SINGLE"]:
            self.next_look[n].after(max(every_ps, periods_ps(1, self.clock_hz)))
        self._put_out(n)
        has_changed = is_compared and state != before
        causes = has_changed, has_changed and state, has_changed and not state, control["SINGLE"]
        if state != before and self.EVCTRL[f"COMPEO{n}"]:
            self.chip.evsys.drive(EventGenerator.AC_COMP_0 + n, state)
        self.raise_flags(bool(causes[control["INTSEL"]]) << n | self._follow_window())

    def _follow_window(self) -> int:
        """The flag, if the input has just got to where WINTSEL asks."""
        if not self.WINCTRL["WEN0"] or self.STATUSB.value != self.STATUSB.mask:
            return 0
        was_inside, was_in_window = self.STATUSA["WSTATE0"] == INSIDE, self.is_in_window
        self.STATUSA["WSTATE0"] = place = BELOW - self.STATUSA["STATE0"] - self.STATUSA["STATE1"]
        self.is_in_window = self.WINCTRL["WINTSEL0"] in (place, INSIDE if place == INSIDE else OUTSIDE)
        if was_inside != (place == INSIDE) and self.EVCTRL["WINEO0"]:
            self.chip.evsys.drive(EventGenerator.AC_WIN_0, place == INSIDE)
        return WIN0 * (self.is_in_window and (not was_in_window or self.COMPCTRL[0]["SINGLE"]))

    def _put_out(self, n: int) -> None:
        is_driven = self.enabled and self.COMPCTRL[n]["ENABLE"] and self.COMPCTRL[n]["OUT"]
        self.chip.pads.put((self.name, n), flat(self.STATUSA[f"STATE{n}"]) if is_driven else None)

    def why_idle(self, register: Register) -> str | None:
        if not any(control["ENABLE"] for control in self.COMPCTRL):
            return "no comparator is enabled (set AC.COMPCTRL.ENABLE)"
        return None  # its input may yet move
