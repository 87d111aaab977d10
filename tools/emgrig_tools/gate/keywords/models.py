"""Robot keywords for the gate's models."""

import math

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.checks.amounts import least_share_percent
from emgrig.checks.gating import labelled_window
from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import Time, current_rig
from emgrig.signals.labels import cropped
from emgrig_tools.common.drive_score import TOLERANCE_S, contractions_within, score_run
from emgrig_tools.gate.public_tests import PUBLIC_TESTS
from emgrig_tools.gate.standard_signals import SHIPPED_CHECKS


@library(scope="GLOBAL")
class Models:
    """The standard tests of ``emgrig evaluate gate``. Import ``emgrig.keywords.EmgRig`` too."""

    @keyword
    def feed_standard_test(self, name: str) -> None:
        """One of other-amplifier, unseen-artifacts, twitches and rest, or with its public sets any other.

        The others are those of ``emgrig evaluate gate``, such as gate-check and capacitive.
        """
        if name not in (*PUBLIC_TESTS, *SHIPPED_CHECKS):
            raise InputError(
                f"There is no test {name!r}. Choose {', '.join([*PUBLIC_TESTS, *SHIPPED_CHECKS])}."
            )
        current_rig().feed(
            PUBLIC_TESTS[name].load() if name in PUBLIC_TESTS else SHIPPED_CHECKS[name].signal()
        )

    @keyword
    def contractions_should_start_the_drive(self, at_least: str, to: Time | None = None) -> int:
        """That share of the labelled contractions turned the drive on, however briefly.

        All of them must have been simulated, unless ``to`` ends the check sooner.
        """
        rig, least = current_rig(), least_share_percent(at_least)
        if not (contractions := contractions_within(rig.labels, math.inf)):
            raise CheckError(f"0 of 0 contractions started the drive, not {at_least}.")
        end_s = labelled_window(rig.run, contractions, None, to)[1]
        labels = cropped(rig.labels, 0, end_s)
        score = score_run(rig.run, labels, min(end_s + TOLERANCE_S, rig.run.end_s))
        outcome = f"{score.contractions_passed} of {score.contractions} contractions started the drive"
        if 100 * score.contractions_passed < least * score.contractions:
            raise CheckError(f"{outcome}, not {at_least}.")
        if score.never == "off":
            raise CheckError("The drive was never off, so no contraction can have started it.")
        logger.info(f"{outcome}.")
        return score.contractions_passed
