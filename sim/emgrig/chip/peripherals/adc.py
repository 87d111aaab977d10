"""12-bit ADC with accumulation, window monitor and input sequences. SAM L21 data sheet, chapter 42."""

from array import array
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from emgrig.chip.analog import GROUND, AnalogInput, FedSignals, Voltage, fixed
from emgrig.chip.converter import MixingQuantiser, Quantiser, Shaper
from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import Peripheral, periods_ps
from emgrig.chip.pinout import ADC_INPUTS, VREFA, VREFB
from emgrig.chip.registers import Register, control_register, interrupt_registers, syncbusy_register
from emgrig.chip.rows import ROOM_CODE
from emgrig.chip.shortcuts import NOW_PS, VALUE, Fields, UsualCase, call, none_of
from emgrig.chip.siblings import Amplifiers, AnalogPins, DacOutput, PowerMode, References
from emgrig.rules.analog import ADC_FIRST_RESULT, ADC_INPUT_OFF, ADC_RESULT_NOT_READY, ADC_START_IGNORED
from emgrig.rules.registers import RESERVED_VALUE
from emgrig.rules.rule import Rule

RESRDY, OVERRUN, WINMON = 1, 2, 4
FLUSH, START = 1, 2
RESOLUTIONS = (12, 12, 10, 8)
RESSEL_16BIT = 1
PINS, NEGATIVE_PINS = 20, 8
TEMP, BANDGAP, CORE_SUPPLY, IO_SUPPLY, DAC, BATTERY, OPAMP01, OPAMP2 = range(0x18, 0x20)
MUXNEG_GND = 0x18
EVENTS = {RESRDY: (EventGenerator.ADC_RESRDY, "RESRDYEO"), WINMON: (EventGenerator.ADC_WINMON, "WINMONEO")}
POSITIVE_INPUTS = {*range(PINS), *range(TEMP, OPAMP2 + 1)}
FIXED_INPUTS = (TEMP, BANDGAP, CORE_SUPPLY, IO_SUPPLY, BATTERY)
REFERENCE_PINS = {3: VREFA, 4: VREFB}  # by REFSEL
FASTEST_HZ = 16_000_000

NOT_READY = ADC_RESULT_NOT_READY, "ADC.RESULT was used before the first result came. Wait for INTFLAG.RESRDY."
FIRST_RESULT = (
    ADC_FIRST_RESULT,
    (
        "The first result after the ADC's reference was set or changed is not to be used. "
        "Convert once and throw that result away."
    ),
)


class _Path(NamedTuple):
    """From one input to a result."""

    quantiser: Quantiser
    source: AnalogInput
    logs: "list[array[int]]"
    """Of the signals that it carries, if each pin has its own."""


