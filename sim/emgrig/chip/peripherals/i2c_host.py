"""SERCOM as an I2C host. SAM C21 data sheet, 33.6.2.4; SAM D21 data sheet, 28.10."""

from emgrig.chip.bus_ends import I2cPins
from emgrig.chip.lines.i2c import I2cLine
from emgrig.chip.peripheral import periods_ps
from emgrig.chip.registers import Register, control_register, interrupt_registers, syncbusy_register
from emgrig.chip.sercom import SercomMode
from emgrig.rules.buses import I2C_SEQUENCE

MB, SB, ERROR = 1, 2, 128
WANTS_DATA = 1 << 8  # no flag of INTFLAG, but the request to the DMAC
UNKNOWN, IDLE, OWNER = range(3)
RESTART, READ_ON, STOP = range(1, 4)
SYSOP = 4
HIGH_SPEED = 2
RISE_PS = 100_000  # as Microchip's drivers assume


class I2cHost(SercomMode):
    """It holds the clock low while MB or SB is set, and has no time-outs."""

    CTRLA = control_register(
        32, protected=True, MODE=(2, 4), RUNSTDBY=7, PINOUT=16, SDAHOLD=(20, 21), MEXTTOEN=22, SEXTTOEN=23,
        SPEED=(24, 25), SCLSM=27, INACTOUT=(28, 29), LOWTOUTEN=30, unmodelled=("PINOUT",),
    )  # fmt: skip
    CTRLB = Register(
        0x04, 32, protected=True, unprotected=("CMD", "ACKACT"), SMEN=8, QCEN=9, CMD=(16, 17), ACKACT=18
    )
    BAUD = Register(
        0x0C, 32, protected=True, BAUD=(0, 7), BAUDLOW=(8, 15), HSBAUD=(16, 23), HSBAUDLOW=(24, 31)
    )
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x14, 8, step=2, MB=0, SB=1, ERROR=7)
    STATUS = Register(
        0x1A, 16, access="strobe", BUSERR=0, ARBLOST=1, RXNACK=2, BUSSTATE=(4, 5), LOWTOUT=6, CLKHOLD=7,
        MEXTTOUT=8, SEXTTOUT=9, LENERR=10,
    )  # fmt: skip
    SYNCBUSY = syncbusy_register(0x1C, 32, SWRST=0, ENABLE=1, SYSOP=2)
    ADDR = Register(
        0x24, 32, unmodelled=("HS", "TENBITEN"), ADDR=(0, 10), LENEN=13, HS=14, TENBITEN=15, LEN=(16, 23)
    )
    DATA = Register(0x28, 8, DATA=(0, 7))
    DBGCTRL = Register(0x30, 8, DBGSTOP=0)

    def build(self) -> None:
        self.line = I2cLine(self.chip, self.name)
        self.triggers = self.dma_triggers(SB, WANTS_DATA)

    def reset(self) -> None:
        super().reset()
        self._let_go()

    def _let_go(self) -> None:
        self.line.abandon()
        self.STATUS["BUSSTATE"] = UNKNOWN
        self.has_turn = False  # the bus is held for the firmware to go on
        self.has_byte = False  # it has been read from the bus; RIOT clears SB before it takes it
        self.is_stopping = False
        self.bytes_left: int | None = None  # with LENEN

    def reconfigure(self) -> None:
        if not self.enabled:
            self._let_go()
            return
        self.require(self.CTRLA, "SPEED", range(HIGH_SPEED + 1))
        high, low = self.BAUD["BAUD"], self.BAUD["BAUDLOW"]
        self.line.bit_ps = periods_ps(10 + high + (low or high), self.clock_hz) + RISE_PS
        self.line.pins = I2cPins(self.pins_of_pad(0), self.pins_of_pad(1))
        if self.CTRLA["INACTOUT"] and self.STATUS["BUSSTATE"] == UNKNOWN:
            self.STATUS["BUSSTATE"] = IDLE

    def read_flags(self) -> int:
        return self.flags & ~WANTS_DATA

    @STATUS.on_read
    def read_status(self) -> int:
        return self.STATUS.value | self.has_turn << 7

    @STATUS.on_write
    def write_status(self, value: int) -> None:
        status = self.STATUS
        status.value &= ~(value & ~status.mask_of("RXNACK", "BUSSTATE"))
        if self.enabled and status.field_of(value, "BUSSTATE") == IDLE and status["BUSSTATE"] == UNKNOWN:
            status["BUSSTATE"] = IDLE
            self.start_sync(SYSOP)

    def _out_of_turn(self, what: str) -> None:
        self.chip.report(
            I2C_SEQUENCE,
            f"{self.name} ignored {what}: a byte was still under way. Wait for INTFLAG.MB or SB first.",
        )

    def _use_turn(self) -> None:
        """A byte that has been read gets its acknowledge first."""
        self.has_turn = self.has_byte = False
        self.clear_flags(MB | SB | WANTS_DATA)
        self.start_sync(SYSOP)
        if self.line.owes_acknowledge:
            self.line.acknowledge(not self.CTRLB["ACKACT"] and self.bytes_left != 0)

    @property
    def is_reading(self) -> bool:
        return bool(self.ADDR.value & 1)

    @property
    def _is_mid_byte(self) -> bool:
        return self.STATUS["BUSSTATE"] == OWNER and not (self.has_turn or self.is_stopping)

    @ADDR.on_write
    def write_address(self, value: int) -> None:
        if self.enabled and self._is_mid_byte:
            self._out_of_turn("an address")
            return
        self.store(self.ADDR, value)
        if self.enabled and self.STATUS["BUSSTATE"] == UNKNOWN:
            self.chip.report(
                I2C_SEQUENCE,
                f"{self.name} was given an address while the state of its bus is unknown, and sends nothing. "
                "Write 1 to STATUS.BUSSTATE after enabling it.",
            )
            self.STATUS["BUSERR"] = 1
            self.raise_flags(MB | ERROR)
        elif self.enabled:
            self._start()

    def _start(self) -> None:
        self.chip.audit.in_use(self)
        self._use_turn()
        self.STATUS.value, self.is_stopping = OWNER << 4, False
        self.bytes_left = self.ADDR["LEN"] if self.ADDR["LENEN"] else None
        self.line.start(self.ADDR.value & 0xFF, self._addressed)

    def _addressed(self, is_acknowledged: bool) -> None:
        if not (is_acknowledged and self.is_reading):
            self._sent(is_acknowledged)
        elif self.CTRLB["QCEN"]:
            self._hand_over(SB)
        else:
            self.line.read(self._got)

    def _sent(self, is_acknowledged: bool) -> None:
        self.STATUS["RXNACK"] = not is_acknowledged
        if self.bytes_left is None or (self.bytes_left and is_acknowledged):
            self._hand_over(MB | WANTS_DATA * is_acknowledged)
            return
        self.STATUS["LENERR"] = bool(self.bytes_left)
        self._stop()
        self.raise_flags(MB | ERROR * bool(self.bytes_left))

    def _got(self, byte: int) -> None:
        self.DATA.value, self.has_byte = byte, True
        self._count_byte()
        if self.CTRLA["SCLSM"]:
            self.line.acknowledge(
                not self.CTRLB["ACKACT"] and self.bytes_left != 0, lambda: self._hand_over(SB)
            )
        else:
            self._hand_over(SB)

    def _count_byte(self) -> None:
        self.bytes_left = self.bytes_left and self.bytes_left - 1

    def _hand_over(self, flags: int) -> None:
        self.has_turn = True
        self.raise_flags(flags)

    def _stop(self) -> None:
        self.is_stopping = True
        self.line.stop(self._stopped)

    def _stopped(self) -> None:
        if self.is_stopping:
            self.STATUS["BUSSTATE"] = IDLE

    @CTRLB.on_write
    def write_control_b(self, value: int) -> None:
        command = self.CTRLB.field_of(value, "CMD")
        self.store(self.CTRLB, value & ~self.CTRLB.mask_of("CMD"))
        if command and self._is_mid_byte:
            self._out_of_turn("a command")
        elif command == RESTART and self.has_turn:
            self._start()
        elif command == READ_ON and self.has_turn and self.is_reading:
            self._read_on()
        elif command == STOP and self.has_turn:
            self._use_turn()
            self._stop()

    def _read_on(self) -> None:
        is_refusing = self.line.owes_acknowledge and self.CTRLB["ACKACT"]
        self._use_turn()
        if self.bytes_left == 0:
            self._stop()
        elif is_refusing:
            self.has_turn = True  # for a stop or a new start
        else:
            self.line.read(self._got)

    @DATA.on_write
    def write_data(self, value: int) -> None:
        if self._is_mid_byte:
            self._out_of_turn("a byte")
        elif self.has_turn and not self.is_reading:
            self.DATA.value = value
            self._use_turn()
            self._count_byte()
            self.line.write(value, self._sent)

    @DATA.on_live_read
    def read_data(self) -> int:
        if self.CTRLB["SMEN"] and self.has_turn and self.has_byte:
            self._read_on()
        return self.DATA.value

    def explain_wait(self, register: Register) -> str | None:
        return None if self.line.is_busy and self.clock_hz else super().explain_wait(register)

    def why_idle(self, register: Register) -> str | None:
        if self.STATUS["BUSSTATE"] == UNKNOWN:
            return "the state of its bus is unknown (write 1 to STATUS.BUSSTATE)"
        if self.STATUS["RXNACK"]:
            return (
                f"nothing acknowledged at address 0x{self.ADDR.value >> 1 & 0x7F:02X} (is a device attached?)"
            )
        return "it waits for the firmware to give an address, a byte or a command"
