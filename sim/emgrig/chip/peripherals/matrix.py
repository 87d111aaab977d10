"""The two settings of the high-speed bus matrix. SAM L21 data sheet, 12.4.2; SAM R30 data sheet, 11.4.3."""

from emgrig.chip.bus_stalls import BusTiming
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register


class Matrix(Peripheral):
    """The data sheets give these registers by address alone, so the names are ours."""

    span = 0x2000

    CPUQOS = Register(0x114, 32, reset=3, QOS=(0, 1))  # the CPU's priority at the SRAM
    BRIDGE = Register(0x120, 32, LOWLATENCY=0)  # no stalls on the way to the low-power matrix

    def connect(self, bus_timing: BusTiming) -> None:
        self.bus_timing = bus_timing

    def reconfigure(self) -> None:
        self.bus_timing.change(
            direct_bridge=bool(self.BRIDGE.value), low_sram_priority=self.CPUQOS["QOS"] < 2
        )
