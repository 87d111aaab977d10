"""SERCOM as an SPI host: each character out brings one in. SAM D21 data sheet, 27.6.2.6.1."""

from collections.abc import Callable

from emgrig.chip.bus_ends import SpiPins
from emgrig.chip.lines.spi import SpiLine
from emgrig.chip.peripheral import periods_ps
from emgrig.chip.registers import Register
from emgrig.chip.spi import TXC, Spi
from emgrig.rules.buses import SPI_BYTE_LOST
from emgrig.signals.wave import HIGH, LOW, Wave, burst, flat


class SpiHost(Spi):
    """The clock and data pins get their edges only while something watches them."""

    def build(self) -> None:
        super().build()
        self.line = SpiLine(self.chip, self.name)
        self.next_step = self.alarm(lambda: self.step())
        self.step: Callable[[], None] = self._end

    def reset(self) -> None:
        super().reset()
        self.shifting: int | None = None
        for pad in range(self.TRANSMITTER + 1):
            self.chip.pads.put((self.name, pad), None)

    def reconfigure(self) -> None:
        if not self.enabled and self.shifting is not None:
            message = f"A byte from {self.name} was cut off by disabling it. Wait for INTFLAG.TXC first."
            self.chip.report(SPI_BYTE_LOST, message)
            self.shifting = None
        super().reconfigure()
        self.is_audited = False
        data_in = self.pins_of_pad(self.CTRLA["DIPO"]) if self.receiving else 0
        self.pins = SpiPins(self.pins_of_pad(self.clock_pad), self.pins_of_pad(self.out_pad), data_in)
        self.loops_back = self.CTRLA["DIPO"] == self.out_pad
        self.selects = bool(self.CTRLB["MSSEN"])
        clocks_per_bit = 2 * (self.BAUD.value + 1)
        self.bit_ps = periods_ps(clocks_per_bit, self.clock_hz)
        self.character_ps = periods_ps(clocks_per_bit * self.spi_format.bits, self.clock_hz)
        if not (self.enabled and self.clock_hz):
            self.next_step.cancel()
        elif self.shifting is not None and not self.next_step.armed:  # its clock is back
            self.next_step.after(self.character_ps)
        if not self.next_step.armed:
            self._rest_pins()
            self._move_on()

    def _rest_pins(self) -> None:
        pads, clock = self.chip.pads, (self.name, self.clock_pad)
        pads.put(clock, flat(self.CTRLA["CPOL"]) if self.enabled and pads.is_watched(clock) else None)
        pads.put((self.name, self.select_pad), HIGH if self.enabled and self.selects else None)

    def _after(self, delay_ps: int, step: Callable[[], None]) -> None:
        self.step = step
        self.next_step.after(delay_ps)

    def _move_on(self) -> None:
        if self.buffered is None or self.next_step.armed or not self.clock_hz:
            return
        if not self.is_audited:
            self.is_audited = True
            self.chip.audit.in_use(self)
        self.shifting = self.buffered
        if self.selects:  # It lifts select between characters, for a bit on each side of each edge.
            self.chip.pads.put((self.name, self.select_pad), LOW)
            self._after(self.bit_ps, self._begin)
        else:
            self._begin()
        self._take_buffered()

    def _begin(self) -> None:
        pads = self.chip.pads
        self.line.begin(self.pins, self.spi_format, self.bit_ps)
        self._after(self.character_ps, self._end)
        for pad in self.clock_pad, self.out_pad:
            if pads.is_watched((self.name, pad)):
                pads.put((self.name, pad), self._wave_of(pad))
        if pads.is_watched(sent := (self.name, self.TRANSMITTER)):
            pads.put(sent, self._wave_of(self.out_pad))

    def _wave_of(self, pad: int) -> Wave:
        (mode, is_lowest_first, bits), now_ps = self.spi_format, self.timeline.now_ps
        idle, phase = divmod(mode, 2)
        if pad == self.clock_pad:
            return burst(
                now_ps, [idle ^ phase, idle ^ phase ^ 1] * bits + [idle], self.character_ps / bits / 2
            )
        levels = [(self.shifting or 0) >> n & 1 for n in range(bits)]
        return burst(now_ps, levels if is_lowest_first else levels[::-1], self.character_ps / bits)

    def _end(self) -> None:
        sent, self.shifting = self.shifting or 0, None
        received = self.line.end(sent)
        if self.selects:
            self._after(self.bit_ps, self._deselect)
        self._receive(sent if self.loops_back else received)
        if not self.selects:
            self._go_on()

    def _deselect(self) -> None:
        self.chip.pads.put((self.name, self.select_pad), HIGH)
        self._after(self.bit_ps, self._go_on)

    def _go_on(self) -> None:
        self.raise_flags(TXC) if self.buffered is None else self._move_on()

    def why_idle(self, register: Register) -> str | None:
        return "nothing is being sent" + ("" if self.receiving else ", and its receiver is off (CTRLB.RXEN)")
