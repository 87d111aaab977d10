"""Finding loops that only something outside the CPU can end, so that their time can be skipped."""

from emgrig.engines.qemu.cpu import CORE_REGISTERS, Cpu
from emgrig.engines.qemu.hooks import NOWHERE

_LEAST_PATIENCE, _MOST_PATIENCE = 1 << 12, 1 << 20
_VISITS = 6


class LoopFinder:
    """A loop is closed if registers and RAM come back to what they were, with no effect in between."""

    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._state = cpu.registers(*CORE_REGISTERS, "xpsr", "msp", "psp", "primask", "control")
        self.patience = _LEAST_PATIENCE
        """How many steps the CPU may run before it is worth a look."""
        self.looking = False
        self._registers: list[int] = []
        self._ram: list[bytes] = []
        self._visits = self._since_ps = 0

    def forget(self) -> None:
        """Something has had an effect."""
        self.looking = False
        self._cpu.hooks.stop_at = NOWHERE

    def look(self, position: int, now_ps: int) -> int | None:
        """The loop's period, once it is proven closed. Until then the CPU stops each time it comes here."""
        registers = self._state.read()
        if not self.looking:
            self.looking, self._registers, self._ram, self._visits = True, registers, [], 0
            self._cpu.hooks.stop_at = position & ~1
            self.patience = min(2 * self.patience, _MOST_PATIENCE)
            return None
        if registers == self._registers:
            ram = [memory.data[:] for memory in self._cpu.memories if memory.writable]
            if ram == self._ram:
                self.forget()
                self.patience = _LEAST_PATIENCE
                return now_ps - self._since_ps
            self._ram, self._since_ps = ram, now_ps
        self._visits += 1
        if self._visits == _VISITS:
            self.forget()
        return None
