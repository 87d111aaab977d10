"""What happens around each suite and test: tags, corners, findings, and the end of a test's board."""

from collections.abc import Sequence
from typing import Any

from robot.api import logger
from robot.utils import escape

from emgrig.errors import CheckError
from emgrig.keywords.corners import Repetition, repeat_in_corners
from emgrig.rig import NO_CORNER_USED, Rig, reason_to_skip
from emgrig.run.corners import NOMINAL, Corner, how_to_repeat


class Listener:
    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self, rig: Rig, corners: Sequence[Corner]) -> None:
        self._rig = rig
        self._corners = corners
        self._suite_board: object = None
        self._repetitions: dict[int, Repetition] = {}
        self._failed_setups: dict[Corner, str] = {}
        self._warned: set[str] = set()
        self._is_in_test = False
        self._is_repeating = tuple(corners) != (NOMINAL,)

    def start_suite(self, suite: Any, result: Any) -> None:
        self._rig.counts_cycles = self._suite_counts_cycles = any("cycles" in t.tags for t in suite.tests)
        if self._is_repeating:
            self._repetitions, self._is_repeating = repeat_in_corners(suite, self._corners), False

    def start_test(self, test: Any, result: Any) -> None:
        rig, repetition = self._rig, self._repetition_of(test)
        self._is_in_test = True
        self._suite_board = rig.board if rig.has_board else None
        rig.corner, rig.has_used_corner = repetition.corner, False
        rig.counts_cycles = self._suite_counts_cycles if repetition.is_setup else "cycles" in test.tags
        if reason := reason_to_skip(test.tags, rig.engine):
            _replace(test, "Skip", reason)
        elif why := self._failed_setups.get(repetition.corner):
            _replace(test, "Fail", f"The suite's setup failed: {why}")
        elif self._is_repeating:
            _replace(test, "Fail", "To repeat tests in corners, import EmgRig in the suite's settings.")

    def end_test(self, test: Any, result: Any) -> None:
        rig, (corner, is_setup) = self._rig, self._repetition_of(test)
        self._is_in_test = False
        self.warn_of_findings()
        try:
            if result.passed:
                rig.require_strictness()
        except CheckError as error:
            result.status, result.message = "FAIL", str(error)
        if is_setup and result.failed:
            self._failed_setups[corner] = result.message
        if corner != NOMINAL and result.failed:
            result.message += f"\nIn {corner.description}. {how_to_repeat(corner, '--variable CORNERS:')}"
        elif corner != NOMINAL and result.passed and not is_setup and not rig.has_used_corner:
            result.status, result.message = "SKIP", NO_CORNER_USED
        if rig.has_board and rig.board is not self._suite_board and not is_setup:
            rig.discard()

    def after_keyword(self) -> None:
        """A suite's setup and teardown have no end at which they could be failed."""
        if not self._is_in_test:
            self._rig.require_strictness()

    def warn_of_findings(self) -> None:
        """Once in a suite."""
        for text in map(str, self._rig.take_findings()):
            (logger.info if text in self._warned else logger.warn)(text)
            self._warned.add(text)

    def close(self) -> None:
        self._rig.discard()

    def _repetition_of(self, test: Any) -> Repetition:
        return self._repetitions.get(id(test), Repetition(NOMINAL))


def _replace(test: Any, verdict: str, why: str) -> None:
    test.setup.config(name=f"BuiltIn.{verdict}", args=[escape(why)])
    test.teardown = None
