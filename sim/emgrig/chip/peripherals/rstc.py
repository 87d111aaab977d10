"""Reset controller: why the chip last started, and the pins that end backup sleep."""

from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.siblings import PowerMode, Resets

CAUSES = {"power": "POR", "external": "EXT", "watchdog": "WDT", "system": "SYST", "backup": "BACKUP"}
CAUSES |= {"brown-out": "BOD33"}
SUPPLY_CAUSES = ("power", "brown-out")
"""These reset the backup domain too, and tear a flash write."""


class Rstc(Peripheral):
    RCAUSE = Register(0x00, 8, access="r", POR=0, BOD12=1, BOD33=2, EXT=4, WDT=5, SYST=6, BACKUP=7)
    BKUPEXIT = Register(0x02, 8, access="r", EXTWAKE=0, RTC=1, BBPS=2)
    WKDBCONF = Register(0x04, 8, WKDBCNT=(0, 4))
    WKPOL = Register(0x08, 16, WKPOL=(0, 7))
    WKEN = Register(0x0C, 16, WKEN=(0, 7))
    WKCAUSE = Register(0x10, 16, access="r", WKCAUSE=(0, 15))

    def connect(self, resets: Resets, pm: PowerMode) -> None:
        self.resets = resets
        self.pm = pm

    def record(self, cause: str) -> None:
        self.cause = cause
        self.RCAUSE.value = self.RCAUSE.mask_of(CAUSES[cause])
        if cause != "backup":
            self.BKUPEXIT.value = self.WKCAUSE.value = 0

    def leave_backup(self, source: str) -> None:
        if self.resets.in_backup and self.pm.keeps_backup_domain:
            self.BKUPEXIT.value = self.BKUPEXIT.mask_of(source)
            self.pm.leave_backup()

    def sense(self, levels: int) -> None:
        """EXTWAKE0 to 7 are PA00 to PA07."""
        active = ~(levels ^ self.WKPOL.value) & self.WKEN.value
        if active and self.resets.in_backup:
            self.WKCAUSE.value = active
            self.leave_backup("EXTWAKE")
