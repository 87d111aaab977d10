"""SERCOM as an SPI client. SAM D21 data sheet, 27.6.2.6.2 and 27.6.3."""

import math

from emgrig.chip.bus_ends import SpiPins
from emgrig.chip.registers import Register
from emgrig.chip.sercom import address_matches
from emgrig.chip.spi import SSL, TXC, Spi

WITH_ADDRESS = 2


class SpiClient(Spi):
    """DATA moves into the shifter between characters. So the first one out is stale, unless preloaded."""

    fastest_hz = math.inf

    def build(self) -> None:
        super().build()
        self.selections = 0
        self.chip.ends.spi.append(self)

    def reset(self) -> None:
        super().reset()
        self.shifter = 0
        self.is_selected = self.is_preloaded = self.awaits_address = self.is_ignored = False
        self.spi_pins = SpiPins(0, 0, 0)
        self.modes: tuple[int, ...] = ()
        self.chip.pads.watch(self, 0, self._follow_select)

    def runs_in_standby(self) -> bool:
        return True  # on the host's clock

    def reconfigure(self) -> None:
        super().reconfigure()
        self.modes = (self.spi_format.mode,)
        data_in = self.pins_of_pad(self.CTRLA["DIPO"]) if self.receiving else 0
        self.spi_pins = SpiPins(self.pins_of_pad(self.clock_pad), data_in, self.pins_of_pad(self.out_pad))
        self.chip.pads.watch(self, self.pins_of_pad(self.select_pad) * self.enabled, self._follow_select)
        self._follow_select()
        self.chip.audit.interrupts_changed(self)

    def _follow_select(self) -> None:
        pins = self.pins_of_pad(self.select_pad)
        is_selected = bool(self.enabled and pins and not self.chip.pads.level_of(pins))
        if is_selected == self.is_selected:
            return
        self.is_selected, self.selections = is_selected, self.selections + 1
        if is_selected:
            self.awaits_address, self.is_ignored = self.CTRLA["FORM"] == WITH_ADDRESS, False
            self.raise_flags(SSL * self.CTRLB["SSDE"])
        elif self.enabled:
            self.is_preloaded = False
            self.raise_flags(0 if self.is_ignored else TXC)

    def _move_on(self) -> None:
        if self.CTRLB["PLOADEN"] and not (self.is_selected or self.is_preloaded):
            self.shifter, self.is_preloaded = self._take_buffered() or 0, True

    def clock_starts(self) -> None:
        pass

    def shift(self, character: int) -> int | None:
        is_silent = self.awaits_address or self.is_ignored
        if self.awaits_address:
            ours = self.CTRLB["AMODE"], self.ADDR["ADDR"], self.ADDR["ADDRMASK"]
            self.awaits_address, self.is_ignored = False, not address_matches(character & 0xFF, *ours)
        if self.is_ignored:
            return None
        sent, following = self.shifter, self._take_buffered()
        self.shifter = character if following is None else following
        self._receive(character)
        return None if is_silent else sent

    def why_idle(self, register: Register) -> str | None:
        return None  # a host may yet select it
