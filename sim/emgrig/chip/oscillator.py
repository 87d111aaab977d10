"""What the two oscillator controllers share: sources that become ready some time after they are started."""

from functools import partial
from typing import ClassVar

from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register
from emgrig.chip.wiring import Wiring
from emgrig.units import PS_PER_S


class OscillatorController(Peripheral):
    """Each source has bits in STATUS; their rise sets the same bits in INTFLAG."""

    STATUS: Register
    crystal: ClassVar[tuple[str, int]]
    """The name of its crystal oscillator, and the ready bit."""

    def add_sources(self, *ready_masks: int) -> None:
        self._start_up_ps: dict[int, int] = {}
        self._start_ups = {mask: self.alarm(partial(self._become_ready, mask)) for mask in ready_masks}

    @property
    def starting(self) -> bool:
        return any(alarm.armed for alarm in self._start_ups.values())

    @property
    def starting_crystal(self) -> str | None:
        name, mask = self.crystal
        if not self._start_ups[mask].armed:
            return None
        needs_s = self._start_up_ps[mask] / PS_PER_S
        ready_s = self._start_ups[mask].due_ps / PS_PER_S
        return f"the crystal of {name} needs {needs_s:.3g} s to start, and is ready at {ready_s:.3g} s"

    def crystal_control(self) -> Register:
        raise NotImplementedError

    def has_crystal(self, wiring: Wiring) -> bool:
        raise NotImplementedError

    def why_crystal_is_dead(self) -> str | None:
        """Its oscillator is enabled, but will never start on this board."""
        wiring, control, name = self.chip.wiring, self.crystal_control(), self.crystal[0]
        if wiring is None or not control["ENABLE"]:
            return None
        if not self.has_crystal(wiring):
            return f"the board has no crystal on {name}; use another source, or add it to the board file"
        return None if control["XTALEN"] else f"{name} waits for an external clock; set XTALEN for a crystal"

    def ready(self, mask: int) -> bool:
        return bool(self.STATUS.value & mask)

    def run(self, mask: int, wanted: object, start_up_ps: int) -> None:
        """Start or stop a source, unless it is that way already."""
        start_up = self._start_ups[mask]
        if not wanted:
            start_up.cancel()
            self.STATUS.value &= ~mask
        elif not self.ready(mask) and not start_up.armed:
            self._start_up_ps[mask] = start_up_ps
            start_up.after(start_up_ps)

    def _become_ready(self, mask: int) -> None:
        self.STATUS.value |= mask
        self.raise_flags(mask)
        self.chip.clocks.update()
