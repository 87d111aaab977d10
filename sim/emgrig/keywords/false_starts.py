"""False starts of the drive."""

from robotlibcore import keyword

from emgrig import checks
from emgrig.gate_defaults import IDLE_CODE, SETTLING
from emgrig.keywords.base import KeywordGroup, Time


class FalseStartKeywords(KeywordGroup):
    @keyword
    def drive_should_start_falsely_at_most(
        self,
        per_minute: float,
        settling: Time = SETTLING,
        idle: int | str = IDLE_CODE,
        from_: Time | None = None,
        to: Time | None = None,
    ) -> float:
        """The drive comes on at most so often in a minute of artifacts and rest. Returns how often.

        The first ``settling`` after a contraction is left out. A drive that stays on starts only once, so use
        `Drive Should Be Off During` too.

        | Drive Should Start Falsely At Most | per_minute=5 |
        """
        return checks.drive_starts_falsely_at_most(
            self.rig.run, self.rig.labels, per_minute, settling, idle, from_, to
        )
