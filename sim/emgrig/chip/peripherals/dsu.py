"""Device service unit: the device's identity and the CRC-32 of a stretch of memory."""

import zlib

from emgrig.chip.host import Host
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, RegisterArray
from emgrig.units import PS_PER_S

WORD = 0xFFFF_FFFF
CYCLES_PER_WORD = 4  # unconfirmed


class Dsu(Peripheral):
    span = 0x2000

    CTRL = Register(
        0x00,
        8,
        access="w",
        unmodelled=("MBIST", "CE", "ARR", "SMSA"),
        SWRST=0,
        CRC=2,
        MBIST=3,
        CE=4,
        ARR=6,
        SMSA=7,
    )
    STATUSA = Register(0x01, 8, access="strobe", DONE=0, CRSTEXT=1, BERR=2, FAIL=3, PERR=4)
    STATUSB = Register(0x02, 8, access="r", PROT=0, DBGPRES=1, DCCD0=2, DCCD1=3, HPE=4)
    ADDR = Register(0x04, 32, AMOD=(0, 1), ADDR=(2, 31))
    LENGTH = Register(0x08, 32, LENGTH=(2, 31))
    DATA = Register(0x0C, 32, DATA=(0, 31))
    DCC = RegisterArray(2, Register(0x10, 32, DATA=(0, 31)))
    DID = Register(
        0x18, 32, access="r", DEVSEL=(0, 7), REVISION=(8, 11), DIE=(12, 15), SERIES=(16, 21), FAMILY=(23, 27),
        PROCESSOR=(28, 31),
    )  # fmt: skip

    def build(self) -> None:
        self.DID.reset = self.chip.part.device_id
        self.crc_done = self.alarm(self._finish_crc)

    def connect(self, host: Host) -> None:
        self.host = host

    def reconfigure(self) -> None:
        if self.CTRL["SWRST"]:
            self.reset()
        elif self.CTRL["CRC"]:
            self.crc_done.after(self.LENGTH["LENGTH"] * CYCLES_PER_WORD * PS_PER_S // self.chip.cpu_hz)
        self.CTRL.value = 0

    @STATUSA.on_write
    def clear_status(self, value: int) -> None:
        self.STATUSA.value &= ~value

    def _finish_crc(self) -> None:
        address, size = 4 * self.ADDR["ADDR"], self.LENGTH.value
        if self.chip.part.holds(address, size):
            self.DATA.value = zlib.crc32(self.host.read(address, size), self.DATA.value ^ WORD) ^ WORD
        else:
            self.STATUSA["BERR"] = 1
        self.STATUSA["DONE"] = 1
