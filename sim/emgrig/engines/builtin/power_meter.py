"""Adds up the time that the chip spends in each state that its current depends on."""

from collections import Counter

from emgrig.chip.bus import Writer
from emgrig.chip.soc import Chip
from emgrig.core._native import Core
from emgrig.run.power_states import Mode, PowerState

_BUCK = 1


class PowerMeter:
    """The core counts its own sleep, so idling costs nothing here."""

    def __init__(self, chip: Chip, core: Core) -> None:
        self._chip, self._core = chip, core
        self._times_ps: Counter[PowerState] = Counter()
        self._since_ps = self._asleep_ps = 0
        self._state = self._present_state()
        switches = [(chip.adc, chip.adc.CTRLA), (chip.dac, chip.dac.CTRLA)]
        switches += [
            (each, register) for each in (chip.pm, chip.supc, chip.opamp) for register in each.registers
        ]
        self._switches = {each.address + register.offset & ~3 for each, register in switches}
        chip.clocks.on_change = self.note
        chip.around_writer = self._noting

    def _noting(self, address: int, write: Writer) -> Writer:
        def write_and_note(value: int) -> None:
            write(value)
            self.note()

        return write_and_note if address & ~3 in self._switches else write

    def note(self) -> None:
        """The state may have changed."""
        now_ps, state = self._chip.timeline.now_ps, self._state
        passed_ps = now_ps - self._since_ps
        slept_ps = min(self._core.asleep_ps - self._asleep_ps, passed_ps) if state.mode == "active" else 0
        self._times_ps[state] += passed_ps - slept_ps
        self._times_ps[state._replace(mode="idle")] += slept_ps
        self._since_ps, self._asleep_ps, self._state = now_ps, self._core.asleep_ps, self._present_state()

    def times_ps(self) -> dict[PowerState, int]:
        self.note()
        return dict(+self._times_ps)

    def _present_state(self) -> PowerState:
        chip = self._chip
        if chip.in_backup:
            mode: Mode = "backup" if chip.pm.keeps_backup_domain else "off"
            return PowerState(
                mode, 0, 0, False, (), ("sampled BOD33",) * self._bod33_runs("RUNBKUP") * (mode != "off")
            )
        in_standby, detector = chip.clocks.standby, chip.supc.BOD33
        parts = [each.name for each in (chip.adc, chip.dac) if each.enabled and each.clock_hz]
        if self._bod33_runs("RUNSTDBY" if in_standby else "ENABLE"):
            parts.append("sampled BOD33" if detector["STDBYCFG" if in_standby else "ACTCFG"] else "BOD33")
        if in_standby and any(each.channel is not None and each.clock_hz for each in chip.peripherals):
            parts.append("clocked peripherals")
        biases = tuple(
            control["BIAS"]
            for control in chip.opamp.OPAMPCTRL
            if chip.opamp.enabled and control["ENABLE"] and (control["RUNSTDBY"] or not in_standby)
        )
        return PowerState(
            "standby" if in_standby else "active",
            0 if in_standby else chip.cpu_hz,
            chip.pm.performance_level,
            chip.supc.VREG["SEL"] == _BUCK,
            biases,
            tuple(parts),
        )

    def _bod33_runs(self, field: str) -> bool:
        return bool(self._chip.supc.BOD33["ENABLE"] and self._chip.supc.BOD33[field])
