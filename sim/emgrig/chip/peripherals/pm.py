"""Power manager: performance levels and the choice of sleep mode."""

from emgrig.chip.host import Host
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, interrupt_registers

IDLE, STANDBY, BACKUP, OFF = 2, 4, 5, 6
PLRDY = 1
LEVEL_CHANGE_PS = 10_000_000  # unconfirmed


class Pm(Peripheral):
    CTRLA = Register(0x00, 8, IORET=2)
    SLEEPCFG = Register(0x01, 8, reset=IDLE, SLEEPMODE=(0, 2))
    PLCFG = Register(0x02, 8, PLSEL=(0, 1), PLDIS=7)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x04, 8, PLRDY=0)
    STDBYCFG = Register(
        0x08, 16, PDCFG=(0, 1), DPGPD0=4, DPGPD1=5, VREGSMOD=(6, 7), LINKPD=(8, 9),
        BBIASHS=(10, 11), BBIASLP=(12, 13), BBIASPP=(14, 15),
    )  # fmt: skip
    PWSAKDLY = Register(0x0C, 8, DLYVAL=(0, 6), IGNACK=7)

    def build(self) -> None:
        self.level_reached = self.alarm(lambda: self.raise_flags(PLRDY))

    def connect(self, host: Host) -> None:
        self.host = host

    @property
    def performance_level(self) -> int:
        return self.PLCFG["PLSEL"]

    @property
    def sleeps_deeply(self) -> bool:
        return self.SLEEPCFG["SLEEPMODE"] >= STANDBY

    @property
    def keeps_backup_domain(self) -> bool:
        """The chosen sleep is backup, which the RTC or a pin can end."""
        return self.SLEEPCFG["SLEEPMODE"] == BACKUP

    def reconfigure(self) -> None:
        if self.SLEEPCFG["SLEEPMODE"] > OFF:
            raise self.reserved(self.SLEEPCFG, "SLEEPMODE")
        self.host.set_deep_sleep(self.sleeps_deeply)

    @PLCFG.on_write
    def select_level(self, value: int) -> None:
        self.store(self.PLCFG, value)
        if self.PLCFG["PLSEL"] not in (0, 2):
            raise self.reserved(self.PLCFG, "PLSEL")
        self.level_reached.after(LEVEL_CHANGE_PS)
        self.chip.clocks.check_speed()

    def why_idle(self, register: Register) -> str:
        return "no change of performance level is under way (write PM.PLCFG)"
