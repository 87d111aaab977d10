"""Putting recorded and generated signals together."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from emgrig.errors import InputError
from emgrig.signals.artifacts import Wave
from emgrig.signals.front_end import checked_gain, describe_pick, nominal_gain, pick_gain
from emgrig.signals.generate import ALL_ARTIFACTS, ARTIFACTS, Seed, faded, generate, kind_named, seeded
from emgrig.signals.labels import CONTRACTION, REST, Stretch, cropped, shifted
from emgrig.signals.levels import CONTRACTION_RMS_V, EMG_BAND_HZ, Band, log_uniform, scaled_to
from emgrig.signals.recording import Channel, sample_count
from emgrig.signals.scale import scale_of
from emgrig.units import Duration, format_seconds, seconds, volts

_REST_RMS_V = (0.001, 0.005)


def at_pin_level(channel: Channel, gain: float | None = None) -> Channel:
    """In volts about mid-supply, after the given, nominal or picked gain. Nothing is filtered or clipped."""
    electrode, gain = _at_electrode(channel, gain)
    return replace(electrode, samples=electrode.samples * gain, nominal_gain=1.0)


def add(
    channel: Channel,
    what: str | Channel,
    at: Duration = 0,
    duration: Duration | None = None,
    *,
    gain: float | None = None,
    rms_v: str | float | None = None,
    seed: Seed = 0,
    **shape: str | float,
) -> Channel:
    """A channel with a signal added, which takes over the labels of its stretch that said rest.

    Args:
        channel: The signal at the electrode.
        what: A generated kind, or another channel.
        at: From when.
        duration: Else 1 s for an artifact, and to the end for anything else.
        gain: From electrode to pin; it becomes the result's nominal gain.
        rms_v: Of what is added, at the pin.
        seed: Equal seeds give equal signals.
        shape: The kind's own settings, such as `frequency_hz`.
    """
    electrode, gain = _at_electrode(channel, gain)
    rate_hz, start = channel.rate_hz, round(seconds(at) * channel.rate_hz)
    if not 0 <= start < len(channel.samples):
        raise InputError(
            f"Nothing can be added at {format_seconds(seconds(at))}: "
            f"{channel.name!r} lasts {format_seconds(channel.duration_s)}."
        )
    length_s = (len(channel.samples) - start) / rate_hz
    if duration is not None:
        length_s = min(length_s, seconds(duration))
    if isinstance(what, Channel):
        label = what.name
        wave = at_pin_level(what.between(0, length_s)).resampled(rate_hz).samples
        if rms_v is not None:
            wave = scaled_to(wave, rate_hz, volts(rms_v))
    else:
        label = kind_named(what)
        if duration is None and label in ALL_ARTIFACTS:
            length_s = min(length_s, 1.0)
        wave = generate(
            label, length_s, rate_hz, rms_v=rms_v, seed=seed, band_hz=EMG_BAND_HZ, **shape
        ).samples
    end = min(start + len(wave), len(channel.samples))
    electrode.samples[start:end] += wave[: end - start] / gain

    added = Stretch(start / rate_hz, end / rate_hz, label)
    kept = [stretch for stretch in channel.labels if stretch.label != REST]
    rests = [stretch for stretch in channel.labels if stretch.label == REST]
    rests = [*cropped(rests, -math.inf, added.start_s), *cropped(rests, added.end_s, math.inf)]
    return replace(electrode, labels=tuple(sorted([*kept, *rests, added])))


def join(channels: Sequence[Channel]) -> Channel:
    """End to end, each at its own level at the pin, at the highest of their rates.

    Args:
        channels: In order.
    """
    if not channels:
        raise InputError("There is nothing to join. Give at least one channel.")
    rate_hz = max(channel.rate_hz for channel in channels)
    pieces = [at_pin_level(channel).resampled(rate_hz) for channel in channels]
    labels: list[Stretch] = []
    position = 0
    for piece in pieces:
        labels += shifted(piece.labels, position / rate_hz)
        position += len(piece.samples)
    return Channel(
        " + ".join(dict.fromkeys(piece.name for piece in pieces)),
        np.concatenate([piece.samples for piece in pieces]),
        rate_hz,
        nominal_gain=1.0,
        labels=tuple(labels),
        notes=tuple(dict.fromkeys(note for piece in pieces for note in piece.notes)),
    )


def alternating_stream(
    contractions: Sequence[Channel],
    pairs: int,
    *,
    kinds: Sequence[str] = ARTIFACTS,
    recorded: Mapping[str, Channel] | None = None,
    rest: Sequence[Channel] = (),
    rate_hz: float = 2000.0,
    window_s: float = 1.0,
    rms_v: tuple[float, float] = CONTRACTION_RMS_V,
    band_hz: Band = EMG_BAND_HZ,
    seed: Seed = 0,
) -> Channel:
    """Labelled windows at the level of the pin: a contraction, an artifact, a contraction and so on.

    Args:
        contractions: Recorded ones to draw from.
        pairs: How many of each.
        kinds: Generated artifacts.
        recorded: Recorded artifacts by name. All artifacts take equal turns.
        rest: Recorded rest, of which a few millivolts lie under each artifact.
        rate_hz: Samples a second.
        window_s: The length of each window.
        rms_v: The range from which both draw their RMS, so that loudness tells nothing.
        band_hz: Where the RMS is measured.
        seed: Equal seeds give equal signals.
    """
    random, count = seeded(seed), sample_count(window_s, rate_hz)
    wave = np.empty(sample_count(2 * pairs * count / rate_hz, rate_hz))
    active = _Excerpts(contractions, "contraction", count, rate_hz)
    resting = _Excerpts(rest, "stretch of rest", count, rate_hz) if rest else None
    sources = {name: _Excerpts([one], name, count, rate_hz) for name, one in (recorded or {}).items()}
    names = [*map(kind_named, kinds), *sources]
    if not names:
        raise InputError(
            f"The stream needs artifacts. Give recorded ones, or kinds from: {', '.join(ALL_ARTIFACTS)}."
        )
    labels = []
    turns = random.permutation(np.resize(random.permutation(len(names)), pairs))
    for pair, (contraction, artifact) in enumerate(wave.reshape(pairs, 2, count)):
        name = names[turns[pair]]
        contraction[:] = scaled_to(active.draw(random), rate_hz, log_uniform(random, *rms_v), band_hz)
        if name in sources:
            shape = faded(sources[name].draw(random), rate_hz)
        else:
            shape = generate(name, window_s, rate_hz, seed=random).samples
        artifact[:] = scaled_to(shape, rate_hz, log_uniform(random, *rms_v), band_hz)
        if resting:
            artifact += scaled_to(resting.draw(random), rate_hz, log_uniform(random, *_REST_RMS_V), band_hz)
        start_s, middle_s, end_s = ((2 * pair + edge) * count / rate_hz for edge in range(3))
        labels += [Stretch(start_s, middle_s, CONTRACTION), Stretch(middle_s, end_s, name)]
    return Channel("stream", wave, rate_hz, nominal_gain=1.0, labels=tuple(labels))


class _Excerpts:
    """Random windows of `count` samples from those channels that are long enough."""

    def __init__(self, channels: Sequence[Channel], what: str, count: int, rate_hz: float) -> None:
        self._channels = [one for one in channels if round(one.duration_s * rate_hz) >= count]
        if not self._channels:
            raise InputError(
                f"No {what} lasts {format_seconds(count / rate_hz)}. Give longer ones, or a shorter window."
            )
        for channel in self._channels:
            channel.require_settled()
        self._count, self._rate_hz = count, rate_hz
        self._resampled: dict[int, Wave] = {}

    def draw(self, random: Generator) -> Wave:
        index = int(random.integers(len(self._channels)))
        if index not in self._resampled:
            self._resampled[index] = self._channels[index].resampled(self._rate_hz).samples
        start = int(random.integers(len(self._resampled[index]) - self._count + 1))
        window = self._resampled[index][start : start + self._count].astype(np.float64)
        return np.asarray(window - window.mean())


def _at_electrode(channel: Channel, gain: float | None) -> tuple[Channel, float]:
    """A copy in volts, and the gain that takes it to the pin."""
    gain = nominal_gain(channel) if gain is None else gain
    if gain is not None:
        return replace(channel, samples=channel.volts, unit="V", nominal_gain=checked_gain(gain)), gain
    channel.require_settled()
    gain, offset = pick_gain(channel)
    scale = scale_of(channel.unit)
    samples = np.subtract(channel.samples, offset, dtype=np.float64) * (
        scale.volts_per_unit if scale else 1.0
    )
    note = describe_pick(channel, gain, offset - (scale.zero if scale else 0.0))
    return replace(channel, samples=samples, unit="V", nominal_gain=gain, notes=(*channel.notes, note)), gain
