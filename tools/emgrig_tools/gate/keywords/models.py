"""Robot keywords for the gate's models."""

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import current_rig, percent
from emgrig_tools.common.drive_score import score_dac
from emgrig_tools.common.public_data import data_folder
from emgrig_tools.gate.standard_signals import SHIPPED_CHECKS, gate_check


@library(scope="GLOBAL")
class Models:
    """The standard tests of ``emgrig evaluate gate``. Import ``emgrig.keywords.EmgRig`` too."""

    @keyword
    def feed_standard_test(self, name: str) -> None:
        """One of other-amplifier, unseen-artifacts, twitches and rest, or with EMGRIG_DATA, gate-check."""
        if name not in ("gate-check", *SHIPPED_CHECKS):
            raise InputError(f"There is no test {name!r}. Choose gate-check, {', '.join(SHIPPED_CHECKS)}.")
        current_rig().feed(
            gate_check(data_folder()) if name == "gate-check" else SHIPPED_CHECKS[name].signal()
        )

    @keyword
    def contractions_should_start_the_drive(self, at_least: str) -> int:
        """That share of the labelled contractions turned the drive on, however briefly."""
        rig = current_rig()
        score = score_dac(rig.run.dac, rig.labels, rig.run.end_s)
        outcome = f"{score.contractions_passed} of {score.contractions} contractions started the drive"
        if not score.contractions or 100 * score.contractions_passed < percent(at_least) * score.contractions:
            raise CheckError(f"{outcome}, not {at_least}.")
        logger.info(f"{outcome}.")
        return score.contractions_passed
