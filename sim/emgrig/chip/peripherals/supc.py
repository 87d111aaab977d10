"""Supply controller. The supply is a steady 3.3 V, so the regulators are ready and nothing browns out."""

from collections.abc import Sequence

from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.chip.rows import Rows
from emgrig.chip.siblings import AnalogReader

REFERENCES_UV = (1_000_000, 1_100_000, 1_200_000, 1_250_000, 2_000_000, 2_200_000, 2_400_000, 2_500_000)


class Supc(Peripheral):
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(
        0x00, 32, BOD33RDY=0, BOD33DET=1, B33SRDY=2, BOD12RDY=3, BOD12DET=4, B12SRDY=5, VREGRDY=8,
        APWSRDY=9, VCORERDY=10,
    )  # fmt: skip
    STATUS = Register(
        0x0C, 32, access="r", BOD33RDY=0, BOD33DET=1, B33SRDY=2, BOD12RDY=3, BOD12DET=4, B12SRDY=5,
        VREGRDY=8, APWSRDY=9, VCORERDY=10, BBPS=11,
    )  # fmt: skip
    BOD33 = Register(
        0x10, 32, ENABLE=1, HYST=2, ACTION=(3, 4), STDBYCFG=5, RUNSTDBY=6, RUNBKUP=7, ACTCFG=8, VMON=10,
        PSEL=(12, 15), LEVEL=(16, 21), BKUPLEVEL=(24, 29),
    )  # fmt: skip
    BOD12 = Register(
        0x14, 32, ENABLE=1, HYST=2, ACTION=(3, 4), STDBYCFG=5, RUNSTDBY=6, ACTCFG=8, PSEL=(12, 15),
        LEVEL=(16, 21),
    )  # fmt: skip
    VREG = Register(
        0x18, 32, ENABLE=1, SEL=(2, 3), STDBYPL0=5, RUNSTDBY=6, LPEFF=8, VSVSTEP=(16, 19), VSPER=(24, 31)
    )
    VREF = Register(0x1C, 32, TSEN=1, VREFOE=2, RUNSTDBY=6, ONDEMAND=7, SEL=(16, 19))
    BBPS = Register(0x20, 32, CONF=(0, 1), WAKEEN=2, PSOKEN=3)
    BKOUT = Register(0x24, 32, unmodelled=("EN",), EN=(0, 1), CLR=(8, 9), SET=(16, 17), RTCTGL=(24, 25))

    def connect(self, rows: Rows, readers: Sequence[AnalogReader]) -> None:
        self.rows = rows
        self.readers = readers

    def reset(self) -> None:
        super().reset()
        fuse = self.rows.fuse
        self.BOD33["LEVEL"], self.BOD33["ENABLE"] = fuse(8, 13), not fuse(14, 14)
        self.BOD33["ACTION"], self.BOD33["HYST"] = fuse(15, 16), fuse(41, 41)

    def reconfigure(self) -> None:
        if self.VREF["SEL"] >= len(REFERENCES_UV):
            raise self.reserved(self.VREF, "SEL")
        before = self.STATUS.value
        self.STATUS.value = self.STATUS.mask_of("B33SRDY", "B12SRDY", "VREGRDY", "VCORERDY")
        self.STATUS["BOD33RDY"], self.STATUS["BOD12RDY"] = self.BOD33["ENABLE"], self.BOD12["ENABLE"]
        self.STATUS["APWSRDY"] = self.BBPS["CONF"] == 1
        if before:
            self.raise_flags(self.STATUS.value & ~before)
        for reader in self.readers:
            reader.reconfigure()

    def set_supply(self, supply_uv: int) -> None:
        raise self.unmodelled("BOD33 on a changing supply", "Leave the supply as it is.")

    @property
    def reference_uv(self) -> int:
        return REFERENCES_UV[self.VREF["SEL"]]

    @property
    def temperature_sensor_on(self) -> bool:
        return bool(self.VREF["TSEN"])
