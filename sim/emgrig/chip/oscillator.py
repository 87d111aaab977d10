"""What the two oscillator controllers share: sources that become ready some time after they are started."""

from functools import partial

from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register


class OscillatorController(Peripheral):
    """Each source has bits in STATUS; their rise sets the same bits in INTFLAG."""

    STATUS: Register

    def add_sources(self, *ready_masks: int) -> None:
        self._start_ups = {mask: self.alarm(partial(self._become_ready, mask)) for mask in ready_masks}

    @property
    def starting(self) -> bool:
        return any(alarm.armed for alarm in self._start_ups.values())

    def ready(self, mask: int) -> bool:
        return bool(self.STATUS.value & mask)

    def run(self, mask: int, wanted: object, start_up_ps: int) -> None:
        """Start or stop a source, unless it is that way already."""
        start_up = self._start_ups[mask]
        if not wanted:
            start_up.cancel()
            self.STATUS.value &= ~mask
        elif not self.ready(mask) and not start_up.armed:
            start_up.after(start_up_ps)

    def _become_ready(self, mask: int) -> None:
        self.STATUS.value |= mask
        self.raise_flags(mask)
        self.chip.clocks.update()
