"""A SERCOM is one of four peripherals, by CTRLA.MODE. The bus sees the one that is chosen."""

from collections.abc import Callable, Mapping

from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import SWRST, Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.services import ChipServices

EXTERNAL_USART, USART, SPI_CLIENT, SPI_HOST, I2C_CLIENT, I2C_HOST = range(6)
WITH_DMA = 5


def address_matches(address: int, mode: int, ours: int, other: int) -> bool:
    """By CTRLB.AMODE, ADDRMASK is a mask, a second address, or the lower end of a range."""
    if mode == 0:
        return not (address ^ ours) & ~other
    return address in (ours, other) if mode == 1 else other <= address <= ours


class SercomMode(Peripheral):
    TRANSMITTER = 4
    """Beside the pads, the signal that the CCL sees."""

    resets_unclocked = True  # RIOT's drivers wait for the reset before they turn the clock on
    sercom: "Sercom"

    def reset(self) -> None:
        super().reset()
        self.written: dict[int, int] = {}  # by offset, with the bits that only another mode has

    def store(self, register: Register, value: int) -> None:
        super().store(register, value)
        if not self.enabled:
            self.written[register.offset] = value

    def write_control(self, value: int) -> None:
        if value & SWRST:
            self.sercom.choose(EXTERNAL_USART, keeps_settings=False)
        elif not self.enabled:
            self.sercom.choose(self.CTRLA.field_of(value, "MODE"), keeps_settings=True)
        Peripheral.write_control(self.sercom.present, value)

    def dma_triggers(self, receiving: int, sending: int) -> dict[int, int]:
        number = int(self.name[-1])
        first = DmaTrigger.SERCOM0_RX + 2 * number
        return {receiving: first, sending: first + 1} if number < WITH_DMA else {}

    def pins_of_pad(self, pad: int) -> int:
        return self.chip.pads.routes.get((self.name, pad), 0)


class Sercom:
    def __init__(
        self,
        chip: ChipServices,
        usart: SercomMode,
        kinds: Mapping[int, type[SercomMode]],
        on_switch: Callable[[Peripheral, Peripheral], None],
    ) -> None:
        """The other `kinds` are made when they are first chosen."""
        self._chip, self._kinds, self._on_switch = chip, kinds, on_switch
        self.present = usart
        self._made = {EXTERNAL_USART: usart, USART: usart}
        usart.sercom = self

    def in_mode(self, mode: int) -> SercomMode:
        usart = self._made[USART]
        if mode in self._kinds and mode not in self._made:
            made = self._kinds[mode](self._chip, usart.name, usart.address, usart.irq, usart.channel)
            made.sercom, self._made[mode] = self, made
        return self._made.get(mode, usart)

    def choose(self, mode: int, *, keeps_settings: bool) -> None:
        """Drivers set CTRLB, BAUD and the interrupts before or after the mode, as they please."""
        old, new = self.present, self.in_mode(mode)
        if new is old:
            return
        written, unmasked = old.written, old.unmasked
        old.reset()
        new.reset()
        if keeps_settings:
            new.written, new.unmasked = written, unmasked & new.INTFLAG.mask
            for register in new.registers:
                if register.offset in written and register is not new.CTRLA:
                    register.value = written[register.offset] & register.mask
        new.clock_hz, new.sync_ps = old.clock_hz, old.sync_ps
        self.present = new
        self._on_switch(old, new)
