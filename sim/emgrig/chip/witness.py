"""What a finding needs to know of the core. An engine gives the chip a witness of its own."""

from collections.abc import Callable


class Witness:
    """This one has no core to look at."""

    def with_pc(self, use: Callable[[int | None], object]) -> None:
        """Calls it with the address of the instruction in progress, as soon as that is known."""
        use(None)

    def if_load_is_used(self, then: Callable[[], object]) -> None:
        """Calls it unless the firmware plainly throws away what the instruction in progress reads."""
        then()

    @property
    def systick_interrupts(self) -> bool:
        return False
