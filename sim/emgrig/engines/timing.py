"""Which timing figures a board runs with."""

from emgrig.core.timing import Timing

__all__ = ["Timing"]
