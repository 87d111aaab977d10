"""Opening a recording."""

from pathlib import Path

from emgrig.errors import InputError
from emgrig.signals import shipped
from emgrig.signals.recording import Recording


def open_recording(
    source: str | Path, rate_hz: float | None = None, unit: str | None = None, gaps: str | None = None
) -> Recording:
    if source in shipped.NAMES:
        return shipped.read_shipped(str(source))
    raise InputError(f"Cannot read {source}. The shipped recordings are: {', '.join(shipped.NAMES)}.")


read_recording = open_recording
