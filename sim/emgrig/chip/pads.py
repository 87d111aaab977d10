"""The electrical side of the pins: who drives each one, what is joined to it, and who watches it.

A mask has bit n for pin number n. Peripherals put out waves, whose edges get alarms only if watched.
"""

from collections.abc import Callable, Collection, Hashable

from emgrig.chip.log import RELEASED, ChipLog
from emgrig.chip.pinout import Signal
from emgrig.chip.pins import pin_names, set_bits
from emgrig.core._native import Timeline
from emgrig.errors import ChipError
from emgrig.signals.wave import LOW, SLACK_PS, WAVE, Wave, flat

DEEPEST_CHAIN = 32
Callback = Callable[[], object]


class Pads:
    """No reset of the chip touches what comes from outside: held pins, pull-ups and jumpers."""

    def __init__(self, timeline: Timeline, log: ChipLog, present: int) -> None:
        self._timeline, self._log, self._present = timeline, log, present
        self.gpio_outputs = self.gpio_high = self.pulled_up = 0  # by PORT
        self.held = self.held_high = self.pulled_up_outside = 0
        self.outputs = self.levels = 0
        self.nets: list[int] = []
        self.routes: dict[Signal, int] = {}  # the pins that the multiplexer gives to each signal
        self.on_change: Callback = lambda: None
        self._waves: dict[Signal, Wave] = {}
        self._pin_waves: dict[int, Wave] = {}
        self._watchers: dict[Hashable, tuple[int, Callback]] = {}
        self._taps: dict[Signal, Callback] = {}
        self._watched = self._depth = 0
        self._logged: dict[int, int] = {}
        self._next_edge = timeline.alarm(self._follow_waves)

    # For PORT

    def set_gpio(self, outputs: int, high: int, pulled_up: int) -> None:
        changed = outputs ^ self.gpio_outputs | high ^ self.gpio_high
        self.gpio_outputs, self.gpio_high, self.pulled_up = outputs, high, pulled_up
        for pin in set_bits(changed):
            self._log_pin(pin)
        self.settle()

    def route(self, routes: dict[Signal, int]) -> None:
        """`set_gpio` follows."""
        self.routes, before = routes, self._pin_waves
        self._pin_waves = {
            pin: wave for signal, wave in self._waves.items() for pin in set_bits(routes.get(signal, 0))
        }
        for pin in sorted(before.keys() | self._pin_waves.keys()):
            if before.get(pin) is not self._pin_waves.get(pin):
                self._log_pin(pin)

    def next_edge_ps(self, pins: int) -> int | None:
        now_ps, joined = self._timeline.now_ps, self.joined(pins)
        edges_ps = (wave.next_flip_ps(now_ps) for pin, wave in self._pin_waves.items() if joined >> pin & 1)
        return min(filter(None, edges_ps), default=None)

    # For the other peripherals

    def wants(self, signal: Signal) -> bool:
        """Whether it leads anywhere."""
        return signal in self.routes or signal in self._taps

    def is_watched(self, signal: Signal) -> bool:
        """Whether somebody needs each of its edges."""
        return bool(self.routes.get(signal, 0) & self._watched) or signal in self._taps

    def put(self, signal: Signal, wave: Wave | None) -> None:
        """None lets go of its pins."""
        if wave == self._waves.get(signal):
            return
        pins = list(set_bits(self.routes.get(signal, 0)))
        if wave is None:
            del self._waves[signal]
            for pin in pins:
                del self._pin_waves[pin]
        else:
            self._waves[signal] = wave
            self._pin_waves |= dict.fromkeys(pins, wave)
        for pin in pins:
            self._log_pin(pin)
        if self.is_watched(signal):  # A little later, when its siblings have changed too.
            self._next_edge.after(2 * SLACK_PS)

    def freeze(self) -> None:
        """The peripherals have lost their power, and the pins keep their levels."""
        for signal in list(self._waves):
            self.put(signal, flat(self.output_level(signal)))

    def release(self) -> None:
        for signal in list(self._waves):
            self.put(signal, None)

    def output_level(self, signal: Signal) -> bool:
        return self._waves.get(signal, LOW).level_at(self._timeline.now_ps)

    def input_level(self, signal: Signal) -> bool:
        return self.level_of(self.routes.get(signal, 0))

    def level_of(self, pins: int) -> bool:
        return bool(self.levels_now() & pins)

    def tap(self, signals: Collection[Signal], on_edge: Callback) -> bool:
        """Follow these outputs inside the chip, instead of the earlier ones. Whether they are others."""
        before, self._taps = self._taps, dict.fromkeys(signals, on_edge)
        self._plan()
        return before.keys() != self._taps.keys()

    def watch(self, owner: Hashable, pins: int, on_change: Callback) -> None:
        """Instead of what that owner watched before."""
        if pins or owner in self._watchers:
            self._watchers[owner] = pins, on_change
            self._find_watched()

    # For the outside

    def hold(self, pin: int, level: bool | None) -> None:
        self.held = self.held & ~(1 << pin) | (level is not None) << pin
        self.held_high = self.held_high & ~(1 << pin) | bool(level) << pin
        self.settle()

    def pull_up(self, pins: int) -> None:
        self.pulled_up_outside |= pins
        self.settle()

    def join(self, pins: int) -> None:
        net = self.joined(pins)
        self.nets = [*(other for other in self.nets if not other & net), net]
        self._find_watched()
        self.settle()

    def joined(self, pins: int) -> int:
        """With all that a jumper leads to."""
        for net in self.nets:
            pins |= net if net & pins else 0
        return pins

    # Levels

    def levels_now(self) -> int:
        """A pin's own driver wins, then the outside, then its pull. Floating is low."""
        outputs, high = self.gpio_outputs, self.gpio_high
        for pin, wave in self._pin_waves.items():
            outputs |= 1 << pin
            high |= wave.level_at(self._timeline.now_ps) << pin
        pulled_up = self.pulled_up | self.pulled_up_outside
        levels = high | ~outputs & (self.held_high | ~self.held & pulled_up)
        for net in self.nets:
            source = net & outputs or net & self.held or net & pulled_up
            levels = levels & ~(net & ~outputs) | (net & ~outputs if levels & source else 0)
        self.outputs = outputs
        return levels

    def settle(self) -> None:
        """Tell those who watch of what has changed."""
        before, self.levels = self.levels, self.levels_now()
        changed = before ^ self.levels
        if self._depth > DEEPEST_CHAIN:
            raise ChipError(
                f"{pin_names(changed)} changes without end, in no time. Break the loop that it is in."
            )
        self._depth += 1
        try:
            self.on_change()
            if changed & self._watched:
                for pins, on_change in list(self._watchers.values()):
                    if pins & changed:
                        on_change()
        finally:
            self._depth -= 1
        if self._pin_waves and self._watched:
            self._plan()

    def _find_watched(self) -> None:
        before, self._watched = self._watched, 0
        for pins, _ in self._watchers.values():
            self._watched |= self.joined(pins)
        if fresh := self._watched & ~before:  # Their waves went on unseen.
            self.levels = self.levels & ~fresh | self.levels_now() & fresh
        self._plan()

    def _follow_waves(self) -> None:
        self.settle()
        for on_edge in dict.fromkeys(self._taps.values()):
            on_edge()
        self._plan()

    def _plan(self) -> None:
        now_ps, alarm = self._timeline.now_ps, self._next_edge
        if alarm.armed and alarm.due_ps <= now_ps + 4 * SLACK_PS:
            return
        inside_ps = (self._waves.get(signal, LOW).next_flip_ps(now_ps) for signal in self._taps)
        if edge_ps := min(filter(None, (self.next_edge_ps(self._watched), *inside_ps)), default=None):
            alarm.at(edge_ps + 2 * SLACK_PS)  # After the timer that reloads at that very moment.
        else:
            alarm.cancel()

    def _log_pin(self, pin: int) -> None:
        wave, log, now_ps = self._pin_waves.get(pin), self._log, self._timeline.now_ps
        if wave is None:
            state = self.gpio_high >> pin & 1 if self.gpio_outputs >> pin & 1 else RELEASED
        else:
            state = int(wave.level) if wave.is_flat else WAVE
        if self._present >> pin & 1 and (state == WAVE or state != self._logged.get(pin, RELEASED)):
            self._logged[pin] = state
            log.pin_ps.append(now_ps)
            log.pin_numbers.append(pin)
            log.pin_levels.append(state)
            if wave is not None and state == WAVE:
                log.note_wave(pin, wave)