class Adc(Peripheral):
    """A result is worked out as its first conversion starts, and delivered as its last one ends.

    A dummy, which settles a new reference on one of `FIXED_INPUTS`, is no sample: it takes nothing of the fed
    signal, and is logged only if it is read.
    """

    # What the shortcuts touch. Slots are quicker to find.
    __slots__ = (
        "converting", "doubt", "duration_ps", "is_only_shifted", "next_result", "plain", "result", "running",
        "shift", "stale", "start_ps", "total_from",
    )  # fmt: skip

    CTRLA = control_register(8, RUNSTDBY=6, ONDEMAND=7)
    CTRLB = Register(0x01, 8, protected=True, PRESCALER=(0, 2))
    REFCTRL = Register(0x02, 8, protected=True, REFSEL=(0, 3), REFCOMP=7)
    EVCTRL = Register(
        0x03, 8, protected=True, FLUSHEI=0, STARTEI=1, FLUSHINV=2, STARTINV=3, RESRDYEO=4, WINMONEO=5
    )
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x04, 8, RESRDY=0, OVERRUN=1, WINMON=2)
    SEQSTATUS = Register(0x07, 8, access="r", SEQSTATE=(0, 4), SEQBUSY=7)
    INPUTCTRL = Register(0x08, 16, sync=2, MUXPOS=(0, 4), MUXNEG=(8, 12))
    CTRLC = Register(
        0x0A, 16, sync=3, DIFFMODE=0, LEFTADJ=1, FREERUN=2, CORREN=3, RESSEL=(4, 5), WINMODE=(8, 10)
    )
    AVGCTRL = Register(0x0C, 8, sync=4, SAMPLENUM=(0, 3), ADJRES=(4, 6))
    SAMPCTRL = Register(0x0D, 8, sync=5, SAMPLEN=(0, 5), OFFCOMP=7)
    WINLT = Register(0x0E, 16, sync=6, WINLT=(0, 15))
    WINUT = Register(0x10, 16, sync=7, WINUT=(0, 15))
    GAINCORR = Register(0x12, 16, sync=8, GAINCORR=(0, 11))
    OFFSETCORR = Register(0x14, 16, sync=9, OFFSETCORR=(0, 11))
    SWTRIG = Register(0x18, 8, access="strobe", sync=10, FLUSH=0, START=1)
    DBGCTRL = Register(0x1C, 8, DBGRUN=0)
    SYNCBUSY = syncbusy_register(
        0x20, 16, SWRST=0, ENABLE=1, INPUTCTRL=2, CTRLC=3, AVGCTRL=4, SAMPCTRL=5, WINLT=6, WINUT=7,
        GAINCORR=8, OFFSETCORR=9, SWTRIG=10,
    )  # fmt: skip
    RESULT = Register(0x24, 16, access="r", RESULT=(0, 15))
    SEQCTRL = Register(0x28, 32, SEQEN=(0, 31))
    CALIB = Register(0x2C, 16, protected=True, BIASCOMP=(0, 2), BIASREFBUF=(8, 10))

    def build(self) -> None:
        self.log = self.chip.log
        self.conversion_end = self.alarm(self._usual_delivery().or_else(self._deliver, self.timeline))
        self.triggers = {RESRDY: DmaTrigger.ADC_RESRDY}
        self.event_inputs = {
            EventUser.ADC_START: partial(self.on_event, START),
            EventUser.ADC_SYNC: partial(self.on_event, FLUSH),
        }

    def connect(
        self,
        dac: DacOutput,
        opamp: Amplifiers,
        supc: References,
        pm: PowerMode,
        pins: AnalogPins,
        fed: FedSignals,
    ) -> None:
        self.fed = fed
        self.pins = pins
        self.dac = dac
        self.opamp = opamp
        self.supc = supc
        self.pm = pm

    def reset(self) -> None:
        super().reset()
        self.stale = True  # the settings have changed since `_prepare`
        self.running = self.converting = self.plain = False
        self.start_ps = self.next_result = self.result = 0
        self.sequence: list[int] = []
        self.free_since_ps: int | None = None
        self.free_results = 0
        self.reference: tuple[int, int] | None = None  # that of the latest conversion
        self.is_settling = self.is_dummy = False
        self.doubt: tuple[Rule, str] | None = None  # why RESULT is not to be used
        self.unlogged_ps: int | None = None

    def reconfigure(self) -> None:
        self.stale = True
        self.running = self.enabled and bool(self.clock_hz)
        self.events = {flag: event for flag, (event, field) in EVENTS.items() if self.EVCTRL[field]}
        self.rewire()
        self.audited_inputs: set[int] = set()
        self.paths: dict[tuple[int, int], _Path] = {}  # by INPUTCTRL and input, for firmware that goes round
        self._find_if_plain()
        if not self.enabled:
            self._flush()
        elif not self.running:
            self.conversion_end.cancel()
        elif self.converting and not self.conversion_end.armed:  # its clock is back
            self.conversion_end.after(self.duration_ps)

    # Settings

    @property
    def selected_input(self) -> int:
        return self.sequence[0] if self.sequence else self.INPUTCTRL["MUXPOS"]

    @property
    def sampling_clocks(self) -> int:
        return 4 if self.SAMPCTRL["OFFCOMP"] else self.SAMPCTRL["SAMPLEN"] + 1

    @INPUTCTRL.on_write
    def select_input(self, value: int) -> None:
        self.INPUTCTRL.value, self.stale = value & self.INPUTCTRL.mask, True

    def _find_if_plain(self) -> None:
        is_special = self.CTRLC["FREERUN"] or self.CTRLC["WINMODE"] or self.SEQCTRL.value or self.sequence
        self.plain = not (is_special or self.is_settling or self.doubt or self.fed.own)

    def _prepare(self) -> None:
        if path := self.paths.get((self.INPUTCTRL.value, self.selected_input)):
            self.quantiser, self.source, self.sampled_logs = path
            self.free_since_ps, self.is_dummy, self.stale = None, False, bool(self.sequence)
            return
        control, averaging = self.CTRLC, self.AVGCTRL
        self.require(averaging, "SAMPLENUM", range(11))
        self.require(control, "WINMODE", range(5))
        self.require(self.INPUTCTRL, "MUXPOS", POSITIVE_INPUTS)
        self.adc_hz = self.clock_hz / (2 << self.CTRLB["PRESCALER"])
        bits, count = RESOLUTIONS[control["RESSEL"]], 1 << averaging["SAMPLENUM"]
        signed = bool(control["DIFFMODE"])
        clocks = self.sampling_clocks + bits + (bits < 12 and not signed)
        self.result_clocks = clocks * count
        self.duration_ps = periods_ps(self.result_clocks, self.adc_hz)
        self.free_since_ps = None

        self.dac.was_measured = False
        voltage = self._positive(self.selected_input)
        if signed:
            voltage = voltage.plus(self._negative().scaled(Fraction(-1)))
        if not (reference_uv := self._reference_uv()):  # anything is above no reference
            voltage, reference_uv = fixed(1), 1
        settings = voltage, reference_uv, signed, count, periods_ps(clocks, self.adc_hz)
        names = list(dict(voltage.shares))
        self.quantiser = MixingQuantiser(self.fed, *settings) if len(names) > 1 else Quantiser(*settings)
        self.source = self.fed.own[names[0]] if names else self.fed.common
        self.sampled_logs = [self.log.sampled(name) for name in names]
        self.shaper = Shaper(self, bits, signed)
        if self.selected_input not in self.audited_inputs:
            self.audited_inputs.add(self.selected_input)
            self.chip.audit.in_use(self)
        self._follow_reference()
        self.stale = self.dac.was_measured or bool(self.sequence) or self.is_dummy
        if self.is_dummy:
            self.source = AnalogInput()
        elif not (self.dac.was_measured or self.is_settling):
            path = _Path(self.quantiser, self.source, self.sampled_logs)
            self.paths[self.INPUTCTRL.value, self.selected_input] = path

    def _follow_reference(self) -> None:
        choice = self.REFCTRL["REFSEL"]
        reference = choice, 0 if choice else self.supc.reference_uv
        if reference != self.reference:
            self.doubt = self.doubt if self.reference else NOT_READY
            self.reference, self.is_settling, self.plain = reference, True, False
        is_single = not (self.CTRLC["FREERUN"] or self.sequence)
        self.is_dummy = self.is_settling and is_single and self.selected_input in FIXED_INPUTS

    def _reference_uv(self) -> int:
        self.require(self.REFCTRL, "REFSEL", range(6))
        choice, supply_uv = self.REFCTRL["REFSEL"], self.supc.supply_uv
        if choice in REFERENCE_PINS:
            reference_uv = self.pins.reference_uv(REFERENCE_PINS[choice], "ADC")
        else:
            reference_uv = {0: self.supc.reference_uv, 1: supply_uv * 10 // 16, 2: supply_uv // 2}.get(
                choice, supply_uv
            )
        self.pins.check_reference(reference_uv, "ADC")
        return reference_uv

    def _positive(self, choice: int) -> Voltage:
        if choice < PINS:
            return self.pins.voltage(ADC_INPUTS[choice], f"The ADC's input AIN{choice}")
        if choice in (OPAMP01, OPAMP2):
            return self.opamp.analog_output((0, 1) if choice == OPAMP01 else (2,))
        if choice == DAC:
            return self.dac.voltage()
        if choice == TEMP:
            if self.supc.temperature_sensor_on:
                return fixed(Fraction(ROOM_CODE * 1_000_000, 4096))
            self.chip.report(
                ADC_INPUT_OFF,
                "ADC.INPUTCTRL.MUXPOS selects the temperature sensor, which is off. Set SUPC.VREF.TSEN.",
            )
        elif choice == BANDGAP:
            return fixed(self.supc.reference_uv)
        elif choice == CORE_SUPPLY:
            return fixed((1_200_000 if self.pm.performance_level else 900_000) // 4)
        elif choice in (IO_SUPPLY, BATTERY):
            return fixed(Fraction(self.supc.supply_uv, 4))
        else:
            self.chip.report(RESERVED_VALUE, self.reserved_message("SEQCTRL's input", choice))
        return GROUND

    def _negative(self) -> Voltage:
        self.require(self.INPUTCTRL, "MUXNEG", (*range(NEGATIVE_PINS), MUXNEG_GND))
        if (choice := self.INPUTCTRL["MUXNEG"]) == MUXNEG_GND:
            return GROUND
        return self.pins.voltage(
            ADC_INPUTS[choice], f"The ADC's negative input AIN{choice}", is_negative=True
        )

    # Converting

    @SWTRIG.on_write
    def trigger(self, value: int) -> None:
        if value & FLUSH:
            value |= START * self.converting  # it goes on where it left off
            self._flush()
        if not value & START:
            return
        if not self.running:
            self.chip.report(
                ADC_START_IGNORED, f"The ADC ignored a start: {self.why_unclocked() or 'it is not enabled'}."
            )
        elif not self.converting:
            if not self.plain:
                self.sequence = [choice for choice in range(32) if self.SEQCTRL.value >> choice & 1]
                self.free_since_ps = None
                self.stale |= bool(self.sequence)
            self._begin(self.timeline.now_ps + self.sync_ps)
        elif not self.CTRLC["FREERUN"]:
            self.chip.report(
                ADC_START_IGNORED,
                "The ADC ignored a start: it was still converting. Start it less often, or speed it up.",
            )

    def on_event(self, action: int, level: bool) -> None:
        field = "START" if action == START else "FLUSH"
        if self.EVCTRL[f"{field}EI"] and level != self.EVCTRL[f"{field}INV"] and self.running:
            self.trigger(action)

    def _flush(self) -> None:
        self.conversion_end.cancel()
        self.converting = False

    def _begin(self, start_ps: int) -> None:
        if self.stale:
            self._prepare()
            self.total_from = self.quantiser.bound_to(self.source, start_ps)
            self.shift = self.shaper.shift
            self.is_only_shifted = bool(self.quantiser.factor) and not self.shaper.adjusts
        self.converting = True
        self.start_ps = start_ps
        self.next_result = self.total_from(start_ps)
        self.conversion_end.at(start_ps + self.duration_ps)

    def _deliver(self) -> None:
        shaper = self.shaper
        self.result = result = (
            shaper.adjust(self.next_result) if shaper.adjusts else self.next_result >> shaper.shift
        )
        if not self.is_dummy:
            self.log.adc_ps.append(self.start_ps)
            self.log.adc_results.append(result)
            if not self.quantiser.factor:
                self.log.adc_blind_ps.append(self.start_ps)
        self.converting = False
        flags = RESRDY
        if self.flags & RESRDY:
            flags |= OVERRUN
            self.log.adc_overruns_ps.append(self.timeline.now_ps)
        if not self.plain:
            flags |= WINMON if shaper.in_window(result) else 0
            for log in self.sampled_logs:
                log.append(self.start_ps)
            self._follow_doubt()
            self._go_on()
        self.raise_flags(flags)

    def _follow_doubt(self) -> None:
        if self.is_settling or self.doubt:
            self.doubt = FIRST_RESULT if self.is_settling else None
            self.unlogged_ps = self.start_ps if self.is_dummy else None
            self.is_settling = False
            self._find_if_plain()

    def _go_on(self) -> None:
        """The next input of a sequence, or the next free-running result."""
        now_ps = self.timeline.now_ps
        if self.sequence:
            self.SEQSTATUS["SEQSTATE"] = self.sequence.pop(0)
        if self.sequence:
            self._begin(now_ps)
        elif self.CTRLC["FREERUN"]:
            if self.SEQCTRL.value:
                self.trigger(START)
                return
            self._begin(now_ps)
            if self.free_since_ps is None:
                self.free_since_ps, self.free_results = now_ps, 0
            self.free_results += 1  # timed from the first one, so that rounding does not add up
            self.conversion_end.at(
                self.free_since_ps + periods_ps(self.free_results * self.result_clocks, self.adc_hz)
            )

    # With one input, started for each result, and nothing to report

    def _usual_delivery(self) -> UsualCase:
        own, log = Fields(self), self.log
        return UsualCase(
            when=[own.plain, own.is_only_shifted, none_of(own.flags & RESRDY, own.wired, own.unmasked)],
            then=[
                own.result.becomes(own.next_result >> own.shift),
                call(log.adc_ps.append, own.start_ps),
                call(log.adc_results.append, own.result),
                own.converting.becomes(False),
                own.flags.becomes(own.flags | RESRDY),
            ],
        )

    def usual_case(self, register: Register) -> UsualCase | None:
        own = Fields(self)
        if register is self.RESULT:
            clearing = own.flags.becomes(own.flags & OVERRUN)
            return UsualCase([none_of(own.doubt, own.unmasked)], [clearing], own.result & 0xFFFF)
        starting = UsualCase(
            when=[VALUE.equals(START), own.plain, own.running, none_of(own.converting, own.stale)],
            then=[
                own.converting.becomes(True),
                own.start_ps.becomes(NOW_PS + own.sync_ps),
                own.next_result.becomes(own.total_from(own.start_ps)),
                call(self.conversion_end.at, own.start_ps + own.duration_ps),
            ],
        )
        return starting if register is self.SWTRIG else None

    # Results

    @SEQSTATUS.on_read
    def read_sequence_status(self) -> int:
        return self.SEQSTATUS.value | bool(self.sequence and self.converting) << 7

    @RESULT.on_live_read
    def read_result(self) -> int:
        if self.doubt:
            self._read_in_doubt(*self.doubt)
        self.flags &= OVERRUN
        if self.unmasked:
            self.update_irq()
        return self.result & 0xFFFF

    def _read_in_doubt(self, rule: Rule, message: str) -> None:
        self.chip.report_if_used(rule, message)
        if self.unlogged_ps is not None:
            self.log.adc_ps.append(self.unlogged_ps)
            self.log.adc_results.append(self.result)
            self.log.adc_blind_ps.append(self.unlogged_ps)
            self.unlogged_ps = None

    def why_idle(self, register: Register) -> str | None:
        return None if self.EVCTRL["STARTEI"] else "no conversion has been started (write ADC.SWTRIG.START)"
