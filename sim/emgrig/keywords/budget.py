"""Limits, baselines and the budget report."""

import os
from html import escape
from pathlib import Path
from urllib.parse import quote

from robot.api import logger
from robot.libraries.BuiltIn import BuiltIn
from robotlibcore import keyword

from emgrig.budget import checks
from emgrig.budget.judge import with_deadlines
from emgrig.budget.limits import read_limits
from emgrig.budget.search import DEFAULT_TRIALS, search_worst_input
from emgrig.checks.verdict import require
from emgrig.keywords.base import KeywordGroup


class BudgetKeywords(KeywordGroup):
    @keyword
    def budget_should_hold(
        self, limits: str | None = None, baseline: str | None = None, report: str | None = None
    ) -> None:
        """The checks of ``emgrig budget`` on the run so far. Tag the test ``cycles``.

        The run is sound, no deadline is missed and the ADC does not overrun. ``limits`` is a TOML
        file, and ``baseline`` an earlier ``run.json``. ``report`` is a folder for all of the budget's files,
        written whether it holds or not; a relative one lies beside Robot's log. Renode refuses a limit on
        anything that only ``builtin`` measures, such as latency.
        """
        from emgrig.report.output import write_budget
        from emgrig.report.terminal import budget_text

        budget = checks.budget_of(self.rig.run, limits, baseline, with_proof=bool(report))
        logger.info(f"<pre>{escape(budget_text(budget))}</pre>", html=True)
        for warning in budget.warnings if limits or baseline else ():
            logger.warn(warning)
        if report:
            log_folder = _log_folder()
            page = write_budget(budget, log_folder / report, self.rig.labels)
            link = quote(Path(os.path.relpath(page, log_folder)).as_posix())
            logger.info(f'<a href="{link}">Budget report</a>', html=True)
        require(budget.checks)

    @keyword
    def budget_should_hold_for_the_slowest_input(
        self,
        limits: str | None = None,
        handler: str | None = None,
        trials: int = DEFAULT_TRIALS,
        seed: int = 0,
    ) -> int:
        """Searches for the input that makes ``handler`` slowest, then checks as `Budget Should Hold` does.

        Run the firmware first. Each trial is a new board. Returns the most cycles found.
        """
        run = self.rig.run
        search = search_worst_input(
            with_deadlines(run, read_limits(limits)), handler, trials=trials, seed=seed
        )
        logger.info(f"The search made {search.handler} take {search.max_cycles} cycles.")
        checks.budget_holds(run, limits, search=search)
        return search.max_cycles

    @keyword
    def interrupt_latency_should_be_at_most(self, handler: str, limit: str) -> None:
        """From the request to its first instruction: cycles, a time, or a share of its period.

        Tag the test ``latency``.
        """
        checks.interrupt_latency_is_at_most(self.rig.run, handler, limit)

    @keyword
    def branch_coverage_should_be_at_least(self, handler: str, share: str) -> None:
        """Of the handler and all that it calls; ``share`` is like ``80 %``. Tag the test ``cycles``."""
        checks.branch_coverage_is_at_least(self.rig.run, handler, share)

    @keyword
    def handler_should_avoid_software_arithmetic(self, handler: str) -> None:
        """Nothing that it can reach calls software division or floating point. Tag the test ``cycles``."""
        checks.handler_avoids_software_arithmetic(self.rig.run, handler)

    @keyword
    def sampling_jitter_should_be_at_most(self, limit: str) -> None:
        """The longest interval between ADC results less the shortest: cycles, a time, or a share of one."""
        checks.sampling_jitter_is_at_most(self.rig.run, limit)

    @keyword(name="CPU Load Should Be At Most")
    def cpu_load_should_be_at_most(self, limit: str) -> None:
        """The share of the time that the core was awake, like ``20 %``. Tag the test ``cycles``."""
        checks.cpu_load_is_at_most(self.rig.run, limit)

    @keyword
    def stack_use_should_be_at_most(self, limit: str) -> None:
        """Like ``512 bytes``, or ``75 %`` of the main stack's room. Tag the test ``cycles``."""
        checks.stack_use_is_at_most(self.rig.run, limit)

    @keyword
    def flash_use_should_be_at_most(self, limit: str) -> None:
        """Like ``32 kB``, or ``50 %`` of the chip's flash."""
        checks.flash_use_is_at_most(self.rig.run, limit)

    @keyword(name="RAM Use Should Be At Most")
    def ram_use_should_be_at_most(self, limit: str) -> None:
        """Like ``8 kB``, or ``50 %`` of the chip's RAM. A stack that the linker reserves counts."""
        checks.ram_use_is_at_most(self.rig.run, limit)


def _log_folder() -> Path:
    log = str(BuiltIn().get_variable_value("${LOG FILE}"))
    return Path(BuiltIn().get_variable_value("${OUTPUT DIR}")) if log == "NONE" else Path(log).parent
