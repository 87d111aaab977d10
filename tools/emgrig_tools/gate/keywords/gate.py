"""Keywords for the `gate` firmware."""

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig import CheckError
from emgrig.keywords.base import Time, current_rig
from emgrig.keywords.failures import waveform_on_failure
from emgrig_tools.gate import checks


@library(scope="GLOBAL")
class Gate:
    """Checks that look inside the ``gate`` firmware. Import ``emgrig.keywords.EmgRig`` too."""

    @keyword(name="DAC Should Match Reference")
    def dac_should_match_reference(self) -> None:
        """Every code equals what the Python reference makes of the same ADC results."""
        with waveform_on_failure(rig := current_rig()):
            logger.info(f"{checks.matches_reference(rig.run)} codes are equal.")

    @keyword
    def input_should_arrive_intact(self) -> None:
        """After a feed by conversion: the handler got value n as its sample n, from sample 0 on."""
        checks.input_arrives_intact(current_rig().run)

    @keyword
    def debouncer_should_turn(self, raw: str, into: str) -> None:
        """Calls the compiled debouncer. ``3c 21a`` is 3 decisions for contraction, then 21 for artifact.

        | Debouncer Should Turn | 21c | into=20a 1c |
        """
        checks.debouncer_answers(current_rig().board, raw, into)

    @keyword
    def decisions_should_be_debounced(self, n_slope: int) -> None:
        """In the running firmware, only opposite runs longer than ``n_slope`` changed the decision.

        The model must decide each sample, and the signal must have caused runs of both kinds.
        """
        with waveform_on_failure(rig := current_rig()):
            changed, ignored = checks.decisions_are_debounced(rig.run, n_slope)
        outcome = f"{changed} opposite runs changed the decision and {ignored} were too short to."
        if not changed or (n_slope and not ignored):
            raise CheckError(f"This signal does not put the debouncer to the test: {outcome}")
        logger.info(outcome)

    @keyword
    def drive_should_lag_envelope_by(self, delay: Time) -> None:
        """To the sample."""
        with waveform_on_failure(rig := current_rig()):
            checks.drive_lags_envelope_by(rig.run, delay)

    @keyword
    def filters_should_damp_input_by(self, at_least: str, settling: Time = "1 s") -> float:
        """From the ADC's results to the filtered signal, such as ``30 dB``. Returns the damping."""
        with waveform_on_failure(rig := current_rig()):
            damping_db = checks.filters_damp_input_by(rig.run, at_least, settling)
        logger.info(f"{damping_db:.1f} dB.")
        return damping_db
