"""Peripheral access controller: write protection, one peripheral at a time."""

from emgrig.chip.numbers.events import EventGenerator
from emgrig.chip.peripheral import Peripheral, bridge_and_slot
from emgrig.chip.registers import Register
from emgrig.rules.registers import WRITE_PROTECTED

OFF, CLEAR, SET, SET_AND_LOCK = range(4)
ERR = 1


class Pac(Peripheral):
    WRCTRL = Register(0x00, 32, PERID=(0, 15), KEY=(16, 23))
    EVCTRL = Register(0x04, 8, ERREO=0)
    INTENCLR = Register(0x08, 8, access="strobe", ERR=0)
    INTENSET = Register(0x09, 8, access="strobe", ERR=0)
    INTFLAGAHB = Register(0x10, 32, access="strobe")
    INTFLAGA = Register(0x14, 32, access="strobe")
    INTFLAGB = Register(0x18, 32, access="strobe")
    INTFLAGC = Register(0x1C, 32, access="strobe")
    INTFLAGD = Register(0x20, 32, access="strobe")
    INTFLAGE = Register(0x24, 32, access="strobe")
    STATUSA = Register(0x34, 32, access="r", reset=0x3000)
    STATUSB = Register(0x38, 32, access="r", reset=0x2)
    STATUSC = Register(0x3C, 32, access="r")
    STATUSD = Register(0x40, 32, access="r")
    STATUSE = Register(0x44, 32, access="r")

    def build(self) -> None:
        self.errors = (self.INTFLAGA, self.INTFLAGB, self.INTFLAGC, self.INTFLAGD, self.INTFLAGE)
        self.protection = (self.STATUSA, self.STATUSB, self.STATUSC, self.STATUSD, self.STATUSE)

    def reset(self) -> None:
        super().reset()
        self.locked: set[int] = set()

    def reconfigure(self) -> None:
        self.events = {ERR: EventGenerator.PAC_ACCERR} if self.EVCTRL["ERREO"] else {}
        self.rewire()

    def store(self, register: Register, value: int) -> None:
        if register.name.startswith("INTFLAG"):
            register.value &= ~value
            if not any(errors.value for errors in self.errors):
                self.clear_flags(ERR)
        else:
            super().store(register, value)

    @INTENCLR.on_read
    @INTENSET.on_read
    def read_interrupt(self) -> int:
        return self.unmasked

    @INTENCLR.on_write
    def disable_interrupt(self, value: int) -> None:
        self.mask_interrupts(value)

    @INTENSET.on_write
    def enable_interrupt(self, value: int) -> None:
        self.unmasked |= value & ERR
        self.update_irq()

    @WRCTRL.on_write
    def change_protection(self, value: int) -> None:
        key, number = self.WRCTRL.field_of(value, "KEY"), self.WRCTRL.field_of(value, "PERID")
        bridge, slot = divmod(number, 32)
        if key == OFF:
            return
        if key > SET_AND_LOCK or bridge >= len(self.protection) or number in self.locked:
            self._flag(self)
            return
        status = self.protection[bridge]
        if bool(status.value >> slot & 1) == (key != CLEAR):  # protecting or releasing twice is an error
            self._flag(self)
        status.value = status.value & ~(1 << slot) | (key != CLEAR) << slot
        if key == SET_AND_LOCK:
            self.locked.add(number)
        self.chip.bus.forget()

    def protects(self, peripheral: Peripheral) -> bool:
        bridge, slot = bridge_and_slot(peripheral)
        return peripheral is not self and bool(self.protection[bridge].value >> slot & 1)

    def refuse(self, peripheral: Peripheral, register: Register, value: int) -> None:
        self.chip.report(
            WRITE_PROTECTED,
            f"A write to {peripheral.name}.{register.name} was ignored: the PAC protects {peripheral.name}. "
            "Release it through PAC.WRCTRL first.",
        )
        self._flag(peripheral)

    def _flag(self, peripheral: Peripheral) -> None:
        bridge, slot = bridge_and_slot(peripheral)
        self.errors[bridge].value |= 1 << slot
        self.raise_flags(ERR)
