"""The core as the chip's findings see it."""

from collections.abc import Callable

from emgrig.chip.soc import Chip
from emgrig.chip.witness import Witness
from emgrig.engines.core_protocol import SteppingCore
from emgrig.engines.thrown_away import PC, is_thrown_away

WithPc = Callable[[Callable[[int], object]], None]


class CoreWitness(Witness):
    def __init__(self, core: SteppingCore, chip: Chip, with_pc: WithPc, ticks: Callable[[], bool]) -> None:
        self._ticks = ticks
        self._core, self._chip, self._with_pc = core, chip, with_pc

    def with_pc(self, use: Callable[[int | None], object]) -> None:
        self._with_pc(use)

    def if_load_is_used(self, then: Callable[[], object]) -> None:
        def decide(pc: int) -> None:
            if not is_thrown_away([*self._core.registers()[:PC], pc], self._read):
                then()

        if self._chip.dmac.is_moving:
            then()
        else:
            self._with_pc(decide)

    @property
    def systick_interrupts(self) -> bool:
        return self._ticks()

    def _read(self, address: int, size: int) -> int:
        if not self._chip.part.holds(address, size):
            raise LookupError
        return int.from_bytes(self._core.read(address, size), "little")
