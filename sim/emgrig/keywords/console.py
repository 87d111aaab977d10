"""Semihosting: the console, and the exit."""

from robot.api import logger
from robotlibcore import keyword

from emgrig import checks
from emgrig.board.board import EXIT_TIMEOUT
from emgrig.keywords.base import KeywordGroup, Time


class ConsoleKeywords(KeywordGroup):
    @keyword
    def firmware_should_exit(self, status: int = 0, timeout: Time = EXIT_TIMEOUT) -> None:
        """Runs until the firmware exits by semihosting, as a Unity test image does, with this status."""
        run = self.rig.board.run_until_exit(timeout)
        logger.info(run.console.decode(errors="replace"))
        checks.exit_status_is(run, status)

    @keyword
    def console_should_contain(self, text: str) -> None:
        """Anywhere in what the firmware has printed by semihosting."""
        checks.console_contains(self.rig.run, text)
