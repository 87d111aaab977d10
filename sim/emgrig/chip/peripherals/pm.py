"""Power manager: performance levels and the choice of sleep mode."""

from emgrig.chip.host import Host
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.chip.siblings import Regulator, Resets
from emgrig.core.timing import Timing, picoseconds

IDLE, STANDBY, BACKUP, OFF = 2, 4, 5, 6
PLRDY = 1
ALL_DOMAINS_ON, LARGEST_VOLTAGE_STEP = 3, 15
LEVEL_CHANGE_PS = picoseconds(Timing.level_change_us)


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
        self.level_reached = self.alarm(self._reach_level)
        self.backup_left = self.alarm(lambda: self.resets.request_reset("backup"))

    def connect(self, host: Host, timing: Timing, regulator: Regulator, resets: Resets) -> None:
        self.host = host
        self.timing = timing
        self.regulator = regulator
        self.resets = resets

    def reset(self) -> None:
        super().reset()
        self.settled_level = 0  # the level that the clocks can rely on: a higher one only once it is ready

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
        self.require(self.SLEEPCFG, "SLEEPMODE", range(OFF + 1))
        self.host.set_deep_sleep(self.sleeps_deeply)
        if not self.chip.clocks.standby:
            self.host.set_wake_time(picoseconds(self.timing.idle_wake_us))

    def enter_standby(self) -> None:
        """The regulator falls to level 0 in standby, and most of waking at level 2 is its way back."""
        timing = self.timing
        if self.performance_level == 0:
            is_powered = self.STDBYCFG["PDCFG"] == ALL_DOMAINS_ON
            wake_us = timing.standby_powered_wake_us if is_powered else timing.standby_wake_us
        else:
            is_fast = self.regulator.VREG["VSVSTEP"] == LARGEST_VOLTAGE_STEP
            wake_us = timing.standby_pl2_fast_wake_us if is_fast else timing.standby_pl2_wake_us
        self.host.set_wake_time(picoseconds(wake_us))

    def leave_backup(self) -> None:
        if not self.timing.backup_wake_us:
            self.resets.request_reset("backup")
        elif not self.backup_left.armed:
            self.backup_left.after(picoseconds(self.timing.backup_wake_us))

    @PLCFG.on_write
    def select_level(self, value: int) -> None:
        self.store(self.PLCFG, value)
        self.require(self.PLCFG, "PLSEL", (0, 2))
        self.settled_level = min(self.settled_level, self.performance_level)
        self.level_reached.after(picoseconds(self.timing.level_change_us))
        self.chip.clocks.check_speed()

    def _reach_level(self) -> None:
        self.settled_level = self.performance_level
        self.raise_flags(PLRDY)

    def why_idle(self, register: Register) -> str:
        return "no change of performance level is under way (write PM.PLCFG)"
