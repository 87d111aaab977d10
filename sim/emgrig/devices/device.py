"""What every device has: time, pins, and inputs that a recording can be fed to."""

from collections.abc import Callable

from emgrig.chip.pins import pin_number
from emgrig.chip.soc import Chip
from emgrig.core._native import Alarm
from emgrig.errors import InputError
from emgrig.rules.buses import DEVICE_MISUSED
from emgrig.signals.pin import MID_SUPPLY_UV
from emgrig.units import PS_PER_S, Duration, seconds, volts

INPUT_SCALE = 1000
"""A device's input is kept as a pin's voltage is, but in nanovolts."""


class Device:
    """Something on the board. A subclass sets itself up in `power_on`, and acts through these methods.

    Args:
        name: What findings, bus logs and its inputs call it; else its class's name in lower case.
    """

    name = ""
    inputs = 0
    """How many channels of a recording it takes. They are fed as `NAME.1`, `NAME.2` and so on."""
    _chip: Chip | None = None

    def __init__(self, *, name: str | None = None) -> None:
        self.name = name or self.name

    def power_on(self) -> None:
        """Called when it is attached, and again after a power cut. A reset of the chip leaves it alone."""

    @property
    def now_s(self) -> float:
        """Virtual time since the board's first power-on."""
        return self._attached.timeline.now_ps / PS_PER_S

    def after(self, delay: Duration, act: Callable[[], object]) -> None:
        """Call something later.

        Args:
            delay: Such as `2 ms`, or seconds.
            act: Takes no arguments.
        """
        if not (delay_ps := round(seconds(delay) * PS_PER_S)) > 0:
            raise InputError(f"{self.name} cannot wait for {delay}. Give a time above zero.")
        cuts = self._power_cuts
        self._attached.timeline.alarm(lambda: cuts == self._power_cuts and act()).after(delay_ps)

    def drive(self, pin: str, level: bool | None) -> None:
        """Put out a level.

        Args:
            pin: Such as `PA02`.
            level: True is high, and None lets go of it.
        """
        chip, mask = self._attached, self._mask(pin)
        was_driven = chip.port.driven_by_board
        chip.port.driven_by_board = was_driven & ~mask | mask * (level is not None)
        chip.pads.hold(mask.bit_length() - 1, level)
        if was_driven != chip.port.driven_by_board:
            chip.audit.pins_changed()

    def hold(self, pin: str, level: str | float) -> None:
        """Put a voltage on an analog pin.

        Args:
            pin: Such as `PA03`.
            level: Such as `1.2 V`, or volts.
        """
        chip = self._attached
        chip.ends.held_uv[pin_number(pin, chip.part)] = max(round(volts(level) * 1e6), 0)
        chip.follow_voltages()

    def level(self, pin: str) -> bool:
        """Whether a pin is high now. One that floats is low.

        Args:
            pin: Such as `PA02`.
        """
        return self._attached.pads.level_of(self._mask(pin))

    def watch(self, pin: str, on_edge: Callable[[bool], object], *, pulled_up: bool = False) -> None:
        """Hear of each edge of a pin.

        Args:
            pin: Such as `PA02`.
            on_edge: Takes the new level.
            pulled_up: Whether a resistor holds the pin high while nothing drives it.
        """
        pads, mask = self._attached.pads, self._mask(pin)
        pads.pull_up(mask * pulled_up)
        level = pads.level_of(mask)

        def tell() -> None:
            nonlocal level
            if level != bool(pads.levels & mask):
                level = not level
                on_edge(level)

        self._watches.append(tell)
        pads.watch(tell, mask, tell)
        self._attached.follow_pins()

    def sample(self) -> list[float]:
        """Its inputs in volts. That counts as sampling the recording, so call it as the firmware reads."""
        now_ps, numbers = self._attached.timeline.now_ps, range(1, self.inputs + 1)
        levels_v = [self._input_v(number, now_ps) for number in numbers]
        self._note_sample(now_ps, {number: round(levels_v[number - 1] * 1e6) for number in numbers})
        return levels_v

    def report(self, message: str) -> None:
        """Make a finding with the id `device-misused`.

        Args:
            message: What the firmware did wrong, and the cure.
        """
        self._attached.report(DEVICE_MISUSED, f"{self.name}: {message}")

    # For the rig, and the devices that it ships

    @property
    def _attached(self) -> Chip:
        if self._chip is None:
            raise InputError(
                f"{type(self).__name__} is on no board yet. Set it up in power_on, and attach it."
            )
        return self._chip

    def _mask(self, pin: str | None) -> int:
        return 0 if pin is None else 1 << pin_number(str(pin), self._attached.part)

    def _alarm(self, act: Callable[[], object]) -> Alarm:
        self._alarms.append(self._attached.timeline.alarm(act))
        return self._alarms[-1]

    def _plug(self, chip: Chip) -> None:
        """Once. A subclass joins its bus here."""
        self._chip, self._power_cuts = chip, 0
        self._alarms: list[Alarm] = []
        self._watches: list[Callable[[], None]] = []

    def _power_up(self) -> None:
        self._power_cuts += 1
        for alarm in self._alarms:
            alarm.cancel()
        while self._watches:
            self._attached.pads.watch(self._watches.pop(), 0, lambda: None)
        self.power_on()

    def _input_v(self, number: int, time_ps: int) -> float:
        source = self._attached.fed.own.get(f"{self.name}.{number}")
        return (source.microvolts_at(time_ps) - MID_SUPPLY_UV) / INPUT_SCALE / 1e6 if source else 0.0

    def _note_sample(self, time_ps: int, results: dict[int, int]) -> None:
        """By the number of each input taken in. The first that is fed stands for all in `Run.adc`."""
        log, fed = self._attached.log, self._attached.fed.own
        taken = {name: result for n, result in results.items() if (name := f"{self.name}.{n}") in fed}
        for name in taken:
            if fed[name].start_ps is None:
                fed[name].begin(time_ps)
            fed[name].move_on()
            log.sampled(name).append(time_ps)
        if results:
            log.adc_ps.append(time_ps)
            log.adc_results.append(next(iter((taken or results).values())))
        if results and not taken:
            log.adc_blind_ps.append(time_ps)


class Jumper(Device):
    """A wire between pins. It carries levels, buses and the DAC's voltage.

    Args:
        pins: Two or more, such as `PA04`.
        name: Else it is named after its pins.
    """

    def __init__(self, *pins: str, name: str | None = None) -> None:
        if len({str(pin).upper() for pin in pins}) < 2:
            raise InputError("A jumper joins two pins or more. Name them, such as PA04 and PA07.")
        super().__init__(name=name or "-".join(map(str, pins)))
        self._pins = pins

    def _plug(self, chip: Chip) -> None:
        super()._plug(chip)
        chip.pads.join(sum(set(map(self._mask, self._pins))))
