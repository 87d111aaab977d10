"""What the SPI host and client share: the registers, the pads and the receive buffers."""

from collections import deque

from emgrig.chip.bus_ends import SpiFormat
from emgrig.chip.registers import Register, control_register, interrupt_registers, syncbusy_register
from emgrig.chip.sercom import SercomMode
from emgrig.rules.buses import SPI_BYTE_LOST

DRE, TXC, RXC, SSL, ERROR = 1, 2, 4, 8, 128
PADS = ((0, 1, 2), (2, 3, 1), (3, 1, 2), (0, 3, 1))  # by DOPO: data out, clock, select
RECEIVE_BUFFERS = 2


class Spi(SercomMode):
    CTRLA = control_register(
        32, protected=True, MODE=(2, 4), RUNSTDBY=7, IBON=8, DOPO=(16, 17), DIPO=(20, 21), FORM=(24, 27),
        CPHA=28, CPOL=29, DORD=30,
    )  # fmt: skip
    CTRLB = Register(
        0x04, 32, protected=True, unprotected=("RXEN",), CHSIZE=(0, 2), PLOADEN=6, SSDE=9, MSSEN=13,
        AMODE=(14, 15), RXEN=17,
    )  # fmt: skip
    BAUD = Register(0x0C, 8, protected=True, BAUD=(0, 7))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x14, 8, step=2, DRE=0, TXC=1, RXC=2, SSL=3, ERROR=7)
    STATUS = Register(0x1A, 16, access="strobe", BUFOVF=2)
    SYNCBUSY = syncbusy_register(0x1C, 32, SWRST=0, ENABLE=1, CTRLB=2)
    ADDR = Register(0x24, 32, protected=True, ADDR=(0, 7), ADDRMASK=(16, 23))
    DATA = Register(0x28, 32, DATA=(0, 8))
    DBGCTRL = Register(0x30, 8, DBGSTOP=0)

    def build(self) -> None:
        self.triggers = self.dma_triggers(RXC, DRE)

    def reset(self) -> None:
        super().reset()
        self.buffered: int | None = None
        self.received: deque[int] = deque()
        self.spi_format, self.receiving = SpiFormat(0), False

    def reconfigure(self) -> None:
        control = self.CTRLA
        if self.enabled:
            self.require(self.CTRLB, "CHSIZE", (0, 1))
            self.require(control, "FORM", (0, 2))
        mode = 2 * control["CPOL"] + control["CPHA"]
        self.spi_format = SpiFormat(mode, bool(control["DORD"]), 8 + self.CTRLB["CHSIZE"])
        self.out_pad, self.clock_pad, self.select_pad = PADS[control["DOPO"]]
        self.receiving = self.enabled and bool(self.CTRLB["RXEN"])
        if not self.receiving:
            self.received.clear()
            self.STATUS.value = 0
            super().clear_flags(RXC)
        if not self.enabled:
            self.buffered = None
            super().clear_flags(DRE)
        elif self.buffered is None and not self.flags & DRE:
            self.raise_flags(DRE)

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

    @DATA.on_write
    def transmit(self, value: int) -> None:
        if not self.flags & DRE:
            why = "wait for INTFLAG.DRE first" if self.enabled else "it is not enabled"
            self.chip.report(SPI_BYTE_LOST, f"A byte written to {self.name}.DATA was lost: {why}.")
            return
        self.buffered = value & (1 << self.spi_format.bits) - 1
        super().clear_flags(DRE | TXC)
        self._move_on()

    def _move_on(self) -> None:
        """A character has been written."""
        raise NotImplementedError

    def _take_buffered(self) -> int | None:
        character, self.buffered = self.buffered, None
        if character is not None:
            self.raise_flags(DRE)
        return character

    def _receive(self, character: int) -> None:
        if len(self.received) == RECEIVE_BUFFERS:
            self.STATUS["BUFOVF"] = 1
            self.raise_flags(ERROR)
        elif self.receiving:
            self.received.append(character)
            self.raise_flags(RXC)

    @DATA.on_live_read
    def read_data(self) -> int:
        if self.received:
            self.DATA.value = self.received.popleft()
        if not self.received:
            super().clear_flags(RXC)
        return self.DATA.value
