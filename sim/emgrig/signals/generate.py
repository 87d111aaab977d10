"""Seeded artifacts and test signals by name, at the level of the pin."""

import inspect
import re
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from emgrig.errors import InputError
from emgrig.signals import artifacts, contact_artifacts
from emgrig.signals.artifacts import Wave
from emgrig.signals.labels import Stretch
from emgrig.signals.levels import CONTRACTION_RMS_V, EMG_BAND_HZ, Band, log_uniform, scaled_to
from emgrig.signals.recording import Channel, positive_rate, sample_count
from emgrig.units import Duration, hertz, parse_quantity, volts

Seed = int | Generator

_TEST_SIGNAL_RMS_V = 0.1
_FADE_S = 0.005


def _mains(
    count: int, rate_hz: float, random: Generator, frequency_hz: float = 50, harmonics: float = 1
) -> Wave:
    """`harmonics` counts the fundamental. Harmonic n has 1/n of its amplitude, up to half the rate."""
    numbers = range(1, int(min(max(harmonics, 1), rate_hz / 2 / frequency_hz * (1 - 1e-9))) + 1)
    angle = 2 * np.pi * frequency_hz / rate_hz * np.arange(count)
    wave = np.zeros(count)
    for number in numbers:
        wave += np.sin(number * angle + random.uniform(0, 2 * np.pi)) / number
    return np.asarray(wave / np.sqrt(sum(0.5 / number**2 for number in numbers)))


def _sine(count: int, rate_hz: float, random: Generator, frequency_hz: float = 100) -> Wave:
    return np.asarray(np.sqrt(2) * np.sin(2 * np.pi * frequency_hz / rate_hz * np.arange(count)))


def _white(count: int, rate_hz: float, random: Generator) -> Wave:
    return random.standard_normal(count)


def _ramp(count: int, rate_hz: float, random: Generator, start_v: float = -1.5, end_v: float = 1.5) -> Wave:
    return np.linspace(start_v, end_v, count)


def _level(count: int, rate_hz: float, random: Generator, level_v: float = 0.0) -> Wave:
    return np.full(count, level_v)


_Shape = Callable[..., Wave]
_MOTION: dict[str, _Shape] = {
    "tap": artifacts.tap,
    "lift-off": artifacts.lift_off,
    "vibration": artifacts.vibration,
    "rub": artifacts.rub,
    "cable": artifacts.cable,
}
_CONTACT: dict[str, _Shape] = {
    "knock": contact_artifacts.knock,
    "scrape": contact_artifacts.scrape,
    "squeak": contact_artifacts.squeak,
    "sway": contact_artifacts.sway,
}
_ARTIFACTS = _MOTION | _CONTACT
_TONES: dict[str, _Shape] = {"mains": _mains, "sine": _sine}
_IN_VOLTS: dict[str, _Shape] = {"ramp": _ramp, "level": _level}
_SHAPES: dict[str, _Shape] = {**_ARTIFACTS, **_TONES, "white": _white, **_IN_VOLTS}
_ALIASES = {
    "taps": "tap",
    "liftoff": "lift-off",
    "rubbing": "rub",
    "cable-motion": "cable",
    "hum": "mains",
    "mains-hum": "mains",
    "white-noise": "white",
}

ARTIFACTS = tuple(_MOTION)
"""What a stream is mixed from unless it names its kinds."""
CONTACT_ARTIFACTS = tuple(_CONTACT)
"""Harder ones, shaped after recordings from a capacitive sensor."""
ALL_ARTIFACTS = tuple(_ARTIFACTS)
KINDS = tuple(_SHAPES)


def kind_named(name: str) -> str:
    kind = re.sub(r"[\s_]+", "-", name.strip().casefold())
    kind = _ALIASES.get(kind, kind)
    if kind not in _SHAPES:
        raise InputError(f"There is no generated signal {name!r}. Choose one of: {', '.join(KINDS)}.")
    return kind


def seeded(seed: Seed) -> Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise InputError(f"{seed!r} cannot be a seed. Give a whole number from 0 up.") from error


def generate(
    kind: str,
    duration: Duration = 1.0,
    rate_hz: float = 2000.0,
    *,
    rms_v: str | float | None = None,
    seed: Seed = 0,
    band_hz: Band = EMG_BAND_HZ,
    **shape: str | float,
) -> Channel:
    """A synthetic signal in volts about mid-supply, labelled with its kind.

    Args:
        kind: Such as `tap`, `rub`, `mains` or `white`.
        duration: Such as `3 s`, or seconds.
        rate_hz: Samples a second.
        rms_v: Else an artifact is as strong as some contraction, by the seed, and other signals have 100 mV.
        seed: Equal seeds give equal signals.
        band_hz: Where the RMS is measured, except that of a sine or mains.
        shape: The kind's own settings, such as `frequency_hz`.
    """
    kind, rate_hz, random = kind_named(kind), positive_rate(rate_hz), seeded(seed)
    count = sample_count(duration, rate_hz)
    level_v = log_uniform(random, *CONTRACTION_RMS_V) if kind in _ARTIFACTS else _TEST_SIGNAL_RMS_V
    if rms_v is not None:
        level_v = volts(rms_v)
        if kind in _IN_VOLTS or level_v < 0:
            raise InputError(f"A {kind} cannot have an RMS of {rms_v}. Its settings are: {_settings(kind)}.")
    wave = _SHAPES[kind](count, rate_hz, random, **_parsed(kind, shape, rate_hz))
    if kind in _ARTIFACTS:
        wave = faded(wave, rate_hz)
    if kind in _TONES:
        wave = wave * level_v
    elif kind not in _IN_VOLTS:
        wave = scaled_to(wave, rate_hz, level_v, band_hz)
    return Channel(kind, wave, rate_hz, "V", nominal_gain=1.0, labels=(Stretch(0.0, count / rate_hz, kind),))


def faded(wave: Wave, rate_hz: float) -> Wave:
    """Starting and ending at zero, so that cutting it out makes no step of its own."""
    fade = min(round(_FADE_S * rate_hz), len(wave) // 4)
    slope = np.sin(np.linspace(0, np.pi / 2, fade, endpoint=False)) ** 2
    return np.asarray(wave * np.concatenate([slope, np.ones(len(wave) - 2 * fade), slope[::-1]]))


def _defaults(kind: str) -> dict[str, float | None]:
    parameters = list(inspect.signature(_SHAPES[kind]).parameters.values())[3:]
    return {parameter.name: parameter.default for parameter in parameters}


def _settings(kind: str) -> str:
    return ", ".join([*_defaults(kind), *([] if kind in _IN_VOLTS else ["rms_v (0 or more)"])])


def _parsed(kind: str, shape: dict[str, str | float], rate_hz: float) -> dict[str, float | None]:
    values = _defaults(kind)
    for name, text in shape.items():
        if name not in values:
            raise InputError(f"{kind} has no setting {name!r}. Its settings are: {_settings(kind)}.")
        if name.endswith("_hz"):
            values[name] = hertz(text)
        else:
            values[name] = volts(text) if name.endswith("_v") else parse_quantity(text, {}, "a number")
    for name, value in values.items():
        if name.endswith("_hz") and value is not None and not 0 < value < rate_hz / 2:
            raise InputError(
                f"{name} is {value:g}, and must lie between 0 and half the rate of {rate_hz:g} Hz."
            )
    return values
