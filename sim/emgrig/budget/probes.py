"""The inputs that the search tries: 12-bit codes, one for each ADC result."""

from __future__ import annotations  # Naming np.random would import it for every budget.

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from emgrig.signals.pin import SUPPLY_UV, PinSignal

Codes = NDArray[np.int32]

ECHOES = (1, 2, 8, 64)

_CODES = 4096
_TOP, _MIDDLE = _CODES - 1, _CODES // 2
_SHAPES = ("level", "noise", "sine", "square", "rails", "ramp")


def as_codes(microvolts: ArrayLike) -> Codes:
    return _clipped(np.asarray(microvolts, float) * _CODES / SUPPLY_UV)


def as_pin_signal(codes: Codes, rate_hz: float) -> PinSignal:
    return PinSignal(np.rint(codes * (SUPPLY_UV / _CODES)).astype(np.int32), rate_hz)


def openings(random: np.random.Generator, length: int) -> list[Codes]:
    """Every code once, so that no single value hides a path; then rails, silence, noise and sweeps."""
    steps = np.arange(length)
    sweep = np.sin(np.pi / 2 * steps**2 / length)
    shapes = (
        random.permutation(_CODES),
        np.arange(_CODES),
        np.repeat([_MIDDLE, _TOP, 0, _MIDDLE], length // 2),
        steps % 2 * _TOP,
        random.integers(2, size=length) * _TOP,
        _MIDDLE + _MIDDLE * sweep,
        _MIDDLE + random.normal(size=length) * np.geomspace(1, _MIDDLE, length),
        _MIDDLE + random.normal(size=2 * length) * np.repeat([300, 1, 300, 1], length // 2),
    )
    return [_clipped(shape) for shape in shapes]


def echoed(codes: Codes, worst_sample: int, size: int, length: int) -> Codes:
    """The lead-up to the slowest sample, then its last `size` codes over and over, to build up state."""
    lead = codes[max(worst_sample + 1 - length, 0) : worst_sample + 1] if worst_sample < len(codes) else codes
    return np.concatenate((lead, np.resize(lead[-size:], length)))


def mutated(random: np.random.Generator, codes: Codes, worst_sample: int, length: int) -> Codes:
    """A copy with a few stretches changed, most of them just before the slowest sample."""
    first = max(min(worst_sample + 8, len(codes)) - length, 0) if random.random() < 0.7 else 0
    result = np.resize(
        codes[first : max(first + length, worst_sample + 8)], max(length, worst_sample + 8 - first)
    )
    result = result.astype(float)
    for _ in range(random.integers(1, 5)):
        size = int(len(result) ** random.random())
        near = random.random() < 0.6
        end = worst_sample - first + random.integers(-1, 3) if near else random.integers(len(result)) + size
        stretch = result[max(end - size, 0) : max(end, 1)]
        choice = random.random()
        if choice < 0.5:
            stretch[:] = _shape(random, len(stretch))
        elif choice < 0.7:
            stretch += random.normal(size=len(stretch)) * 100 ** random.random()
        elif choice < 0.85:
            stretch[:] = _MIDDLE + (stretch - _MIDDLE) * random.choice([-1, 0.5, 2, 8])
        else:  # Whatever made it slow, again and again.
            result[max(end, 0) :] = np.resize(stretch, len(result[max(end, 0) :]))
    return _clipped(result)


def _shape(random: np.random.Generator, length: int) -> Any:
    amplitude = _MIDDLE ** random.uniform(0.2, 1.1)
    wave = np.sin(np.pi * 0.005 ** random.random() * np.arange(length) + random.uniform(0, 2 * np.pi))
    match _SHAPES[random.integers(len(_SHAPES))]:
        case "level":
            return np.full(length, random.choice([0, _MIDDLE, _TOP, int(random.integers(_CODES))]))
        case "noise":
            return _MIDDLE + amplitude * random.normal(size=length)
        case "sine":
            return _MIDDLE + amplitude * wave
        case "square":
            return _MIDDLE + amplitude * np.sign(wave)
        case "rails":
            return random.integers(2, size=length) * float(_TOP)
    return np.linspace(random.uniform(0, _TOP), random.uniform(0, _TOP), length)


def _clipped(values: ArrayLike) -> Codes:
    codes: Codes = np.clip(np.rint(values), 0, _TOP).astype(np.int32)
    return codes
