"""Main clock: the CPU's divider and each peripheral's bus clock."""

from emgrig.chip.bus_stalls import BusTiming
from emgrig.chip.peripheral import Peripheral, bridge_and_slot
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.rules.registers import RESERVED_VALUE

CKRDY = 1
DMAC_AHB_BIT = 11


class Mclk(Peripheral):
    CTRLA = Register(0x00, 8)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x01, 8, CKRDY=0)
    CPUDIV = Register(0x04, 8, reset=1)
    LPDIV = Register(0x05, 8, reset=1)
    BUPDIV = Register(0x06, 8, reset=1)
    AHBMASK = Register(0x10, 32, reset=0xFFFFF)
    APBAMASK = Register(0x14, 32, reset=0x1FFF)
    APBBMASK = Register(0x18, 32, reset=0x17)
    APBCMASK = Register(0x1C, 32, reset=0x7FFF)
    APBDMASK = Register(0x20, 32, reset=0xFF)
    APBEMASK = Register(0x24, 32, reset=0x0D)

    def connect(self, dmac: Peripheral, bus_timing: BusTiming) -> None:
        """The DMAC is gated on the AHB, not on its bridge."""
        self.dmac = dmac
        self.bus_timing = bus_timing

    def reset(self) -> None:
        super().reset()
        self.flags = CKRDY

    def reconfigure(self) -> None:
        lp_ratio, backup_ratio = (
            max(each.value // self.cpu_divisor, 1) for each in (self.LPDIV, self.BUPDIV)
        )
        self.bus_timing.change(lp_ratio=lp_ratio, backup_ratio=max(backup_ratio, lp_ratio))

    @property
    def cpu_divisor(self) -> int:
        return self.CPUDIV.value

    def store(self, register: Register, value: int) -> None:
        changed = value != register.value
        if register.name.endswith("DIV"):
            if value.bit_count() != 1:
                cure = "The divider must be 1, 2, 4... or 128."
                self.chip.report(RESERVED_VALUE, f"MCLK.{register.name} is {value}, a reserved value. {cure}")
                value = register.value
            super().store(register, value)
            self.chip.clocks.update()
            self.raise_flags(CKRDY)
        elif changed:
            super().store(register, value)
            self.chip.bus.forget()

    def _gate(self, peripheral: Peripheral) -> tuple[Register, int]:
        if peripheral is self.dmac:
            return self.AHBMASK, DMAC_AHB_BIT
        bridge, slot = bridge_and_slot(peripheral)
        if not self.AHBMASK.value >> bridge & 1:
            return self.AHBMASK, bridge
        return (self.APBAMASK, self.APBBMASK, self.APBCMASK, self.APBDMASK, self.APBEMASK)[bridge], slot

    def clocks_bus_of(self, peripheral: Peripheral) -> bool:
        register, bit = self._gate(peripheral)
        return bool(register.value >> bit & 1)

    def mask_name(self, peripheral: Peripheral) -> str:
        return f"MCLK.{self._gate(peripheral)[0].name}"
