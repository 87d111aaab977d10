"""Adding a contaminant at a chosen signal-to-noise ratio, as Machado, Machado and Balbinot (2021) define it.

The signal in that ratio is the resting muscle, so a contraction stands well above a contaminant at 0 dB.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from emgrig.errors import InputError, SetupError
from emgrig.public_sets.locate import lack_of, public_file
from emgrig.signals.artifacts import Wave
from emgrig.signals.generate import Seed, generate, seeded
from emgrig.signals.labels import REST
from emgrig.signals.read import open_recording
from emgrig.signals.recording import Channel
from emgrig.signals.scale import fold
from emgrig.units import Duration

Rest = Channel | tuple[Duration, Duration] | None

CONTAMINANTS = ("white", "mains", "motion", "ecg")
_ALIASES = {"wgn": "white", "white noise": "white", "pli": "mains", "hum": "mains", "moa": "motion"}
_LARGEST_SNR_DB = 200
_QUIET_WINDOW_S = 0.25
_QUIET_SHARE = 0.2


def contaminate(
    channel: Channel,
    kind: str,
    snr_db: float,
    *,
    rest: Rest = None,
    source: Channel | None = None,
    mains_hz: float = 50.0,
    seed: Seed = 0,
) -> Channel:
    """A channel, in its own unit, with a contaminant added.

    Args:
        channel: Clean EMG.
        kind: `white`, `mains`, `motion` or `ecg`.
        snr_db: The power of rest over that of the contaminant.
        rest: A recording of the resting muscle, or its start and end in this one; else the stretches labelled
            rest, else the quietest fifth.
        source: The recorded ECG or electrode motion.
        mains_hz: The frequency of `mains`.
        seed: Equal seeds give equal signals.
    """
    channel.require_settled()
    if not abs(snr_db) <= _LARGEST_SNR_DB:
        raise InputError(f"An SNR of {snr_db} dB cannot be used. The usual range is -40 to 40 dB.")
    notes = channel.notes
    if rest is None and not channel.labelled(REST):
        notes += (
            "No stretch is labelled rest, so the SNR refers to the quietest fifth. Name one with --rest.",
        )
    power = rest_power(channel, rest)
    if not power:
        raise InputError(
            f"{channel.name!r} is flat at rest, so no SNR can refer to it. Choose a stretch with --rest."
        )
    wave = contaminant(
        kind, len(channel.samples), channel.rate_hz, source=source, mains_hz=mains_hz, seed=seed
    )
    wave *= math.sqrt(power / 10 ** (snr_db / 10))
    wave += channel.samples
    return replace(channel, samples=wave, notes=notes)


def rest_power(channel: Channel, rest: Rest = None) -> float:
    """The mean square of rest about its mean, in the channel's unit squared."""
    if isinstance(rest, Channel):
        if rest.unit == channel.unit:
            return float(rest.samples.var(dtype=np.float64))
        return float(rest.volts.var()) / channel.require_scale().volts_per_unit ** 2
    pieces = [channel.between(*rest)] if rest else channel.labelled(REST)
    if pieces:
        return float(np.concatenate([piece.samples for piece in pieces]).var(dtype=np.float64))
    window = min(max(2, round(_QUIET_WINDOW_S * channel.rate_hz)), len(channel.samples))
    windows = channel.samples[: len(channel.samples) // window * window].reshape(-1, window)
    powers = np.sort(windows.var(axis=1, dtype=np.float64))
    return float(powers[: math.ceil(_QUIET_SHARE * len(powers))].mean())


def contaminant(
    kind: str,
    count: int,
    rate_hz: float,
    *,
    source: Channel | None = None,
    mains_hz: float = 50.0,
    seed: Seed = 0,
) -> Wave:
    """`count` samples with a mean of 0 and a power of 1."""
    kind, random = contaminant_named(kind), seeded(seed)
    if kind in ("motion", "ecg"):
        source = source or (recorded_motion() if kind == "motion" else open_recording("ecg").channel())
        wave = _excerpt(source, count, rate_hz, random)
    elif source is not None:
        raise InputError(f"{kind} is generated and takes no --source. Only motion and ecg are recorded.")
    elif kind == "mains":
        wave = generate("mains", count / rate_hz, rate_hz, seed=random, frequency_hz=mains_hz).samples
    else:
        wave = random.standard_normal(count)
    if not np.ptp(wave):
        raise InputError(
            f"The {kind} contaminant is flat over these {count} samples. Give a longer or another signal."
        )
    return np.asarray((wave - wave.mean()) / wave.std())


def contaminant_named(name: str) -> str:
    kind = fold(name.replace("_", " ").replace("-", " ")).removeprefix("electrode ")
    kind = _ALIASES.get(kind, kind)
    if kind not in CONTAMINANTS:
        raise InputError(f"There is no contaminant {name!r}. Choose one of: {', '.join(CONTAMINANTS)}.")
    return kind


def recorded_motion() -> Channel:
    """Record em of the MIT-BIH Noise Stress Test Database (Moody, Muldrow and Mark 1984), if at hand."""
    if lack := lack_of("electrode-motion"):
        raise SetupError(f"emgrig ships no recorded electrode motion, and no --source names any. {lack}")
    return open_recording(public_file("electrode-motion/em.mat"), unit="mV").channels[0]


def _excerpt(source: Channel, count: int, rate_hz: float, random: Generator) -> Wave:
    """From a random place. A source that is too short goes round, with its seam closed."""
    source.require_settled()
    margin = 64 * math.ceil(max(1, source.rate_hz / rate_hz))
    needed = math.ceil(count * source.rate_hz / rate_hz) + 2 * margin
    samples = source.samples
    if needed <= len(samples):
        start = int(random.integers(len(samples) - needed + 1))
        piece = samples[start : start + needed]
    else:
        closed = samples - np.linspace(float(samples[0]), float(samples[-1]), len(samples))
        piece = np.resize(np.roll(closed, int(random.integers(len(samples)))), needed)
    wave = Channel(source.name, piece, source.rate_hz).resampled(rate_hz).samples
    skipped = (len(wave) - count) // 2
    return wave[skipped : skipped + count].astype(np.float64)
