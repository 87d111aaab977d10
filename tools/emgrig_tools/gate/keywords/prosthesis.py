"""Robot keywords for two gates and the prosthesis that they drive."""

from typing import Literal

import numpy as np
from robot.api.deco import keyword, library

from emgrig.checks.window import START_UP_ALLOWANCE_S
from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import Time, current_rig
from emgrig.signals.generate import ALL_ARTIFACTS, generate
from emgrig.signals.labels import CONTRACTION, REST
from emgrig.signals.levels import scaled_to
from emgrig.signals.mixing import at_pin_level, join
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig.units import seconds, volts
from emgrig_tools.gate import prosthesis
from emgrig_tools.gate.prosthesis import MODES, Motion

_RATE_HZ = 2000
_STILL = 0.01


def _activity(description: str, duration_s: float, seed: int) -> Channel:
    kind, _, level = description.strip().partition(" ")
    if kind == REST:
        return at_pin_level(open_recording("rest").channel()).repeated(duration_s)
    if kind not in (CONTRACTION, *ALL_ARTIFACTS) or not level:
        raise InputError(
            f"A site cannot do {description!r}. Write rest, or a level after one of: "
            f"{', '.join((CONTRACTION, *ALL_ARTIFACTS))}; as in `tap 100 mV`."
        )
    if kind != CONTRACTION:
        return generate(kind, duration_s, _RATE_HZ, rms_v=level, seed=seed)
    # Always the same contraction, so that levels compare.
    piece = open_recording("fatigue").channel().labelled(CONTRACTION)[0]
    held = (
        piece.between(piece.duration_s / 4, piece.duration_s * 3 / 4).repeated(duration_s).resampled(_RATE_HZ)
    )
    samples = scaled_to(held.samples - held.samples.mean(), _RATE_HZ, volts(level))
    return Channel(CONTRACTION, samples, _RATE_HZ, nominal_gain=1.0)


@library(scope="TEST")
class Prosthesis:
    """Plan what happens at the two electrode sites, run a gate on each, then check the hand.

    | Sites Do | 0.5 s | rest | rest |
    | Sites Do | 1 s | contraction 100 mV | tap 100 mV |
    | Drive Prosthesis |
    | Prosthesis Should Have Switched | 0 |
    """

    def __init__(self) -> None:
        self._sites: tuple[list[Channel], list[Channel]] = ([], [])
        self._driven: Motion | None = None

    @property
    def _motion(self) -> Motion:
        if self._driven is None:
            raise InputError("The prosthesis has not moved yet. Use Drive Prosthesis first.")
        return self._driven

    @keyword
    def sites_do(self, duration: Time, first: str, second: str) -> None:
        """Each is ``rest``, or a recorded ``contraction`` or synthetic artifact with its RMS at the pin."""
        for site, description in zip(self._sites, (first, second), strict=True):
            site.append(_activity(description, seconds(duration), seed=sum(map(len, self._sites))))

    @keyword
    def drive_prosthesis(self, firmware: str = "gate", **settings: str) -> None:
        """Runs the plan on two boards of the suite's engine."""
        rig = current_rig()
        rig.close()
        first, second = map(join, self._sites)
        self._driven = prosthesis.Prosthesis().drive(first, second, firmware, dict(settings), rig.engine)

    @keyword
    def get_prosthesis_speed(self, start: Time, end: Time) -> float:
        """The mean, from -1 to 1. Positive is the first site's way."""
        motion = self._motion
        within = (motion.times_s >= seconds(start)) & (motion.times_s < seconds(end))
        if not within.any() or seconds(end) > motion.times_s[-1] + START_UP_ALLOWANCE_S:
            raise InputError(f"The run of {motion.times_s[-1]:.1f} s does not cover {start} to {end}.")
        return float(np.mean(motion.speed[within]))

    @keyword
    def prosthesis_should_have_switched(self, times: int) -> None:
        """How often the mode changed."""
        switches_s = self._motion.switch_times_s
        if len(switches_s) != times:
            when = "".join(f" At {time_s:.3f} s." for time_s in switches_s)
            raise CheckError(f"The mode switched {len(switches_s)} times, not {times}.{when}")

    @keyword
    def prosthesis_should_have_moved(self, mode: str, way: Literal["forward", "back", "nowhere"]) -> None:
        """Where ``grip`` or ``rotate`` ended up; forward is the first site's way."""
        if mode not in MODES:
            raise InputError(f"There is no mode {mode!r}. Choose {' or '.join(MODES)}.")
        travel = self._motion.positions[mode][-1] - 0.5
        if way != ("nowhere" if abs(travel) < _STILL else "forward" if travel > 0 else "back"):
            raise CheckError(f"The {mode} moved by {travel:+.1%} of its range, which is not {way}.")
