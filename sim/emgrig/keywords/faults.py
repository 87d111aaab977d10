"""Injecting faults. Each takes effect now, so `Run For` chooses the moment."""

from robotlibcore import keyword

from emgrig.checks.soundness import sound_so_far
from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import KeywordGroup, Time, percent


class FaultKeywords(KeywordGroup):
    @keyword(name="Stick ADC")
    def stick_adc(self, level: str = "high") -> None:
        """Holds the analog input at ``high``, ``low`` or a voltage, until the next feed."""
        self.rig.board.stick_adc(level)

    @keyword
    def flip_bit(self, location: str, bit: int) -> None:
        """Inverts one bit of a variable, or at an address."""
        try:
            place = int(location, 0) if location[:1].isdigit() else location
        except ValueError:
            raise InputError(f"{location} is no address. Write it like 0x20000010.") from None
        self.rig.board.flip_bit(place, bit)

    @keyword
    def set_clock_error(self, error: str) -> None:
        """Makes the internal oscillators run fast, such as ``2 %``, or slow, ``-2 %``."""
        self.rig.board.set_clock_error(percent(error) / 100)

    @keyword
    def set_supply(self, level: str, over: Time = 0) -> None:
        """Moves the supply to a voltage: at once, or in a ramp that takes ``over`` as the board runs on.

        A brown-out that follows is no fault, until the supply is back to 90 % of the board's.

        | Set Supply | 2.5 V | over=200 ms |
        """
        self.rig.board.set_supply(level, over)

    @keyword
    def reset_chip(self) -> None:
        """Pulses the reset pin."""
        self.rig.board.reset()

    @keyword
    def cut_power(self) -> None:
        """Off and on again at once: RAM is lost, and a flash write in progress is torn."""
        self.rig.board.cut_power()

    @keyword
    def chip_should_have_been_reset_by(self, cause: str) -> None:
        """``cause`` is watchdog, system, external, power, brown-out or backup. Later checks accept those."""
        resets, cause = self.rig.run.resets, cause.casefold()
        times_s = [reset.time_s for reset in resets if reset.cause == cause]
        if not times_s:
            causes = ", ".join(reset.cause for reset in resets)
            raise CheckError(f"No reset had the cause {cause}. Resets so far: {causes or 'none'}.")
        if cause in ("watchdog", "system"):
            self.rig.board.expect_resets(cause)
        with sound_so_far(self.rig.run, until_s=times_s[0]):
            pass
