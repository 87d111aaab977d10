"""Synthetic motion artifacts. Each draws its own character from `random`; the caller sets the level."""

import math

import numpy as np
from numpy.random import Generator

from emgrig.signals.artifact_parts import Wave as Wave
from emgrig.signals.artifact_parts import (
    clipped,
    either_sign,
    events,
    harmonics,
    low_passed,
    slow_noise,
    sometimes,
)
from emgrig.signals.levels import log_uniform


def tap(count: int, rate_hz: float, random: Generator, frequency_hz: float | None = None) -> Wave:
    """Knocks on the electrode: ringing at 15 to 150 Hz that decays in 5 to 60 ms."""
    ring_hz = log_uniform(random, 15, 150)
    decay_s = log_uniform(random, 0.005, 0.06)
    rise_s = log_uniform(random, 0.0003, 0.005)
    overtone, overtone_level = random.uniform(1.5, 3), sometimes(random, 0.4) * random.uniform(0.1, 0.5)
    thump = sometimes(random, 0.4) * random.uniform(-1, 1)
    phase = sometimes(random, 0.5) * random.uniform(0, 2 * np.pi)
    polarity = either_sign(random)
    wave = np.zeros(count)
    for start in events(count, rate_hz, random, per_s=log_uniform(random, 1, 9)):
        time_s = np.arange(min(count - start, math.ceil(16 * decay_s * rate_hz))) / rate_hz
        angle = 2 * np.pi * (frequency_hz or ring_hz * random.uniform(0.85, 1.15)) * time_s
        decay = np.exp(-time_s / (decay_s * random.uniform(0.8, 1.2)))
        ring = np.sin(angle + phase) * decay + overtone_level * np.sin(overtone * angle) * decay**2
        level = random.uniform(0.35, 1) * (polarity if random.random() < 0.8 else -polarity)
        wave[start : start + len(time_s)] += (
            level * (ring + thump * np.sqrt(decay)) * -np.expm1(-time_s / rise_s)
        )
    return wave


def lift_off(count: int, rate_hz: float, random: Generator, mains_hz: float | None = None) -> Wave:
    """Contact lost and regained: steps with slow recovery, mains while it is off, bounce and clipping."""
    recovery_s = log_uniform(random, 0.015, 0.5)
    edge_s = log_uniform(random, 0.0003, 0.012)
    hum_level = sometimes(random, 0.7) * log_uniform(random, 0.03, 1.5)
    hum_hz = mains_hz or random.choice([50.0, 50.0, 60.0]) + random.uniform(-0.5, 0.5)
    bounces = sometimes(random, 0.3)
    wave, loose = np.zeros(count), np.zeros(count)
    per_s = log_uniform(random, 0.7, 4)
    for start in events(count, rate_hz, random, per_s):
        end = start + max(1, round(random.uniform(0.15, 0.9) / per_s * rate_hz))
        loose[start:end] = 1
        step = either_sign(random) * random.uniform(0.4, 1)
        edges = [(start, step), (end, -step * random.uniform(0.3, 1.2))]
        for _ in range(bounces * int(random.integers(1, 4))):
            edges.append(
                (end + round(random.uniform(0.003, 0.04) * rate_hz), step * random.uniform(-0.5, 0.5))
            )
        for at, height in edges:
            time_s = np.arange(max(0, min(count - at, math.ceil(10 * recovery_s * rate_hz)))) / rate_hz
            wave[at : at + len(time_s)] += height * np.exp(-time_s / recovery_s) * -np.expm1(-time_s / edge_s)
    angle = 2 * np.pi * hum_hz * np.arange(count) / rate_hz
    hum = harmonics(angle, hum_hz, rate_hz, random, int(random.integers(1, 8)), random.uniform(1, 2.5))
    wave += hum_level * hum * low_passed(loose, rate_hz, 80, 2)
    return clipped(wave, random, 0.4)


def vibration(count: int, rate_hz: float, random: Generator, frequency_hz: float | None = None) -> Wave:
    """A motor, tool or vehicle: 20 to 180 Hz with harmonics, drifting in pitch and strength."""
    wave = np.zeros(count)
    for level in (1.0, random.uniform(0.2, 0.8))[: 1 if frequency_hz else 1 + sometimes(random, 0.2)]:
        pitch_hz = frequency_hz or min(random.uniform(20, 180), 0.4 * rate_hz)
        drift = log_uniform(random, 0.003, 0.03 if frequency_hz else 0.15)
        pitch = pitch_hz * np.exp(drift * slow_noise(count, rate_hz, random, log_uniform(random, 0.3, 4)))
        angle = 2 * np.pi * np.cumsum(pitch) / rate_hz
        wave += level * harmonics(
            angle, pitch_hz, rate_hz, random, int(random.integers(1, 6)), random.uniform(0.8, 3)
        )
    wave *= np.exp(random.uniform(0, 0.5) * slow_noise(count, rate_hz, random, log_uniform(random, 0.5, 10)))
    rattle = sometimes(random, 0.3) * random.uniform(0.03, 0.25)
    return clipped(
        wave + rattle * slow_noise(count, rate_hz, random, log_uniform(random, 20, 100)), random, 0.1
    )


def rub(count: int, rate_hz: float, random: Generator) -> Wave:
    """Cloth or the socket sliding over the electrode: low-passed noise in bursts."""
    order = int(random.integers(2, 5))
    noise = slow_noise(count, rate_hz, random, log_uniform(random, 15, 25 * order + 20), order)
    strokes = np.full(count, random.uniform(0, 0.25))
    per_s = log_uniform(random, 1, 7)
    squareness = random.uniform(0.25, 1)
    for start in events(count, rate_hz, random, per_s):
        stroke = np.hanning(max(3, round(random.uniform(0.4, 1.4) / per_s * rate_hz)))[: count - start]
        strokes[start : start + len(stroke)] += random.uniform(0.4, 1) * stroke**squareness
    pressure = sometimes(random, 0.5) * random.uniform(-2, 2) * (strokes - strokes.mean())
    return np.asarray(noise * strokes + pressure)


def cable(count: int, rate_hz: float, random: Generator) -> Wave:
    """A swinging or tugged lead: slow swings, spikes of static, and mains that follows the swing."""
    swing = slow_noise(count, rate_hz, random, log_uniform(random, 4, 25), int(random.integers(2, 4)))
    time_s = np.arange(count) / rate_hz
    pendulum = np.sin(2 * np.pi * log_uniform(random, 1, 12) * time_s + random.uniform(0, 2 * np.pi))
    wave = swing + sometimes(random, 0.5) * random.uniform(0.3, 1.5) * pendulum
    if sometimes(random, 0.6):
        width = log_uniform(random, 0.0015, 0.012) * rate_hz
        for start in events(count, rate_hz, random, log_uniform(random, 2, 15)):
            age = np.arange(min(count - start, math.ceil(12 * width))) / width
            wave[start : start + len(age)] += 2.5 * random.normal() * age * np.exp(1 - age)
    hum_hz = random.choice([50.0, 60.0])
    if sometimes(random, 0.3) and hum_hz < rate_hz / 2:
        wave += random.uniform(0.05, 0.4) * swing * np.sin(2 * np.pi * hum_hz * time_s)
    return wave
