"""SERCOM as an I2C client, with 7-bit addresses. SAM D21 data sheet, 28.6.2.5."""

import math
from collections.abc import Callable
from typing import Any

from emgrig.chip.bus_ends import I2cPins
from emgrig.chip.registers import Register, control_register, interrupt_registers, syncbusy_register
from emgrig.chip.sercom import SercomMode, address_matches

PREC, AMATCH, DRDY = 1, 2, 4
HAS_DATA, WANTS_DATA = 1 << 8, 1 << 9  # no flags of INTFLAG, but the requests to the DMAC
AWAIT_START, GO_ON = 2, 3


class I2cClient(SercomMode):
    """It stretches the clock from AMATCH or DRDY until the firmware answers."""

    fastest_hz = math.inf

    CTRLA = control_register(
        32, protected=True, MODE=(2, 4), RUNSTDBY=7, PINOUT=16, SDAHOLD=(20, 21), SEXTTOEN=23, SPEED=(24, 25),
        SCLSM=27, LOWTOUTEN=30, unmodelled=("PINOUT",),
    )  # fmt: skip
    CTRLB = Register(
        0x04, 32, protected=True, unprotected=("CMD", "ACKACT"), unmodelled=("GCMD",), SMEN=8, GCMD=9,
        AACKEN=10, AMODE=(14, 15), CMD=(16, 17), ACKACT=18,
    )  # fmt: skip
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x14, 8, step=2, PREC=0, AMATCH=1, DRDY=2, ERROR=7)
    STATUS = Register(
        0x1A, 16, access="strobe", BUSERR=0, COLL=1, RXNACK=2, DIR=3, SR=4, LOWTOUT=6, CLKHOLD=7, SEXTTOUT=9,
        HS=10,
    )  # fmt: skip
    SYNCBUSY = syncbusy_register(0x1C, 32, SWRST=0, ENABLE=1)
    ADDR = Register(
        0x24, 32, protected=True, unmodelled=("TENBITEN",), GENCEN=0, ADDR=(1, 10), TENBITEN=15,
        ADDRMASK=(17, 26),
    )  # fmt: skip
    DATA = Register(0x28, 8, DATA=(0, 7))

    def build(self) -> None:
        self.triggers = self.dma_triggers(HAS_DATA, WANTS_DATA)
        self.answer: Callable[[Any], None] | None = None  # the host waits for it
        self.is_asked_for_data = self.is_listening = False
        self.chip.ends.i2c.append(self)

    def reset(self) -> None:
        super().reset()
        self._let_go()

    def runs_in_standby(self) -> bool:
        return True  # on the host's clock

    def reconfigure(self) -> None:
        if not self.enabled:
            self._let_go()
        self.chip.audit.interrupts_changed(self)

    def _let_go(self) -> None:
        self.is_listening = False
        self._answer(is_acknowledged=False, byte=0xFF)

    def _answer(self, is_acknowledged: bool, byte: int) -> None:
        answer, self.answer = self.answer, None
        super().clear_flags(AMATCH | DRDY | HAS_DATA | WANTS_DATA)
        if answer:
            answer(byte if self.is_asked_for_data else is_acknowledged)

    def _go_on(self) -> None:
        self._answer(not self.CTRLB["ACKACT"], self.DATA.value)

    def _ask(self, flags: int, answer: Callable[[Any], None]) -> None:
        self.answer, self.is_asked_for_data = answer, bool(flags & WANTS_DATA)
        self.raise_flags(flags) if self.is_listening else self._let_go()

    # Registers

    def read_flags(self) -> int:
        return self.flags & 0xFF

    def clear_flags(self, value: int) -> None:
        if value & self.flags & (AMATCH | DRDY):
            self._go_on()
        super().clear_flags(value)

    @STATUS.on_read
    def read_status(self) -> int:
        return self.STATUS.value | bool(self.answer) << 7

    @STATUS.on_write
    def clear_status(self, value: int) -> None:
        """It has no errors to clear."""

    @CTRLB.on_write
    def write_control_b(self, value: int) -> None:
        command = self.CTRLB.field_of(value, "CMD")
        self.store(self.CTRLB, value & ~self.CTRLB.mask_of("CMD"))
        if command == AWAIT_START and self.flags & DRDY:
            self.is_listening = False
            self._answer(not self.CTRLB["ACKACT"], 0xFF)
        elif command == GO_ON and self.flags & (AMATCH | DRDY):
            self._go_on()

    @DATA.on_write
    def write_data(self, value: int) -> None:
        self.DATA.value = value
        if self.flags & DRDY and self.STATUS["DIR"]:
            self._go_on()

    @DATA.on_live_read
    def read_data(self) -> int:
        if self.CTRLB["SMEN"] and self.flags & DRDY and not self.STATUS["DIR"]:
            self._go_on()
        return self.DATA.value

    # The bus

    @property
    def i2c_pins(self) -> I2cPins:
        return I2cPins(self.pins_of_pad(0), self.pins_of_pad(1))

    def has_address(self, address: int) -> bool:
        ours = self.CTRLB["AMODE"], self.ADDR["ADDR"] & 0x7F, self.ADDR["ADDRMASK"] & 0x7F
        return self.enabled and (address_matches(address, *ours) or bool(self.ADDR["GENCEN"] and not address))

    def be_addressed(self, byte: int, is_repeated: bool, answer: Callable[[bool], None]) -> None:
        self.DATA.value, self.is_listening = byte, True
        self.STATUS["DIR"], self.STATUS["SR"] = byte & 1, is_repeated
        answer(True) if self.CTRLB["AACKEN"] else self._ask(AMATCH, answer)

    def take(self, byte: int, answer: Callable[[bool], None]) -> None:
        self.DATA.value = byte
        self._ask(DRDY | HAS_DATA, answer)

    def give(self, answer: Callable[[int], None]) -> None:
        self._ask(DRDY | WANTS_DATA, answer)

    def hear_acknowledge(self, is_given: bool) -> None:
        self.STATUS["RXNACK"] = not is_given
        if self.is_listening and not is_given:
            self.raise_flags(DRDY)

    def hear_stop(self) -> None:
        self.is_listening = False
        self.raise_flags(PREC * self.enabled)

    def why_idle(self, register: Register) -> str | None:
        return None  # a host may yet address it
