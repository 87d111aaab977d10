"""Synthetic disturbances that imitate no cause in particular.

A model that has seen only taps and rubbing learns what those look like. These teach it what EMG looks like.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import signal

from emgrig.signals.levels import log_uniform
from emgrig_tools.gate.training.corpus import Wave


def wander(count: int, rate_hz: float, random: Generator, per_s: float) -> Wave:
    """A line through `per_s` standard normal values a second."""
    knots = random.standard_normal(int(count / rate_hz * per_s) + 2)
    return np.interp(np.arange(count) * per_s / rate_hz, np.arange(len(knots)), knots)


def _low_passed(wave: Wave, rate_hz: float, corner_hz: float) -> Wave:
    pole = np.exp(-2 * np.pi * corner_hz / rate_hz)
    return np.asarray(signal.lfilter([(1 - pole) ** 2], [1, -2 * pole, pole**2], wave))


def _keyed(wave: Wave, rate_hz: float, random: Generator) -> Wave:
    """As it is, swelling, or switched on and off."""
    swell = wander(len(wave), rate_hz, random, log_uniform(random, 2, 20))
    switched = _low_passed((swell > swell.mean() - 0.3).astype(float), rate_hz, log_uniform(random, 15, 150))
    return np.asarray(wave * (1.0, 1.0, np.exp(0.5 * swell), switched)[random.integers(4)])


def _tone(count: int, rate_hz: float, random: Generator) -> Wave:
    """Steady or swept: a sine, or a square or sawtooth wave."""
    shape = random.integers(4)
    highest_hz = 450 if shape < 2 else 130
    start_hz, end_hz = (log_uniform(random, 15, highest_hz) for _ in range(2))
    pitch_hz = np.geomspace(start_hz, end_hz if random.random() < 0.4 else start_hz, count)
    angle = 2 * np.pi * (np.cumsum(pitch_hz) / rate_hz + random.random())
    wave = np.sin(angle)
    if shape >= 2:
        for number in range(shape, min(24, int(0.45 * rate_hz / pitch_hz.max())), 1 if shape == 2 else 2):
            wave += np.sin(number * angle) / number
    return _keyed(wave, rate_hz, random)


def _impulses(count: int, rate_hz: float, random: Generator, per_s: float, regular: bool) -> Wave:
    events = int(count / rate_hz * per_s) + 1
    places = (np.arange(events) + random.random()) / events if regular else random.random(events)
    wave = np.zeros(count)
    wave[(places * count).astype(int)] = random.choice([-1, 1]) if regular else random.standard_normal(events)
    return wave


def _pulses(count: int, rate_hz: float, random: Generator) -> Wave:
    """Clicks and crackle, with one phase or two."""
    regular = random.random() < 0.6
    wave = _impulses(count, rate_hz, random, log_uniform(random, 1, 60 if regular else 20), regular)
    width = max(1, round(log_uniform(random, 0.0005, 0.03) * rate_hz))
    shape = np.ones(width) if random.random() < 0.5 else np.hanning(width + 2)
    if random.random() < 0.4:
        shape = np.concatenate([shape, -shape])
    return _low_passed(np.convolve(wave, shape)[:count], rate_hz, log_uniform(random, 100, 1500))


def _steps(count: int, rate_hz: float, random: Generator) -> Wave:
    """A baseline that jumps."""
    jumps = _impulses(count, rate_hz, random, log_uniform(random, 1, 20), regular=False)
    wave = signal.lfilter([1], [1, -np.exp(-1 / (log_uniform(random, 0.003, 1) * rate_hz))], jumps)
    return _low_passed(wave, rate_hz, log_uniform(random, 30, 1500))


def _rumble(count: int, rate_hz: float, random: Generator) -> Wave:
    """Noise below the band of EMG, or in a narrow part of it."""
    frequencies = np.fft.rfftfreq(2 * count, 1 / rate_hz)
    if random.random() < 0.7:
        order = int(random.integers(2, 7))
        distance = frequencies / log_uniform(random, 10, 20 * order - 10)
    else:
        order, centre_hz = 3, log_uniform(random, 25, 250)
        distance = (frequencies - centre_hz) / random.uniform(2, 12)
    spectrum = np.fft.rfft(random.standard_normal(2 * count)) / np.sqrt(1 + distance ** (2 * order))
    return _keyed(np.fft.irfft(spectrum)[:count], rate_hz, random)


INTERFERENCE: dict[str, Callable[[int, float, Generator], Wave]] = {
    "tone": _tone,
    "pulses": _pulses,
    "steps": _steps,
    "rumble": _rumble,
}
