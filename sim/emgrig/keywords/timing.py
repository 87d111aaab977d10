"""Sample rates, deadlines and cycles."""

from robot.api import logger
from robotlibcore import keyword

from emgrig import checks
from emgrig.keywords.base import KeywordGroup, Time


class TimingKeywords(KeywordGroup):
    @keyword
    def sample_rate_should_be(self, rate: str, jitter: Time | None = None) -> None:
        """Every conversion starts within ``jitter`` of its time: like ``5 us``, else a tenth of a period."""
        checks.sample_rate_is(self.rig.run, rate, jitter)

    @keyword(name="ADC Should Not Overrun")
    def adc_should_not_overrun(self) -> None:
        """No result was overwritten before the firmware read it."""
        checks.adc_has_no_overruns(self.rig.run)

    @keyword
    def interrupt_should_take_at_most(self, handler: str, limit: str) -> int:
        """Its slowest activation, with entry and return, without pre-emption. Returns that, in cycles.

        ``limit`` is like ``24000 cycles``, ``500 us``, or ``10 %`` of its period. Tag the test ``cycles``.
        """
        cycles = checks.interrupt_takes_at_most(self.rig.run, handler, limit)
        logger.info(f"At most {cycles} cycles. Left out: {self.rig.run.leaves_out}.")
        return cycles

    @keyword
    def interrupt_should_meet_its_deadlines(self, handler: str) -> None:
        """Each activation ends within one period of its request. Tag the test ``cycles``."""
        checks.interrupt_meets_deadlines(self.rig.run, handler)

    @keyword
    def function_should_take_at_most(self, function: str, limit: str) -> int:
        """Its slowest call, with its callees. Returns that, in cycles. Tag the test ``cycles``.

        If the function is inlined anywhere, boot with ``profile=full``.
        """
        cycles = checks.function_takes_at_most(self.rig.run, function, limit)
        logger.info(f"At most {cycles} cycles.")
        return cycles
