"""Putting the waveform in the log when a check fails."""

from collections.abc import Iterator
from contextlib import contextmanager

from robot.api import logger

from emgrig.checks.window import SignalCheckError
from emgrig.errors import CheckError
from emgrig.rig import Rig

CONTEXT_S = 0.5


def log_waveform(
    rig: Rig, start_s: float, end_s: float, highlight: tuple[float, float] | None = None
) -> None:
    from emgrig.report.waveform import waveform_svg

    run = rig.run
    logger.info(
        waveform_svg(run, max(start_s, run.start_s), min(end_s, run.end_s), highlight, rig.labels), html=True
    )


@contextmanager
def waveform_on_failure(rig: Rig) -> Iterator[None]:
    try:
        yield
    except SignalCheckError as error:
        log_waveform(rig, error.start_s - CONTEXT_S, error.end_s + CONTEXT_S, (error.start_s, error.end_s))
        raise CheckError(f"{error} Waveform: see the log.") from error
