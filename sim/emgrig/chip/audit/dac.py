"""The DAC's clock and its refresh."""

from functools import partial

from emgrig.chip.audit.domains import channel_mhz
from emgrig.chip.audit.parts import Audited
from emgrig.chip.audit.suspicions import Suspicions
from emgrig.chip.clocks import TOLERANCE
from emgrig.chip.peripheral import ENABLE, NEVER_PS
from emgrig.chip.peripherals.dac import FASTEST_HZ
from emgrig.rules.analog import DAC_CLOCK, DAC_NOT_READY, DAC_REFRESH
from emgrig.rules.errata import ERRATUM_DAC_RESTART

HOLDS_PS, REST_PS = 100_000_000, 30_000_000


class DacAudit:
    def __init__(self, chip: Audited, suspicions: Suspicions) -> None:
        self._chip, self._suspicions = chip, suspicions
        self._rests_until_ps = 0
        self._was_refreshing = False

    def control_written(self, before: int) -> None:
        dac, now_ps = self._chip.dac, self._chip.timeline.now_ps
        if dac.enabled and not before & ENABLE:
            if now_ps < self._rests_until_ps:
                self._chip.report(
                    ERRATUM_DAC_RESTART,
                    "The DAC was enabled again straight after it was disabled while refreshing. Wait 30 us.",
                )
            self._was_refreshing = any(each["ENABLE"] and each["REFRESH"] for each in dac.DACCTRL)
        elif before & ENABLE and not dac.enabled and self._was_refreshing:
            self._rests_until_ps = now_ps + REST_PS

    def check_clock(self) -> None:
        dac = self._chip.dac
        assert dac.channel is not None
        hz = channel_mhz(self._chip, dac.channel) * 1e6
        for channel, control in enumerate(dac.DACCTRL):
            fastest_hz = FASTEST_HZ[control["CCTRL"]]
            if control["ENABLE"] and hz / TOLERANCE > fastest_hz:
                self._chip.report(
                    DAC_CLOCK,
                    f"The DAC's clock is above the {fastest_hz / 1e6:g} MHz that DAC.DACCTRL{channel}.CCTRL "
                    "allows. Raise CCTRL (2 allows 12 MHz) or give it a slower generator.",
                )

    def first_code(self, channel: int) -> None:
        chip = self._chip
        if chip.timeline.now_ps < chip.dac.ready_ps[channel] and not chip.dmac.is_moving:
            chip.report(
                DAC_NOT_READY,
                f"DAC.DATA{channel} was written while the channel was starting. Wait for STATUS.READY.",
            )

    def holds_unrefreshed(self, channel: int) -> bool:
        """A code has been written. Whether the next one is still of interest."""
        if self._message(channel) in self._chip.findings.get(DAC_REFRESH.id, ()):
            return False
        self._suspicions.time(DAC_REFRESH, partial(self._droops, channel), channel, HOLDS_PS + 1)
        return True

    def forget_code(self, channel: int) -> None:
        self._suspicions.drop(DAC_REFRESH, channel)

    def _droops(self, channel: int) -> str | None:
        dac = self._chip.dac
        holds = dac.loaded_ps[channel] < NEVER_PS and dac.codes[channel]
        is_off = self._chip.clocks.standby and not dac.DACCTRL[channel]["RUNSTDBY"]
        return self._message(channel) if holds and not is_off else None

    def _message(self, channel: int) -> str:
        return (
            f"DAC{channel} has to hold a code for more than 100 us with no refresh, so its output droops. "
            f"Set DAC.DACCTRL{channel}.REFRESH to 2 or 3."
        )
