"""What the checks of several applications ask of a run."""

from emgrig.errors import InputError
from emgrig.run.record import Run


def require_app(run: Run, name: str) -> None:
    if run.firmware.build.app != name:
        raise InputError(f"{run.firmware.name} is not {name}. Start with: Boot Firmware    {name}")


def first_result_since_reset(run: Run) -> int:
    """The index of the ADC result that the firmware began with, when it last started."""
    return int(run.adc.times.searchsorted(run.resets[-1].time_s)) if run.resets else 0
