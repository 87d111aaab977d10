"""Robot keywords for the cost and the latency of the gate's signal chain."""

from robot.api import logger
from robot.api.deco import keyword, library

from emgrig.checks import function_takes_at_most
from emgrig.checks.amounts import time_limit_s
from emgrig.errors import CheckError
from emgrig.keywords.base import Time, current_rig
from emgrig.signals.read import open_recording
from emgrig.units import parse_quantity
from emgrig_tools.gate.studies.latency import half_rise_times_s
from emgrig_tools.gate.studies.timing import FOUR_FILTERS


@library(scope="GLOBAL")
class Chain:
    """Checks of ``gate`` against the requirements of Roland et al. 2019."""

    @keyword
    def four_filters_should_take_at_most(self, limit: str) -> int:
        """Sums the slowest calls of comb, high-pass, low-pass and envelope. Needs the builtin engine."""
        run, most = current_rig().run, parse_quantity(limit, {"cycles": 1.0}, "a number of cycles")
        # Alone, each may take all the cycles there are: it is the sum that is judged.
        worst = {name: function_takes_at_most(run, name, run.cycles) for name in FOUR_FILTERS}
        message = f"The filters take {sum(worst.values())} cycles: " + ", ".join(
            f"{name} {cycles}" for name, cycles in worst.items()
        )
        if sum(worst.values()) > most:
            raise CheckError(f"{message}. The limit is {limit}.")
        logger.info(message)
        return sum(worst.values())

    @keyword
    def gate_should_reach_half_its_output_within(
        self, limit: Time, recording: str = "bursts", **settings: str
    ) -> float:
        """Times a gate of its own on each labelled contraction. Returns the worst, in seconds."""
        rig, limit_s = current_rig(), time_limit_s(limit)
        rig.close()
        times_s = half_rise_times_s(open_recording(recording).channel(), settings, rig.engine)
        message = (
            f"Half the output was reached after {', '.join(f'{1000 * time_s:.0f}' for time_s in times_s)} ms"
        )
        if times_s.max() > limit_s:
            raise CheckError(f"{message}. The limit is {limit}.")
        logger.info(message)
        return float(times_s.max())
