"""The DAC, and the drive that it controls."""

from typing import Literal

from robotlibcore import keyword

from emgrig import checks
from emgrig.checks.window import simulated_window
from emgrig.errors import InputError
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.keywords.base import KeywordGroup, Time
from emgrig.keywords.failures import log_waveform
from emgrig.units import seconds, split_quantity, volts


class DacKeywords(KeywordGroup):
    @keyword(name="Select DAC Channel")
    def select_dac_channel(self, channel: Literal[0, 1]) -> None:
        """For firmware that writes to both: the one that is checked, until the next boot."""
        self.rig.dac_channel = channel

    @keyword
    def select_drive_pin(self, pin: str, idle: str | None = None) -> None:
        """Has the ``Drive Should`` keywords look at a PWM pin, until the next boot.

        ``idle`` is what means off: a servo's pulse, a duty, or a range. Else the board file's, else ``0 %``.

        | Select Drive Pin | PA08 | idle=1.5 ms |
        """
        self.rig.select_drive_pin(pin, idle)

    @keyword(name="DAC Should Stay At")
    def dac_should_stay_at(self, code: int, from_: Time | None = None, to: Time | None = None) -> None:
        """The output holds this code throughout."""
        checks.dac_stays_at(self.rig.run, code, from_, to)

    @keyword(name="DAC Should Stay Above")
    def dac_should_stay_above(self, code: int, from_: Time | None = None, to: Time | None = None) -> None:
        """The output is higher than this code throughout."""
        checks.dac_stays_above(self.rig.run, code, from_, to)

    @keyword(name="DAC Should Stay Between")
    def dac_should_stay_between(
        self, low: int, high: int, from_: Time | None = None, to: Time | None = None
    ) -> None:
        """Both bounds are allowed."""
        checks.dac_stays_between(self.rig.run, low, high, from_, to)

    @keyword(name="DAC Should Reach")
    def dac_should_reach(self, code: int, from_: Time | None = None, to: Time | None = None) -> float:
        """The output gets to this code or above. Returns when, in seconds."""
        return checks.dac_reaches(self.rig.run, code, from_, to)

    @keyword(name="DAC Should Be Proportional To Level")
    def dac_should_be_proportional_to_level(
        self, within: str = "5 %", settling: Time = "400 ms", idle: int = IDLE_CODE
    ) -> None:
        """After `Feed Contraction At Levels`: the mean codes rise along one straight line."""
        if not all(split_quantity(stretch.label) for stretch in self.rig.labels):
            raise InputError("The recording's labels are not levels. Use Feed Contraction At Levels.")
        steps = [
            (start_s + seconds(settling), end_s, volts(label)) for start_s, end_s, label in self.rig.labels
        ]
        checks.dac_is_proportional(self.rig.run, steps, idle, within)

    @keyword(name="Get DAC Code")
    def get_dac_code(self, at: Time | None = None) -> int:
        """The code on the pin at that time, or now; 0 if nothing drives it just then."""
        return checks.dac_code_at(self.rig.run, at)

    @keyword(name="Get Mean DAC Code")
    def get_mean_dac_code(self, from_: Time | None = None, to: Time | None = None) -> float:
        """The mean over time."""
        return checks.mean_dac_code(self.rig.run, from_, to)

    @keyword
    def drive_should_be_on_during(
        self,
        label: str,
        at_least: str = "100 %",
        settling: Time = SETTLING,
        idle: int | str = IDLE_CODE,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """The drive is not at ``idle`` for that share of the time with this label. Returns the percentage.

        The first ``settling`` of each labelled stretch is left out. Every such stretch must have been
        simulated, unless ``to`` ends the check sooner.
        """
        return checks.drive_is_on(self.rig.run, self.rig.labels, label, at_least, settling, idle, from_, to)

    @keyword
    def drive_should_be_off_during(
        self,
        label: str,
        at_least: str = "100 %",
        settling: Time = SETTLING,
        idle: int | str = IDLE_CODE,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """The opposite of `Drive Should Be On During`."""
        return checks.drive_is_off(self.rig.run, self.rig.labels, label, at_least, settling, idle, from_, to)

    @keyword
    def drive_should_follow_labels(
        self,
        at_least: str = "100 %",
        settling: Time = SETTLING,
        idle: int | str = IDLE_CODE,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """On during ``contraction`` and off during every other label; it must see both. Returns the share."""
        return checks.drive_follows_labels(self.rig.run, self.rig.labels, at_least, settling, idle, from_, to)

    @keyword
    def log_waveform(self, from_: Time | None = None, to: Time | None = None) -> None:
        """Draws input, decision and DAC in the log. A failed DAC check does so by itself."""
        log_waveform(self.rig, *simulated_window(self.rig.run, from_, to))
