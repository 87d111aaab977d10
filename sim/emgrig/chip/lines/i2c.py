"""An I2C bus as its host sees it. Other hosts, and so arbitration, are left out."""

from collections import deque
from collections.abc import Callable
from functools import partial

from emgrig.chip.bus_ends import I2cPins, I2cTarget
from emgrig.chip.pins import pin_names
from emgrig.chip.services import ChipServices
from emgrig.rules.buses import BUS_TOO_FAST, BUS_UNWIRED
from emgrig.signals import bus_rows
from emgrig.units import PS_PER_S

TOLERANCE = 1.1  # the rate depends on the rise time, which only the real board knows
Then = Callable[[], object]


class I2cLine:
    """Each operation waits for the one before, takes its bits' time, and then calls `done`."""

    def __init__(self, chip: ChipServices, host: str) -> None:
        self._chip, self._host = chip, host
        self._rows = chip.log.bus(host, "i2c")
        self._alarm = chip.timeline.alarm(lambda: self._then())
        self._then: Then = lambda: None
        self._waiting: deque[Then] = deque()
        self.pins, self.bit_ps = I2cPins(0, 0), 0
        self.abandon()

    def abandon(self) -> None:
        self._alarm.cancel()
        self._waiting.clear()
        self._target: I2cTarget | None = None
        self.is_busy = self.is_owned = False
        self._read: tuple[int, int] | None = None  # when it began, and the byte that awaits its acknowledge

    @property
    def owes_acknowledge(self) -> bool:
        return self._read is not None

    def start(self, byte: int, done: Callable[[bool], object]) -> None:
        self._queue(partial(self._start, byte, done))

    def write(self, byte: int, done: Callable[[bool], object]) -> None:
        self._queue(partial(self._write, byte, done))

    def read(self, done: Callable[[int], object]) -> None:
        self._queue(partial(self._ask, done))

    def acknowledge(self, is_given: bool, done: Then = lambda: None) -> None:
        """Of the byte that has just been read."""
        assert self._read is not None
        (start_ps, byte), self._read = self._read, None

        def end() -> None:
            self._log(start_ps, byte << bus_rows.RECEIVED_SHIFT, bus_rows.TO_HOST, is_given)
            if self._target:
                self._target.hear_acknowledge(is_given)
            self._finish(done)

        self._queue(partial(self._after, 1, end))

    def stop(self, done: Then = lambda: None) -> None:
        def end() -> None:
            target, self._target, self.is_owned = self._target, None, False
            if self._rows:
                self._rows[-1] |= bus_rows.STOPS
            if target:
                target.hear_stop()
            self._finish(done)

        self._queue(partial(self._after, 1, end))

    def _start(self, byte: int, done: Callable[[bool], object]) -> None:
        is_repeated, self.is_owned = self.is_owned, True
        answer = partial(
            self._answered, self._now_ps + self.bit_ps, byte, bus_rows.FIRST | bus_rows.ADDRESS, done
        )

        def ask() -> None:
            self._target = self._find(byte >> 1)
            self._target.be_addressed(byte, is_repeated, answer) if self._target else answer(False)

        self._after(9, ask)

    def _write(self, byte: int, done: Callable[[bool], object]) -> None:
        answer = partial(self._answered, self._now_ps, byte, 0, done)
        self._after(8, lambda: self._target.take(byte, answer) if self._target else answer(False))

    def _answered(
        self, start_ps: int, byte: int, marks: int, done: Callable[[bool], object], ack: bool
    ) -> None:
        def end() -> None:
            self._log(start_ps, byte, marks, ack)
            if marks and not ack:
                self._target = None
            self._finish(partial(done, ack))

        if self.is_busy:  # Else the host gave up while the clock was stretched.
            self._after(1, end)

    def _ask(self, done: Callable[[int], object]) -> None:
        def end(start_ps: int, byte: int) -> None:
            self._read = start_ps, byte
            self._finish(partial(done, byte))

        def answer(byte: int) -> None:
            if self.is_busy:
                self._after(8, partial(end, self._now_ps, byte))

        self._target.give(answer) if self._target else answer(0xFF)

    def _find(self, address: int) -> I2cTarget | None:
        chip, hz = self._chip, PS_PER_S / self.bit_ps
        sda, scl = map(chip.pads.joined, self.pins)
        for target in chip.ends.i2c:
            theirs = target.i2c_pins
            if not (sum(theirs) & (sda | scl) and target.has_address(address)):
                continue
            if not (theirs.sda & sda and theirs.scl & scl):
                chip.report(
                    BUS_UNWIRED,
                    f"{target.name} has SDA on {pin_names(theirs.sda)} and SCL on {pin_names(theirs.scl)}, "
                    f"and {self._host} has not. A SERCOM has SDA on PAD0 and SCL on PAD1: check both pins.",
                )
            elif hz > TOLERANCE * target.fastest_hz:
                chip.report(
                    BUS_TOO_FAST,
                    f"{self._host} clocks {target.name} at {hz / 1e3:.0f} kHz, and that allows "
                    f"{target.fastest_hz / 1e3:.0f}. Raise BAUD.",
                )
            else:
                return target
        return None

    @property
    def _now_ps(self) -> int:
        return self._chip.timeline.now_ps

    def _after(self, bits: int, then: Then) -> None:
        self._then = then
        self._alarm.after(bits * self.bit_ps)

    def _queue(self, operation: Then) -> None:
        self._waiting.append(operation)
        if not self.is_busy:
            self._finish(lambda: None)

    def _finish(self, done: Then) -> None:
        self.is_busy = bool(self._waiting)
        if self._waiting:
            self._waiting.popleft()()
        done()

    def _log(self, start_ps: int, data: int, marks: int, is_acknowledged: bool) -> None:
        if self._target:
            marks |= self._chip.log.device_number(self._target.name) << bus_rows.DEVICE_SHIFT
        self._rows.extend((start_ps, self.bit_ps, data, marks | bus_rows.REFUSED * (not is_acknowledged)))
