"""The random events, tones and noises that synthetic artifacts are made of."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Wave = NDArray[np.float64]


def events(count: int, rate_hz: float, random: Generator, per_s: float) -> list[int]:
    """Sample indices, regular or irregular. The first comes early, so that a short artifact has one."""
    irregularity = random.uniform(0.03, 0.6)
    starts, position = [], random.uniform(0, min(0.1 * rate_hz, 0.2 * count))
    while position < count:
        starts.append(int(position))
        position += rate_hz / per_s * random.lognormal(0, irregularity)
    return starts


def harmonics(
    angle: Wave, pitch_hz: float, rate_hz: float, random: Generator, count: int, fall: float
) -> Wave:
    wave = np.zeros(len(angle))
    for number in range(1, count + 1):
        level = 1.0 if number == 1 else random.uniform(0.2, 1) / number**fall
        phase = random.uniform(0, 2 * np.pi)
        if number * pitch_hz < 0.45 * rate_hz:
            wave += level * np.sin(number * angle + phase)
    return wave


def slow_noise(count: int, rate_hz: float, random: Generator, corner_hz: float, order: int = 2) -> Wave:
    """Low-passed, with an RMS of 1 in the long run."""
    length = 1 << (count + min(round(rate_hz / corner_hz), 4 * count)).bit_length()
    noise = low_passed(random.standard_normal(length), rate_hz, corner_hz, order, padding=0)
    return np.asarray(noise[:count] / np.sqrt(np.mean(noise**2)))


def low_passed(wave: Wave, rate_hz: float, corner_hz: float, order: int, padding: int = 256) -> Wave:
    """With a Butterworth filter's magnitude and no delay."""
    size = len(wave) + padding
    response = 1 / np.sqrt(1 + (np.fft.rfftfreq(size, 1 / rate_hz) / corner_hz) ** (2 * order))
    return np.fft.irfft(np.fft.rfft(wave, size) * response, size)[: len(wave)]


def clipped(wave: Wave, random: Generator, chance: float) -> Wave:
    if not sometimes(random, chance):
        return wave
    peak = np.abs(wave).max()
    return np.asarray(np.clip(wave, -peak * random.uniform(0.3, 0.9), peak * random.uniform(0.3, 0.9)))


def sometimes(random: Generator, chance: float) -> int:
    return int(random.random() < chance)


def either_sign(random: Generator) -> int:
    return 1 - 2 * sometimes(random, 0.5)
