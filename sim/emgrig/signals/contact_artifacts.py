"""Synthetic artifacts of a dry or capacitive electrode, shaped after recordings of one.

Unlike those in `artifacts`, they reach across the whole band of EMG, and often overdrive the amplifier.
"""

import math

import numpy as np
from numpy.random import Generator

from emgrig.signals.artifact_parts import Wave, events, harmonics, low_passed, slow_noise, sometimes
from emgrig.signals.levels import log_uniform


def knock(count: int, rate_hz: float, random: Generator) -> Wave:
    """Blows to the socket: a clatter of 10 to 80 ms that overdrives the amplifier, and then a slow wobble."""
    clatter_s, clatter_hz = log_uniform(random, 0.01, 0.08), log_uniform(random, 40, 300)
    wobble_s, wobble_hz = log_uniform(random, 0.03, 0.15), log_uniform(random, 8, 45)
    clatter, wobble = np.zeros(count), np.zeros(count)
    for start in events(count, rate_hz, random, per_s=log_uniform(random, 1, 6)):
        time_s = np.arange(min(count - start, math.ceil(rate_hz))) / rate_hz
        level = log_uniform(random, 0.3, 1) * -np.expm1(-time_s / log_uniform(random, 0.001, 0.015))
        clatter[start : start + len(time_s)] += level * np.exp(-time_s / clatter_s)
        angle = 2 * np.pi * wobble_hz * random.uniform(0.8, 1.2) * time_s + random.uniform(0, 2 * np.pi)
        wobble[start : start + len(time_s)] += level * np.exp(-time_s / wobble_s) * np.sin(angle)
    noise = slow_noise(count, rate_hz, random, clatter_hz, int(random.integers(1, 4)))
    return _overdriven(clatter * noise + log_uniform(random, 0.1, 1) * wobble, rate_hz, random)


def scrape(count: int, rate_hz: float, random: Generator) -> Wave:
    """The electrode dragged over skin: gusts of wide-band noise on a large, slow swing."""
    noise = slow_noise(count, rate_hz, random, log_uniform(random, 50, 400), int(random.integers(1, 4)))
    wave = noise * _gusts(count, rate_hz, random) + log_uniform(random, 0.3, 3) * _swing(
        count, rate_hz, random
    )
    return _overdriven(wave * _gusts(count, rate_hz, random) ** random.uniform(0, 0.6), rate_hz, random)


def squeak(count: int, rate_hz: float, random: Generator) -> Wave:
    """Skin that sticks and slips: gusts of a rough tone at 80 to 400 Hz, on a slow swing."""
    pitch_hz = min(log_uniform(random, 80, 400), 0.3 * rate_hz)
    waver = log_uniform(random, 0.02, 0.2) * slow_noise(count, rate_hz, random, log_uniform(random, 3, 40))
    angle = 2 * np.pi * np.cumsum(pitch_hz * np.exp(waver)) / rate_hz
    tone = harmonics(angle, pitch_hz, rate_hz, random, int(random.integers(1, 4)), random.uniform(1, 3))
    tone += random.uniform(0.05, 0.5) * slow_noise(count, rate_hz, random, pitch_hz)
    wave = tone * _gusts(count, rate_hz, random) + log_uniform(random, 0.1, 1) * _swing(
        count, rate_hz, random
    )
    return _overdriven(wave, rate_hz, random)


def sway(count: int, rate_hz: float, random: Generator) -> Wave:
    """A shaken limb: swings at 4 to 25 Hz, with jolts, over the faint noise of the muscles that hold it."""
    jolts = slow_noise(count, rate_hz, random, log_uniform(random, 30, 150)) * _gusts(count, rate_hz, random)
    tone = slow_noise(count, rate_hz, random, 200) - slow_noise(count, rate_hz, random, 40) / 2
    wave = _swing(count, rate_hz, random) + log_uniform(random, 0.05, 0.4) * jolts
    return np.asarray(wave + log_uniform(random, 0.02, 0.2) * tone)


def _gusts(count: int, rate_hz: float, random: Generator) -> Wave:
    """A log-normal envelope with an RMS of 1."""
    envelope = np.exp(
        random.uniform(0.5, 1.4) * slow_noise(count, rate_hz, random, log_uniform(random, 2, 12))
    )
    return np.asarray(envelope / np.sqrt(np.mean(envelope**2)))


def _swing(count: int, rate_hz: float, random: Generator) -> Wave:
    corner_hz = log_uniform(random, 6, 30)
    noise = slow_noise(count, rate_hz, random, corner_hz, int(random.integers(2, 4)))
    return np.asarray(noise - low_passed(noise, rate_hz, corner_hz / 3, 2))


def _overdriven(wave: Wave, rate_hz: float, random: Generator) -> Wave:
    """Mostly flattened at the amplifier's rails, and always rounded by its low-pass."""
    if sometimes(random, 0.7):
        rail = log_uniform(random, 0.15, 0.8) * float(np.abs(wave).max())
        wave = np.clip(wave, -rail, rail * random.uniform(0.7, 1.3))
    return low_passed(wave, rate_hz, log_uniform(random, 250, 700), 2)
