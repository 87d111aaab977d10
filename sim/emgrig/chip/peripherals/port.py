"""The I/O pins: direction, level, pulls and multiplexer. `chip.pads` has their electrical side."""

from collections.abc import Callable
from functools import partial

from emgrig.chip.numbers.events import EventUser
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.pinout import Signal, signals
from emgrig.chip.pins import FUNCTION_EIC, pin_name, set_bits
from emgrig.chip.registers import Access, Register, RegisterArray, Unchanged
from emgrig.chip.siblings import PinInterrupts, WakeUp
from emgrig.rules.pins import PIN_ABSENT, PIN_INPUT_OFF

PMUXEN, INEN, PULLEN = 1, 2, 4
WORD = 0xFFFF_FFFF
EVENT_INPUTS, GROUPS = 4, 3


def _per_group(offset: int, access: Access = "rw") -> RegisterArray:
    return RegisterArray(GROUPS, Register(offset, 32, access=access), stride=0x80)


class Port(Peripheral):
    """Masks of pins hold group A in their lowest word, then B and C."""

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
    WRCONFIG = RegisterArray(GROUPS, Register(
        0x28, 32, access="w", PINMASK=(0, 15), PMUXEN=16, INEN=17, PULLEN=18, DRVSTR=22, PMUX=(24, 27),
        WRPMUX=28, WRPINCFG=30, HWSEL=31,
    ), stride=0x80)  # fmt: skip
    EVCTRL = RegisterArray(GROUPS, Register(
        0x2C, 32, PID0=(0, 4), EVACT0=(5, 6), PORTEI0=7, PID1=(8, 12), EVACT1=(13, 14), PORTEI1=15,
        PID2=(16, 20), EVACT2=(21, 22), PORTEI2=23, PID3=(24, 28), EVACT3=(29, 30), PORTEI3=31,
    ), stride=0x80)  # fmt: skip
    PMUX0_ = RegisterArray(16, Register(0x30, 8, PMUXE=(0, 3), PMUXO=(4, 7)))
    PINCFG0_ = RegisterArray(32, Register(0x40, 8, PMUXEN=0, INEN=1, PULLEN=2, DRVSTR=6))
    PMUX1_ = RegisterArray(16, Register(0xB0, 8, PMUXE=(0, 3), PMUXO=(4, 7)))
    PINCFG1_ = RegisterArray(32, Register(0xC0, 8, PMUXEN=0, INEN=1, PULLEN=2, DRVSTR=6))
    PMUX2_ = RegisterArray(16, Register(0x130, 8, PMUXE=(0, 3), PMUXO=(4, 7)))
    PINCFG2_ = RegisterArray(32, Register(0x140, 8, PMUXEN=0, INEN=1, PULLEN=2, DRVSTR=6))

    def build(self) -> None:
        self.configs = [*self.PINCFG0_, *self.PINCFG1_, *self.PINCFG2_]
        self.multiplexers = [*self.PMUX0_, *self.PMUX1_, *self.PMUX2_]
        self.pads = self.chip.pads
        self.multiplexed = self.sampled = self.pulled = self.eic_pins = 0
        self.functions: dict[int, int] = {}  # by pin, for those that are multiplexed
        wiring = self.chip.wiring
        driven = {*wiring.signal_pins, *wiring.held_uv, wiring.uart_rx_pin} if wiring else set()
        self.driven_by_board = sum(1 << pin for pin in driven if pin is not None)
        self.event_inputs = {EventUser.PORT_EV_0 + n: partial(self.on_event, n) for n in range(EVENT_INPUTS)}

    def connect(self, eic: PinInterrupts, rstc: WakeUp, on_multiplexing: Callable[[], object]) -> None:
        self.on_multiplexing = on_multiplexing
        self.eic = eic
        self.rstc = rstc
        self.pads.on_change = self._sense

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
        is_remultiplexed, self.functions = functions != self.functions, functions
        if is_remultiplexed:
            self.pads.route(self._routes())
            self.pads.watch(self, self.eic_pins, lambda: None)
        self.settle()
        if is_remultiplexed:
            self.on_multiplexing()
            self.chip.audit.pins_changed()

    def _routes(self) -> dict[Signal, int]:
        routes: dict[Signal, int] = {}
        known, present = signals(self.chip.part.has_radio), self.chip.part.pins
        for pin, function in self.functions.items():
            if present >> pin & 1 and (signal := known.get((pin, function))):
                routes[signal] = routes.get(signal, 0) | 1 << pin
        return routes

    def drive(self, pin: int, level: bool | None) -> None:
        self.pads.hold(pin, level)

    def settle(self) -> None:
        pads, (a, b, c), (dir_a, dir_b, dir_c) = self.pads, self.OUT.items, self.DIR.items
        out = a.value | b.value << 32 | c.value << 64
        outputs = (dir_a.value | dir_b.value << 32 | dir_c.value << 64) & ~self.multiplexed
        turned = outputs ^ pads.gpio_outputs
        changed = turned | out & outputs ^ pads.gpio_high
        pads.set_gpio(outputs, out & outputs, self.pulled & out)
        if changed and not changed & self.chip.part.pins:
            self._report_absent(changed)
        if turned and turned & (self.driven_by_board | sum(pads.nets)):
            self.chip.audit.pins_changed()

    def _sense(self) -> None:
        self.eic.sense(self.pads.levels, self.eic_pins)
        self.rstc.sense(self.pads.levels)

    def _report_absent(self, pins: int) -> None:
        """Setting all pins alike, present or not, is no fault. Driving an absent one by itself is."""
        if pins.bit_count() == 1 and pins & self.pads.gpio_high:
            name, part = pin_name(pins.bit_length() - 1), self.chip.part.name
            self.chip.report(
                PIN_ABSENT,
                f"The firmware drives {name}, which the {part} lacks. "
                "Use another pin, or choose a larger part with --chip.",
            )

    def _change(
        self, register: Register, value: int, looked_at: int, as_they_are: int = 0
    ) -> Unchanged | None:
        if value & WORD == register.value:
            return Unchanged(looked_at & WORD, as_they_are)
        register.value = value & WORD
        self.settle()
        return None

    @DIRCLR.on_read
    @DIRSET.on_read
    @DIRTGL.on_read
    def read_direction(self, group: int) -> int:
        return self.DIR[group].value

    @DIRCLR.on_write
    def clear_direction(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.DIR[group], self.DIR[group].value & ~pins, self.DIR[group].value)

    @DIRSET.on_write
    def set_direction(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.DIR[group], self.DIR[group].value | pins, ~self.DIR[group].value)

    @DIRTGL.on_write
    def toggle_direction(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.DIR[group], self.DIR[group].value ^ pins, WORD)

    @OUTCLR.on_read
    @OUTSET.on_read
    @OUTTGL.on_read
    def read_output(self, group: int) -> int:
        return self.OUT[group].value

    @OUT.on_write
    def write_output(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.OUT[group], pins, WORD, pins)

    @OUTCLR.on_write
    def clear_output(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.OUT[group], self.OUT[group].value & ~pins, self.OUT[group].value)

    @OUTSET.on_write
    def set_output(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.OUT[group], self.OUT[group].value | pins, ~self.OUT[group].value)

    @OUTTGL.on_write
    def toggle_output(self, group: int, pins: int) -> Unchanged | None:
        return self._change(self.OUT[group], self.OUT[group].value ^ pins, WORD)

    @IN.on_read
    def read_input(self, group: int) -> int:
        if not self.sampled:
            self.chip.report_if_used(
                PIN_INPUT_OFF, "PORT.IN reads as 0, since no pin has its input buffer on. Set PINCFG.INEN."
            )
        if edge_ps := self.pads.next_edge_ps(self.sampled):
            self.changes_at(edge_ps)
        return (self.pads.levels_now() & self.sampled) >> 32 * group & WORD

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
