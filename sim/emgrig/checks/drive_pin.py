"""The drive, on the DAC or on a PWM pin, in the DAC's terms: it is on above an idle code."""

from dataclasses import replace

import numpy as np

from emgrig.checks.dac_pin import Steps, idle_code_of, pin_steps
from emgrig.checks.window import SignalCheckError
from emgrig.errors import InputError
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.drive import PwmDrive, read_drive
from emgrig.run.record import Run
from emgrig.run.signals import DacLog


def on_drive_pin(run: Run, pin: str, idle: str | None = None) -> Run:
    """The run with a PWM pin as the drive that checks, scores and plots look at.

    Args:
        run: What happened on the board.
        pin: Such as `PA08`.
        idle: What means off: a servo's pulse such as `1.5 ms`, a duty such as `0 %`, or a range such as
            `1.4 to 1.6 ms`. Else the board file's, else 0 %.
    """
    drive = read_drive(pin, idle)
    known = [each for each in run.pwm_drives if each.pin == drive.pin and idle is None]
    return replace(run, pwm_drives=tuple(known) or (drive,))


def pwm_drive(run: Run, idle_code: int | str = IDLE_CODE) -> PwmDrive | None:
    """None if the drive is the DAC."""
    if len(run.pwm_drives) > 1:
        pins = " and ".join(each.pin for each in run.pwm_drives)
        raise InputError(
            f"The board has drives on {pins}. Choose one with Select Drive Pin, --drive or "
            "checks.on_drive_pin."
        )
    if run.pwm_drives and str(idle_code) != str(IDLE_CODE):
        return read_drive(run.pwm_drives[0].pin, str(idle_code))
    return next(iter(run.pwm_drives), None)


def drive_idle(run: Run, idle_code: int | str) -> tuple[float, str]:
    """The idle code, and a sentence that says what on means."""
    if drive := pwm_drive(run, idle_code):
        what = "a pulse" if drive.is_servo else "a duty"
        return IDLE_CODE, f"On means {what} on {drive.pin} other than {drive.idle}."
    idle = idle_code_of(idle_code)
    return idle, f"On means a code above the idle one, {idle:g}."


def drive_log(run: Run, idle_code: int | str = IDLE_CODE) -> DacLog:
    """For a PWM pin the codes are IDLE_CODE, and one more while it is on."""
    drive = pwm_drive(run, idle_code)
    if drive is None:
        return run.dac
    times_s, values = np.empty(0), np.empty(0)
    if drive.pin in run.pulses:
        times_s, values = run.pulses[drive.pin].times, drive.values(run.pulses[drive.pin])
    is_driven = ~np.isnan(values)
    codes, lost_s = IDLE_CODE + drive.is_on(values[is_driven]).astype(np.int32), times_s[~is_driven]
    return DacLog(
        times_s[is_driven], codes, np.zeros(len(codes), np.uint8), lost_s, np.zeros(len(lost_s), np.uint8)
    )


def drive_steps(run: Run, start_s: float, end_s: float, idle_code: int | str = IDLE_CODE) -> Steps:
    drive, log = pwm_drive(run, idle_code), drive_log(run, idle_code)
    if drive and not np.searchsorted(log.times, end_s):
        what = "no pulse on" if drive.is_servo else "nothing on"
        raise SignalCheckError(f"The firmware put out {what} {drive.pin} before {end_s:g} s.", start_s, end_s)
    if not (drive or len(log.times)) and (
        pins := [name for name, pin in run.pin_logs.items() if pin.has_pwm]
    ):
        raise SignalCheckError(
            f"The firmware wrote nothing to the DAC before {end_s:g} s. It has pulses on "
            f"{' and '.join(pins)}: if the drive is there, say so with Select Drive Pin, --drive or [drive] "
            "in the board file.",
            start_s,
            end_s,
        )
    return pin_steps(replace(run, dac=log) if drive else run, start_s, end_s)
