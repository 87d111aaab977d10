"""Supply controller. The regulators are always ready; BOD33 and the power-on reset watch the supply."""

from collections.abc import Sequence
from fractions import Fraction

from emgrig.chip.peripheral import Peripheral, periods_ps
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.chip.rows import Rows
from emgrig.chip.siblings import AnalogReader, SupplyResets
from emgrig.chip.supply import POWER_GOOD_UV, POWER_LOST_UV, bod33_falling_uv, bod33_hysteresis_uv
from emgrig.rules.supply import BOD33_PROTECTED, SUPPLY_TOO_LOW
from emgrig.signals.pin import SUPPLY_UV

BOD33DET = 2
RESET, BATTERY_BACKUP = 1, 3
SHIPPED_LEVEL = 6
SAMPLING_HZ = Fraction(1024)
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

    def build(self) -> None:
        self.supply_uv = self.chip.wiring.supply_uv if self.chip.wiring else SUPPLY_UV
        self.is_powered = self.supply_uv >= POWER_GOOD_UV
        self.is_low = True  # as the detector last found it; the supply has come up from nothing
        self.next_sample = self.alarm(self._compare)

    def connect(self, rows: Rows, readers: Sequence[AnalogReader], resets: SupplyResets) -> None:
        self.rows = rows
        self.readers = readers
        self.resets = resets

    def reset(self) -> None:
        super().reset()
        fuse = self.rows.fuse
        self.BOD33["LEVEL"], self.BOD33["ENABLE"] = fuse(8, 13), not fuse(14, 14)
        self.BOD33["ACTION"], self.BOD33["HYST"] = fuse(15, 16), fuse(41, 41)
        self.holds_reset = self._is_unfit()

    def store(self, register: Register, value: int) -> None:
        if register is self.BOD33 and register["ENABLE"]:
            enable = register.mask_of("ENABLE")
            if value & enable and (value ^ register.value) & register.mask:
                self.chip.report(
                    BOD33_PROTECTED,
                    "SUPC.BOD33 was changed while the detector was on, so it keeps its old settings. "
                    "Clear ENABLE, wait for SUPC.STATUS.B33SRDY, write the settings, then set ENABLE.",
                )
            value = register.value & ~enable | value & enable
        super().store(register, value)

    def reconfigure(self) -> None:
        self.require(self.VREF, "SEL", range(len(REFERENCES_UV)))
        before = self.STATUS.value
        self.STATUS.value &= BOD33DET
        self.STATUS.value |= self.STATUS.mask_of("B33SRDY", "B12SRDY", "VREGRDY", "VCORERDY")
        self.STATUS["BOD33RDY"], self.STATUS["BOD12RDY"] = self.BOD33["ENABLE"], self.BOD12["ENABLE"]
        self.STATUS["APWSRDY"] = self.BBPS["CONF"] == 1
        if before:
            self.raise_flags(self.STATUS.value & ~before)
        self._watch()
        for reader in self.readers:
            reader.reconfigure()

    def follow_clock(self) -> None:
        """Standby begins and ends with a change of the clocks."""
        self._watch()

    def set_supply(self, microvolts: int) -> None:
        self.supply_uv = microvolts
        if self.is_powered and microvolts < POWER_LOST_UV:
            self.is_powered, self.is_low = False, True
            self.resets.request_reset("power")
        self.is_powered |= microvolts >= POWER_GOOD_UV
        if self.holds_reset and not self._is_unfit():
            self.resets.release_reset()
        self.reconfigure()
        if not self._is_stopped:
            self.chip.clocks.check_speed()

    @property
    def guarded_uv(self) -> int:
        """The lowest supply on which code can still run."""
        return max(self._falling_uv, POWER_LOST_UV) if self._resets_when_low else POWER_LOST_UV

    # The brown-out detector. A battery on VBAT is not modelled, so with VMON it finds nothing.

    @property
    def _is_detecting(self) -> bool:
        control = self.BOD33
        if self.resets.in_backup:
            is_awake = control["RUNBKUP"]
        else:
            is_awake = not self.chip.clocks.standby or control["RUNSTDBY"]
        return bool(control["ENABLE"] and is_awake and not control["VMON"])

    @property
    def _resets_when_low(self) -> bool:
        return bool(self.BOD33["ENABLE"] and not self.BOD33["VMON"] and self.BOD33["ACTION"] == RESET)

    @property
    def _level(self) -> int:
        return self.BOD33["BKUPLEVEL" if self.resets.in_backup else "LEVEL"]

    @property
    def _falling_uv(self) -> int:
        return bod33_falling_uv(self._level)

    @property
    def _is_stopped(self) -> bool:
        return bool(self.holds_reset or self.resets.pending_reset_cause or self.resets.in_backup)

    def _finds_it_low(self) -> bool:
        hysteresis_uv = bod33_hysteresis_uv(self._level) if self.is_low and self.BOD33["HYST"] else 0
        return self.supply_uv < self._falling_uv + hysteresis_uv

    def _is_unfit(self) -> bool:
        return not self.is_powered or (self._resets_when_low and self._finds_it_low())

    def _watch(self) -> None:
        """In sampling mode, a change is seen as late as it can be: a whole period after it."""
        mode = "STDBYCFG" if self.chip.clocks.standby else "ACTCFG"
        if not self._is_detecting:
            self.next_sample.cancel()
            self.is_low = False
            self.STATUS.value &= ~BOD33DET
        elif not (self.BOD33[mode] or self.resets.in_backup):
            self._compare()
        elif self._finds_it_low() != self.is_low and not self.next_sample.armed:
            self.next_sample.after(periods_ps(2 << self.BOD33["PSEL"], SAMPLING_HZ))
        if self.supply_uv < bod33_falling_uv(SHIPPED_LEVEL) and not self._is_stopped:
            self.chip.report(
                SUPPLY_TOO_LOW,
                "The chip runs below the 1.62 V that it needs. Keep SUPC.BOD33 on, with ACTION = RESET.",
            )

    def _compare(self) -> None:
        self.is_low = self._finds_it_low()
        if self.is_low and not self.STATUS.value & BOD33DET:
            self.raise_flags(BOD33DET)
        self.STATUS["BOD33DET"] = self.is_low
        if not self.is_low or self.holds_reset or self.resets.pending_reset_cause == "power":
            return
        if self.BOD33["ACTION"] == RESET:
            self.resets.request_reset("brown-out")
        elif self.BOD33["ACTION"] == BATTERY_BACKUP:
            raise self.unmodelled("BOD33.ACTION = BKUP on a low supply", "Have it reset or interrupt.")

    def why_idle(self, register: Register) -> str | None:
        return None if self.is_low else super().why_idle(register)

    @property
    def reference_uv(self) -> int:
        return REFERENCES_UV[self.VREF["SEL"]]

    @property
    def temperature_sensor_on(self) -> bool:
        return bool(self.VREF["TSEN"])
