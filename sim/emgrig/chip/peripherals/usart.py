"""SERCOM as a USART: one transmit buffer before the shifter, two receive buffers."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from emgrig.chip.bus_ends import UartEnd
from emgrig.chip.lines.uart import carry, listeners
from emgrig.chip.peripheral import periods_ps
from emgrig.chip.registers import Register, control_register, interrupt_registers, syncbusy_register
from emgrig.chip.sercom import SercomMode
from emgrig.chip.siblings import SerialLine
from emgrig.rules.registers import RESERVED_VALUE
from emgrig.rules.uart import UART_BYTE_LOST, UART_CUT_OFF
from emgrig.signals.wave import HIGH, burst

DRE, TXC, RXC, RXS, ERROR = 1, 2, 4, 8, 128
MODES = (
    "USART with an external clock",
    "USART",
    "SPI slave",
    "SPI master",
    "I2C slave",
    "I2C master",
    "6",
    "7",
)
INTERNAL_CLOCK = 1
OVERSAMPLING = (16, 16, 8, 8, 3)  # by SAMPR; the odd ones are fractional
CHARACTER_BITS = {0: 8, 1: 9, 5: 5, 6: 6, 7: 7}
RECEIVE_BUFFERS = 2
TX_PADS = (0, 2, 0, 0)  # by TXPO


class Usart(SercomMode):
    audited_interrupts = RXC

    CTRLA = control_register(
        32, protected=True, MODE=(2, 4), RUNSTDBY=7, IBON=8, SAMPR=(13, 15), TXPO=(16, 17), RXPO=(20, 21),
        SAMPA=(22, 23), FORM=(24, 27), CMODE=28, CPOL=29, DORD=30,
    )  # fmt: skip
    CTRLB = Register(
        0x04, 32, protected=True, unprotected=("TXEN", "RXEN"), CHSIZE=(0, 2), SBMODE=6, COLDEN=8,
        SFDE=9, ENC=10, PMODE=13, TXEN=16, RXEN=17,
    )  # fmt: skip
    BAUD = Register(0x0C, 16, protected=True, BAUD=(0, 15))
    RXPL = Register(0x0E, 8, protected=True, RXPL=(0, 7))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(
        0x14, 8, step=2, DRE=0, TXC=1, RXC=2, RXS=3, CTSIC=4, RXBRK=5, ERROR=7
    )
    STATUS = Register(0x1A, 16, access="strobe", PERR=0, FERR=1, BUFOVF=2, CTS=3, ISF=4, COLL=5)
    SYNCBUSY = syncbusy_register(0x1C, 32, SWRST=0, ENABLE=1, CTRLB=2)
    ADDR = Register(0x24, 32)  # another mode's, which a driver may write before it chooses that
    DATA = Register(0x28, 16, DATA=(0, 8))
    DBGCTRL = Register(0x30, 8, DBGSTOP=0)

    def build(self) -> None:
        self.frame_sent = self.alarm(self._end_frame)
        self.frame_heard = self.alarm(self._receive)
        self.incoming: deque[int] = deque()
        self.triggers = self.dma_triggers(RXC, DRE)

    def connect(self, unsent: bytearray, usarts: Sequence["Usart"], line: SerialLine) -> None:
        """All USARTs hear one line, on which `unsent` waits for a receiver."""
        self.unsent = unsent
        self.usarts = usarts
        self.line = line

    def reset(self) -> None:
        super().reset()
        self.cut_off("a software reset")
        self.buffered: int | None = None
        self.received: deque[int] = deque()
        self.transmitting = self.receiving = False
        self.frame_ps = self.character_mask = 0
        self.shifting = self.started_ps = 0
        self._rest_pins()

    def runs_in_standby(self) -> bool:
        return bool(self.CTRLA["RUNSTDBY"] or self.CTRLB["SFDE"])

    def reconfigure(self) -> None:
        self.require(self.CTRLA, "MODE", range(INTERNAL_CLOCK + 1))
        if self.enabled and self.CTRLA["MODE"] != INTERNAL_CLOCK:
            raise self.unmodelled(f"CTRLA.MODE = 0 ({MODES[0]})", "Mode 1, with the internal clock, is.")
        self.listeners = self._listeners() if self.frame_sent.armed else []
        self.is_heard: bool | None = None  # by the host; None until a byte has asked
        self.hears: bool | None = None
        running = self.enabled and bool(self.clock_hz)
        if running:
            self._time_frames()
        self.transmitting = running and bool(self.CTRLB["TXEN"])
        self.receiving = running and bool(self.CTRLB["RXEN"])
        if not (self.enabled and self.CTRLB["RXEN"]):
            self.received.clear()
            self.clear_status(self.STATUS.mask_of("PERR", "FERR", "BUFOVF"))
            super().clear_flags(RXC)
        if not self.enabled:
            self.cut_off("disabling it")
            self.frame_sent.cancel()
            self.buffered = None
            super().clear_flags(DRE)
        elif self.buffered is None and not self.flags & DRE:
            self.raise_flags(DRE)
        if not self.frame_sent.armed:
            self._rest_pins()
        self._shift_out()
        self._follow_line()

    def bit_hz(self) -> Fraction:
        baud, hz = self.BAUD.value, self.clock_hz
        if self.CTRLA["CMODE"]:
            return hz / (2 * (baud % 256 + 1))
        self.require(self.CTRLA, "SAMPR", range(len(OVERSAMPLING)))
        mode = self.CTRLA["SAMPR"]
        if mode % 2 == 0:
            return hz / OVERSAMPLING[mode] * Fraction(65536 - baud, 65536)
        eighths, whole = divmod(baud, 1 << 13)
        if not whole:
            message = f"{self.name}.BAUD.BAUD is 0 in fractional mode, a reserved value. Set it to 1 or more."
            self.chip.report(RESERVED_VALUE, message)
        return hz / OVERSAMPLING[mode] / (max(whole, 1) + Fraction(eighths, 8))

    def _time_frames(self) -> None:
        for field in ("COLDEN", "ENC"):
            if self.CTRLB[field]:
                raise self.unmodelled(f"CTRLB.{field}")
        if self.CTRLA["FORM"] > 1:
            raise self.unmodelled(f"CTRLA.FORM = {self.CTRLA['FORM']}", "Use a frame with or without parity.")
        self.require(self.CTRLB, "CHSIZE", CHARACTER_BITS)
        bits = CHARACTER_BITS[self.CTRLB["CHSIZE"]]
        self.character_mask = (1 << bits) - 1 & 0xFF
        self.frame_bits = 1 + bits + self.CTRLA["FORM"] + 1 + self.CTRLB["SBMODE"]
        self.frame_ps = periods_ps(self.frame_bits, self.bit_hz())

    @CTRLB.on_write
    def write_control_b(self, value: int) -> None:
        self.store(self.CTRLB, value)
        if self.enabled:
            self.start_sync(self.SYNCBUSY.mask_of("CTRLB"))

    def clear_flags(self, value: int) -> None:
        super().clear_flags(value & ~(DRE | RXC))

    @STATUS.on_write
    def clear_status(self, value: int) -> None:
        self.STATUS.value &= ~value

    # Transmitting

    @DATA.on_write
    def transmit(self, value: int) -> None:
        if not self.flags & DRE:
            why = "wait for INTFLAG.DRE first" if self.enabled else "it is not enabled"
            self.chip.report(UART_BYTE_LOST, f"A byte written to {self.name}.DATA was lost: {why}.")
            return
        self.buffered = value
        super().clear_flags(DRE | TXC)
        self._shift_out()

    def _shift_out(self) -> None:
        if self.buffered is not None and self.transmitting and not self.frame_sent.armed:
            if self.is_heard is None:
                self.listeners = self._listeners()
                self.is_heard = self.line.carries_from(self)
            if self.listeners or self.watched:
                self._put_frame(self.buffered & self.character_mask)
            if self.is_heard:
                log = self.chip.log
                log.uart_ps.append(self.timeline.now_ps)
                log.serial.begin(self.name, self.buffered & self.character_mask)
            self.buffered = None
            self.frame_sent.after(self.frame_ps)
            self.raise_flags(DRE)

    def cut_off(self, by: str | None, *, is_finding: bool = True) -> None:
        """The frame under way never arrives. Without `by` that is not the firmware's doing."""
        if self.chip.log.serial.cut_off(self.name) and by:
            message = f"A byte from {self.name} was cut off by {by}. Wait for INTFLAG.TXC first."
            if is_finding:
                self.chip.report(UART_CUT_OFF, message)
            else:
                self.chip.warn(message)

    def enter_standby(self) -> None:
        """The SAM R30's data sheet (13.20.6.5) lets the frame end, so its loss is a note and no finding."""
        if not self.runs_in_standby():
            self.cut_off("standby", is_finding=False)

    def _end_frame(self) -> None:
        self.chip.log.serial.end(self.name)
        for listener in self.listeners:
            carry(self.chip, self, listener, self.shifting, self.started_ps)
        if self.buffered is None:
            self.raise_flags(TXC)
        else:
            self._shift_out()

    # Ends on the board: devices, and other USARTs behind a jumper

    @property
    def sends_on(self) -> int:
        return self.pins_of_pad(TX_PADS[self.CTRLA["TXPO"]]) if self.transmitting else 0

    @property
    def listens_on(self) -> int:
        return self.pins_of_pad(self.CTRLA["RXPO"]) if self.receiving else 0

    @property
    def baud(self) -> float:
        return float(self.bit_hz())

    def _listeners(self) -> list[UartEnd]:
        return listeners(self.chip, self, [*self.chip.ends.uart, *self.usarts])

    def leads_to_board(self, is_sending: bool) -> bool:
        """Whether that line is a device's or a jumper's, and so not the host's."""
        pads, wiring = self.chip.pads, self.chip.wiring
        pins = self.pins_of_pad(TX_PADS[self.CTRLA["TXPO"]] if is_sending else self.CTRLA["RXPO"])
        hosts = (wiring.uart_tx_pin if is_sending else wiring.uart_rx_pin) if wiring else None
        theirs = (end.listens_on if is_sending else end.sends_on for end in self.chip.ends.uart)
        is_taken = pads.joined(pins) != pins or any(pins & each for each in theirs)
        return is_taken and (hosts is None or not pins >> hosts & 1)

    def _rest_pins(self) -> None:
        pads, sending = self.chip.pads, (TX_PADS[self.CTRLA["TXPO"]], self.TRANSMITTER)
        self.watched = [(self.name, pad) for pad in sending if pads.is_watched((self.name, pad))]
        for pad in (0, 2, self.TRANSMITTER):
            is_driven = self.enabled and self.CTRLB["TXEN"] and (self.name, pad) in self.watched
            pads.put((self.name, pad), HIGH if is_driven else None)

    def _put_frame(self, character: int) -> None:
        self.shifting, self.started_ps = character, self.timeline.now_ps
        data = [character >> n & 1 for n in range(CHARACTER_BITS[self.CTRLB["CHSIZE"]])]
        parity = [(sum(data) + self.CTRLB["PMODE"]) % 2] * self.CTRLA["FORM"]
        levels = [0, *(data if self.CTRLA["DORD"] else data[::-1]), *parity, 1]
        for signal in self.watched:
            self.chip.pads.put(signal, burst(self.started_ps, levels, self.frame_ps / self.frame_bits))

    # Receiving

    @property
    def hears_host(self) -> bool:
        return self.receiving and not self.leads_to_board(is_sending=False)

    def hear(self, data: bytes | bytearray) -> None:
        self.incoming.extend(data)
        if self.incoming and not self.frame_heard.armed:
            self.frame_heard.after(self.frame_ps)

    def _follow_line(self) -> None:
        """Take the bytes that wait for a receiver, or hand back those that this one will not get."""
        if self.hears_host:
            self.hear(self.unsent)
            self.unsent.clear()
        elif self.incoming:
            self.frame_heard.cancel()
            if not self.unsent and not any(usart.hears_host for usart in self.usarts):
                self.unsent.extend(self.incoming)
            self.incoming.clear()

    def _receive(self) -> None:
        character = self.incoming.popleft() & self.character_mask
        if self.incoming:
            self.frame_heard.after(self.frame_ps)
        if self.hears is None:
            self.hears = self.line.carries_to(self)
        if self.hears:
            self.take_character(character)

    def take_character(self, character: int) -> None:
        if len(self.received) == RECEIVE_BUFFERS:
            self.STATUS["BUFOVF"] = 1
            self.raise_flags(ERROR)
        else:
            self.received.append(character)
            self.raise_flags(RXC | RXS if self.chip.clocks.standby and self.CTRLB["SFDE"] else RXC)

    @DATA.on_live_read
    def read_data(self) -> int:
        if self.received:
            self.DATA.value = self.received.popleft()
        if not self.received:
            super().clear_flags(RXC)
        return self.DATA.value

    def why_idle(self, register: Register) -> str | None:
        if self.buffered is not None:
            return "its transmitter is off (set CTRLB.TXEN)"
        if self.receiving and register.name in ("INTFLAG", "STATUS", "DATA"):
            return None
        return "nothing is being sent" + ("" if self.receiving else ", and its receiver is off (CTRLB.RXEN)")
