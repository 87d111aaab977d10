"""The I/O pins: direction, level, pulls and multiplexer. Changes of the outputs are logged."""

from collections.abc import Mapping, Sequence
from functools import partial

from emgrig.chip.log import RELEASED
from emgrig.chip.numbers.events import EventUser
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.pins import FUNCTION_EIC, FUNCTION_TC, TIMER_OUTPUTS, pin_name, set_bits
from emgrig.chip.registers import Access, Register, RegisterArray
from emgrig.chip.siblings import AnalogReader, PinInterrupts, WakeUp, WaveSource
from emgrig.rules.pins import PIN_ABSENT, PIN_INPUT_OFF

PMUXEN, INEN, PULLEN = 1, 2, 4
WORD = 0xFFFF_FFFF
EVENT_INPUTS = 4


def _per_group(offset: int, access: Access = "rw") -> RegisterArray:
    return RegisterArray(2, Register(offset, 32, access=access), stride=0x80)


class Port(Peripheral):
    """Masks of pins hold group A in their low word and group B in their high word."""

    DIR = _per_group(0x00)
    DIRCLR = _per_group(0x04, "strobe")
    DIRSET = _per_group(0x08, "strobe")
    DIRTGL = _per_group(0x0C, "strobe")
    OUT = _per_group(0x10)
    OUTCLR = _per_group(0x14, "strobe")
    OUTSET = _per_group(0x18, "strobe")
    OUTTGL = _per_group(0x1C, "strobe")
    IN = _per_group(0x20, "r")
    CTRL = _per_group(0x24)
    WRCONFIG = RegisterArray(2, Register(
        0x28, 32, access="w", PINMASK=(0, 15), PMUXEN=16, INEN=17, PULLEN=18, DRVSTR=22, PMUX=(24, 27),
        WRPMUX=28, WRPINCFG=30, HWSEL=31,
    ), stride=0x80)  # fmt: skip
    EVCTRL = RegisterArray(2, Register(
        0x2C, 32, PID0=(0, 4), EVACT0=(5, 6), PORTEI0=7, PID1=(8, 12), EVACT1=(13, 14), PORTEI1=15,
        PID2=(16, 20), EVACT2=(21, 22), PORTEI2=23, PID3=(24, 28), EVACT3=(29, 30), PORTEI3=31,
    ), stride=0x80)  # fmt: skip
    PMUX0_ = RegisterArray(16, Register(0x30, 8, PMUXE=(0, 3), PMUXO=(4, 7)))
    PINCFG0_ = RegisterArray(32, Register(0x40, 8, PMUXEN=0, INEN=1, PULLEN=2, DRVSTR=6))
    PMUX1_ = RegisterArray(16, Register(0xB0, 8, PMUXE=(0, 3), PMUXO=(4, 7)))
    PINCFG1_ = RegisterArray(32, Register(0xC0, 8, PMUXEN=0, INEN=1, PULLEN=2, DRVSTR=6))

    def build(self) -> None:
        self.configs = [*self.PINCFG0_, *self.PINCFG1_]
        self.multiplexers = [*self.PMUX0_, *self.PMUX1_]
        self.held = self.held_high = 0  # from outside
        self.outputs = self.outputs_high = self.levels = 0
        self.multiplexed = self.sampled = self.pulled = self.eic_pins = 0
        self.functions: dict[int, int] = {}  # by pin, for those that are multiplexed
        wiring = self.chip.wiring
        driven = {*wiring.signal_pins, *wiring.held_uv, wiring.uart_rx_pin} if wiring else set()
        self.driven_by_board = sum(1 << pin for pin in driven if pin is not None)
        self.timer_pins: dict[int, tuple[int, int]] = {}
        self.event_inputs = {EventUser.PORT_EV_0 + n: partial(self.on_event, n) for n in range(EVENT_INPUTS)}

    def connect(
        self,
        timers: Mapping[int, WaveSource],
        eic: PinInterrupts,
        rstc: WakeUp,
        users: Sequence[AnalogReader],
    ) -> None:
        """`users` are told when the multiplexing changes."""
        self.users = users
        self.timers = timers
        self.eic = eic
        self.rstc = rstc

    def reconfigure(self) -> None:
        self.multiplexed, self.sampled, self.pulled = (
            sum(1 << pin for pin, config in enumerate(self.configs) if config.value & bit)
            for bit in (PMUXEN, INEN, PULLEN)
        )
        functions = {
            pin: self.multiplexers[pin // 2].value >> 4 * (pin % 2) & 0xF
            for pin in set_bits(self.multiplexed)
        }
        self.eic_pins = sum(1 << pin for pin, function in functions.items() if function == FUNCTION_EIC)
        timer_pins = {
            pin: TIMER_OUTPUTS[pin]
            for pin, function in functions.items()
            if function == FUNCTION_TC and pin in TIMER_OUTPUTS and TIMER_OUTPUTS[pin][0] in self.timers
        }
        if timer_pins != self.timer_pins:
            self.timer_pins = timer_pins
            for timer in self.timers.values():
                timer.reconfigure()
        self.settle()
        if functions != self.functions:
            self.functions = functions
            for user in self.users:
                user.reconfigure()
            self.chip.audit.pins_changed()

    def drive(self, pin: int, level: bool | None) -> None:
        self.held = self.held & ~(1 << pin) | (level is not None) << pin
        self.held_high = self.held_high & ~(1 << pin) | bool(level) << pin
        self.settle()

    def settle(self) -> None:
        """A pin's own driver wins, then the outside, then its pull. Floating is low."""
        out = self.OUT[0].value | self.OUT[1].value << 32
        outputs = (self.DIR[0].value | self.DIR[1].value << 32) & ~self.multiplexed
        high = out & outputs
        for pin, (timer, output) in self.timer_pins.items():
            outputs |= 1 << pin
            high |= self.timers[timer].output(output) << pin
        log = self.chip.log
        turned = outputs ^ self.outputs
        changed = turned | high ^ self.outputs_high
        for pin in set_bits(changed & self.chip.part.pins):
            log.pin_ps.append(self.timeline.now_ps)
            log.pin_numbers.append(pin)
            log.pin_levels.append(high >> pin & 1 if outputs >> pin & 1 else RELEASED)
        self.outputs, self.outputs_high = outputs, high
        if changed and not changed & self.chip.part.pins:
            self._report_absent(changed)
        if turned & self.driven_by_board:
            self.chip.audit.pins_changed()
        self.levels = high | ~outputs & (self.held_high | ~self.held & self.pulled & out)
        self.eic.sense(self.levels, self.eic_pins)
        self.rstc.sense(self.levels)

    def _report_absent(self, pins: int) -> None:
        """Setting all pins alike, present or not, is no fault. Driving an absent one by itself is."""
        if pins.bit_count() == 1 and pins & self.outputs_high:
            name, part = pin_name(pins.bit_length() - 1), self.chip.part.name
            self.chip.report(
                PIN_ABSENT,
                f"The firmware drives {name}, which the {part} lacks. "
                "Use another pin, or choose a larger part with --chip.",
            )

    def _change(self, register: Register, value: int) -> None:
        if value & WORD != register.value:
            register.value = value & WORD
            self.settle()

    @DIRCLR.on_read
    @DIRSET.on_read
    @DIRTGL.on_read
    def read_direction(self, group: int) -> int:
        return self.DIR[group].value

    @DIRCLR.on_write
    def clear_direction(self, group: int, pins: int) -> None:
        self._change(self.DIR[group], self.DIR[group].value & ~pins)

    @DIRSET.on_write
    def set_direction(self, group: int, pins: int) -> None:
        self._change(self.DIR[group], self.DIR[group].value | pins)

    @DIRTGL.on_write
    def toggle_direction(self, group: int, pins: int) -> None:
        self._change(self.DIR[group], self.DIR[group].value ^ pins)

    @OUTCLR.on_read
    @OUTSET.on_read
    @OUTTGL.on_read
    def read_output(self, group: int) -> int:
        return self.OUT[group].value

    @OUT.on_write
    def write_output(self, group: int, pins: int) -> None:
        self._change(self.OUT[group], pins)

    @OUTCLR.on_write
    def clear_output(self, group: int, pins: int) -> None:
        self._change(self.OUT[group], self.OUT[group].value & ~pins)

    @OUTSET.on_write
    def set_output(self, group: int, pins: int) -> None:
        self._change(self.OUT[group], self.OUT[group].value | pins)

    @OUTTGL.on_write
    def toggle_output(self, group: int, pins: int) -> None:
        self._change(self.OUT[group], self.OUT[group].value ^ pins)

    @IN.on_read
    def read_input(self, group: int) -> int:
        if not self.sampled:
            self.chip.report_if_used(
                PIN_INPUT_OFF, "PORT.IN reads as 0, since no pin has its input buffer on. Set PINCFG.INEN."
            )
        return (self.levels & self.sampled) >> 32 * group & WORD

    @WRCONFIG.on_write
    def configure_pins(self, group: int, value: int) -> None:
        field = self.WRCONFIG[group].field_of
        if field(value, "WRPMUX"):
            self.chip.audit.check_value(self, self.WRCONFIG[group], value)
        for pin in set_bits(field(value, "PINMASK") << 32 * group + 16 * field(value, "HWSEL")):
            if field(value, "WRPINCFG"):
                self.configs[pin].value = value >> 16 & self.configs[pin].mask
            if field(value, "WRPMUX"):
                self.multiplexers[pin // 2]["PMUXO" if pin % 2 else "PMUXE"] = field(value, "PMUX")
        self.reconfigure()

    def on_event(self, user: int, level: bool) -> None:
        for group, control in enumerate(self.EVCTRL):
            action, pins = control[f"EVACT{user}"], 1 << control[f"PID{user}"]
            if control[f"PORTEI{user}"] and (level or not action):
                follow = self.set_output if level else self.clear_output
                (follow, self.set_output, self.clear_output, self.toggle_output)[action](group, pins)

    def why_idle(self, register: Register) -> str | None:
        if not register.name.startswith("IN"):
            return "only the firmware changes it"
        return None if self.sampled else "no pin has its input buffer on (set PINCFG.INEN)"
