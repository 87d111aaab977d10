"""Configurable custom logic: four truth tables and two sequencers. SAM L22 data sheet, 39.6."""

from collections.abc import Callable, Sequence
from functools import partial

from emgrig.chip.numbers.events import EventGenerator, EventUser
from emgrig.chip.peripheral import ENABLE, SWRST, Peripheral, periods_ps
from emgrig.chip.pinout import Signal
from emgrig.chip.registers import Register, RegisterArray
from emgrig.chip.sercom import SercomMode
from emgrig.rules.clocks import PERIPHERAL_UNCLOCKED
from emgrig.rules.registers import ENABLE_PROTECTED
from emgrig.signals.wave import flat

TABLES, INPUTS = range(4), range(3)
MASK, FEEDBACK, LINK, EVENT, IO, AC, TC, ALTTC, TCC, SERCOM = range(10)
D_FLIP_FLOP, JK_FLIP_FLOP, D_LATCH, RS_LATCH = range(1, 5)
DELAY_CLOCKS = (0, 2, 4)  # by FILTSEL
MOST_PASSES = 16


class Ccl(Peripheral):
    """Tables work at once. Filters, edge detectors and flip-flops are clocked until they have settled."""

    CTRL = Register(0x00, 8, SWRST=0, ENABLE=1, RUNSTDBY=6)
    SEQCTRL = RegisterArray(2, Register(0x04, 8, SEQSEL=(0, 3)))
    LUTCTRL = RegisterArray(4, Register(
        0x08, 32, ENABLE=1, FILTSEL=(4, 5), EDGESEL=7, INSEL0=(8, 11), INSEL1=(12, 15), INSEL2=(16, 19),
        INVEI=20, LUTEI=21, LUTEO=22, TRUTH=(24, 31),
    ))  # fmt: skip

    def build(self) -> None:
        self.next_clock = self.alarm(self._clock)
        self.event_inputs = {EventUser.CCL_LUTIN_0 + n: partial(self.on_event, n) for n in TABLES}

    def connect(self, on_tap: Callable[[], object]) -> None:
        """`on_tap` has the other peripherals put out the signals that are newly wanted."""
        self.on_tap = on_tap

    def reset(self) -> None:
        super().reset()
        self.readers: dict[int, Sequence[Callable[[], int]]] = {}  # by table, for those that are on
        self.raw, self.filtered, self.shaped, self.outputs, self.strobes = ([0] * 4 for _ in range(5))
        self.histories = [[0] * max(DELAY_CLOCKS) for _ in TABLES]  # of `raw`, the latest first
        self.latches, self.event_levels = [0, 0], [False] * 4

    @property
    def enabled(self) -> bool:
        return bool(self.CTRL.value & ENABLE)

    def runs_in_standby(self) -> bool:
        return bool(self.CTRL["RUNSTDBY"])

    def store(self, register: Register, value: int) -> None:
        if register.index is not None:
            table = self.LUTCTRL[register.index * (2 if register.name.startswith("SEQ") else 1)]
            free = ENABLE * (register is table)
            if table["ENABLE"] and (value & register.mask ^ register.value) & ~free:
                if value & ENABLE or not free:
                    self.chip.report(
                        ENABLE_PROTECTED,
                        f"CCL.{register.name} is enable-protected: silicon ignores this write. Clear "
                        f"{table.name}.ENABLE first.",
                    )
                value = register.value & ~free | value & free
        super().store(register, value)

    def reconfigure(self) -> None:
        if self.CTRL.value & SWRST:
            self.reset()
        self.tapped: list[Signal] = []
        self.pins = 0
        on = [n for n in TABLES if self.enabled and self.LUTCTRL[n]["ENABLE"]]
        self.readers = {n: [self._reader(n, i) for i in INPUTS] for n in on}
        for n in on:
            self.require(self.LUTCTRL[n], "FILTSEL", range(len(DELAY_CLOCKS)))
            self.require(self.SEQCTRL[n // 2], "SEQSEL", range(RS_LATCH + 1))
        self.chip.pads.watch(self, self.pins, self._evaluate)
        if self.chip.pads.tap(self.tapped, self._evaluate):
            self.on_tap()
        self._evaluate()

    def _reader(self, n: int, i: int) -> Callable[[], int]:
        self.require(self.LUTCTRL[n], f"INSEL{i}", range(SERCOM + 1))
        choice, pads = self.LUTCTRL[n][f"INSEL{i}"], self.chip.pads
        if choice == IO:
            self.pins |= pads.routes.get(("CCL_IN", 3 * n + i), 0)
            return partial(pads.input_level, ("CCL_IN", 3 * n + i))
        if choice < IO:
            return (
                lambda: 0,
                lambda: self.latches[n // 2],
                lambda: self.outputs[(n + 1) % 4],
                lambda: self.strobes[n],
            )[choice]
        self.tapped.append({
            AC: ("AC", n % 2), TC: (f"TC{n}", 0), ALTTC: (f"TC{n + 1}", 0), TCC: (f"TCC{n % 3}", i),
            SERCOM: (f"SERCOM{n}", SercomMode.TRANSMITTER),
        }[choice])  # fmt: skip
        return partial(pads.output_level, self.tapped[-1])

    def on_event(self, n: int, level: bool) -> None:
        """A rising edge is a strobe of one clock."""
        before, self.event_levels[n] = self.event_levels[n], level
        if self.LUTCTRL[n]["LUTEI"] and before != level != self.LUTCTRL[n]["INVEI"] and n in self.readers:
            self.strobes[n] = 1
            self._evaluate()

    def _evaluate(self) -> None:
        before = self.outputs.copy()
        for _ in range(MOST_PASSES):
            last = [*self.outputs, *self.latches]
            self._pass()
            if last == [*self.outputs, *self.latches]:
                break
        else:
            raise self.unmodelled("LUTCTRL in a loop that never settles", "Put a synchroniser into the loop.")
        for n in TABLES:
            self.chip.pads.put((self.name, n), flat(self.outputs[n]) if n in self.readers else None)
        for n in TABLES:
            if before[n] != self.outputs[n] and self.LUTCTRL[n]["LUTEO"]:
                self.chip.evsys.drive(EventGenerator.CCL_LUTOUT_0 + n, bool(self.outputs[n]))
        if not self.next_clock.armed and self._needs_clock():
            if why := not self.chip.clocks.standby and self.why_unclocked():
                self.chip.report(
                    PERIPHERAL_UNCLOCKED, f"The CCL's filters and flip-flops stand still: {why}."
                )
            elif self.clock_hz:
                self.next_clock.after(periods_ps(1, self.clock_hz))

    def _is_clocked(self, n: int) -> bool:
        return bool(self.LUTCTRL[n]["FILTSEL"] or self.LUTCTRL[n]["EDGESEL"])

    def _pass(self) -> None:
        for n in TABLES:
            row = sum(read() << i for i, read in enumerate(self.readers.get(n, ())))
            self.raw[n] = self.LUTCTRL[n]["TRUTH"] >> row & (n in self.readers)
            self.outputs[n] = self.shaped[n] = self.shaped[n] if self._is_clocked(n) else self.raw[n]
        for pair, control in enumerate(self.SEQCTRL):
            if control.value >= D_LATCH or 2 * pair not in self.readers:
                self.latches[pair] = self._next_state(pair)
            if control.value:
                self.outputs[2 * pair] = self.latches[pair]

    def _next_state(self, pair: int) -> int:
        kind, state, (even, odd) = self.SEQCTRL[pair].value, self.latches[pair], self.shaped[2 * pair :][:2]
        if not kind or 2 * pair not in self.readers:
            return 0
        if kind in (D_FLIP_FLOP, D_LATCH):
            return even if odd else state
        return even if even != odd else state ^ (even and kind == JK_FLIP_FLOP)

    def _needs_clock(self) -> bool:
        is_shifting = any(
            {*self.histories[n], self.filtered[n]} != {self.raw[n]} or (self.shaped[n] and control["EDGESEL"])
            for n, control in enumerate(self.LUTCTRL)
            if self._is_clocked(n)
        )
        return is_shifting or any(self.strobes) or self.latches != [self._next_state(0), self._next_state(1)]

    def _clock(self) -> None:
        self.latches = [self._next_state(0), self._next_state(1)]
        for n, control in enumerate(self.LUTCTRL):
            history = self.histories[n] = [self.raw[n], *self.histories[n][:-1]]
            delay, before = DELAY_CLOCKS[control["FILTSEL"] % 3], self.filtered[n]
            if delay < max(DELAY_CLOCKS) or history[-1] == history[-2] == history[-3]:
                self.filtered[n] = history[max(delay - 1, 0)]
            if self._is_clocked(n):
                self.shaped[n] = self.filtered[n] & ~(before & control["EDGESEL"])
        self.strobes = [0] * 4
        self._evaluate()
